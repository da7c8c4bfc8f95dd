"""The pytest plugin of ``run_sympy_tests``: installs the patch and writes down the outcome."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path

import pytest

import sympy_sparsemul as sm

# Names of environment variables.
OUTCOME_FILE, PATCH = "SYMPY_TESTS_OUTCOME_FILE", "SYMPY_TESTS_PATCH"


@pytest.hookimpl(wrapper=True)
def pytest_runtestloop(session: pytest.Session) -> Iterator[None]:
    from sympy.external.gmpy import GROUND_TYPES

    from sympy_sparsemul.hosts.sympy.patches import EXPANSION, OPERATORS

    with sm.patched(min_pairs=0, expand=True) if os.environ[PATCH] else nullcontext():
        result = yield
    reports = session.config.pluginmanager.getplugin("terminalreporter").stats
    outcome = {
        "ground_types": GROUND_TYPES,
        "passed": len(reports.get("passed", [])),
        "failed": [r.nodeid for kind in ("failed", "error") for r in reports.get(kind, [])],
        "served": {entry_point.name: entry_point.served for entry_point in OPERATORS + EXPANSION},
    }
    Path(os.environ[OUTCOME_FILE]).write_text(json.dumps(outcome))
    return result
