"""Runs SymPy's own tests with every patch forced on.

    python -m scripts.run_sympy_tests [--quick] [--ground-types python gmpy flint]

A test that fails is run again without the patch. The command fails if such a test then passes, or
if one of the patched entry points served no call. ``--quick`` does not ask for the latter.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from .sympy_tests_plugin import OUTCOME_FILE, PATCH

GROUND_TYPES = ("python", "gmpy", "flint")
EVERYTHING = ("polys", "matrices", "series", "simplify", "core/tests/test_expand.py")
QUICK = (
    "core/tests/test_expand.py",
    "polys/matrices/tests/test_domainmatrix.py",
    "polys/tests/test_fields.py",
    "polys/tests/test_ring_series.py",
    "polys/tests/test_rings.py",
    "polys/tests/test_polytools.py",
)


def run_tests(tests: list[str], ground_types: str, patch: bool) -> dict[str, Any]:
    """In a process of its own, since SymPy chooses its ground types on import."""
    spec = find_spec("sympy")
    if spec is None or spec.origin is None:
        sys.exit("SymPy is not installed")
    root = Path(spec.origin).parent
    with tempfile.TemporaryDirectory() as folder:
        outcome, configuration = Path(folder, "outcome.json"), Path(folder, "pytest.ini")
        configuration.write_text("[pytest]\n")
        command = [sys.executable, "-m", "pytest", "-q", "--tb=short", "--assert=plain"]
        command += ["-c", str(configuration), f"--rootdir={root}", f"--confcutdir={root}"]
        command += ["-p", "no:cacheprovider", "-p", f"{__package__}.sympy_tests_plugin"]
        command += ["--disable-warnings", "--continue-on-collection-errors"]
        # SymPy never runs the tests that it marks as too slow.
        command += ["-m", "not tooslow"]
        variables = {"SYMPY_GROUND_TYPES": ground_types, OUTCOME_FILE: str(outcome)}
        status = subprocess.run(
            command + [str(root / test) for test in tests],
            env={**os.environ, **variables, PATCH: "1" if patch else ""},
        ).returncode
        if status not in (0, 1) or not outcome.exists():
            sys.exit(f"pytest ended with status {status} under the {ground_types} ground types")
        result: dict[str, Any] = json.loads(outcome.read_text())
    if result["ground_types"] != ground_types:
        sys.exit(f"SymPy cannot use the {ground_types} ground types here")
    return result


def main() -> int:
    parser = argparse.ArgumentParser(description="Run SymPy's own tests under the patch.")
    parser.add_argument("--quick", action="store_true", help="only the most relevant files")
    parser.add_argument("--ground-types", nargs="+", choices=GROUND_TYPES, default=GROUND_TYPES)
    arguments = parser.parse_args()

    lines, success = [], True
    for ground_types in arguments.ground_types:
        patched = run_tests(list(QUICK if arguments.quick else EVERYTHING), ground_types, True)
        failed = set(patched["failed"])
        anyway = set(run_tests(sorted(failed), ground_types, False)["failed"] if failed else ())
        broken = sorted(failed - anyway)
        lines.append(
            f"{ground_types}: {patched['passed']:,} passed, {len(broken)} broken by the patch, "
            f"{len(anyway)} fail without it too"
        )
        lines += [f"  {count:11,} served by {name}" for name, count in patched["served"].items()]
        lines += [f"  broken: {test}" for test in broken]
        success &= not broken and (any if arguments.quick else all)(patched["served"].values())
    print("", *lines, sep="\n")
    return 0 if success else 1


if __name__ == "__main__":
    sys.exit(main())
