"""The pytest plugin of ``run_sympy_tests``: installs the patch and writes down the outcome."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pytest

import sympy_sparsemul as sm

# Names of environment variables.
OUTCOME_FILE, PATCH = "SYMPY_TESTS_OUTCOME_FILE", "SYMPY_TESTS_PATCH"


@pytest.hookimpl(wrapper=True)
def pytest_runtestloop(session: pytest.Session) -> Iterator[None]:
    from sympy.external.gmpy import GROUND_TYPES

    engine_calls = 0

    def count(progress: Any) -> None:
        nonlocal engine_calls
        engine_calls += progress.stage == "done"

    with ExitStack() as stack:
        if os.environ[PATCH]:
            stack.enter_context(sm.patched(min_pairs=0, expand=True))
            stack.enter_context(sm.options(progress=count))
        result = yield
    reports = session.config.pluginmanager.getplugin("terminalreporter").stats
    outcome = {
        "ground_types": GROUND_TYPES,
        "passed": len(reports.get("passed", [])),
        "failed": [r.nodeid for kind in ("failed", "error") for r in reports.get(kind, [])],
        "engine_calls": engine_calls,
    }
    Path(os.environ[OUTCOME_FILE]).write_text(json.dumps(outcome))
    return result
