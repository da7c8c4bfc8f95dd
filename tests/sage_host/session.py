"""Real Sage for the tests. Without it they are skipped, or fail if SPARSEMUL_REQUIRE_SAGE=1."""

import os
from importlib import import_module
from importlib.util import find_spec
from types import SimpleNamespace

import pytest

if find_spec("sage") is None:
    if os.environ.get("SPARSEMUL_REQUIRE_SAGE") == "1":
        raise ImportError("SPARSEMUL_REQUIRE_SAGE=1, but Sage is not installed")
    pytest.skip("Sage is not installed", allow_module_level=True)

# The modules whose names make up a session.
MODULES = (
    ["sage.all"] if find_spec("sage.all") else ["passagemath_singular", "passagemath_symbolics"]
)
PRELUDE = "".join(f"from {module} import *\n" for module in MODULES)

names = {
    name: value
    for module in MODULES
    for name, value in vars(import_module(module)).items()
    if not name.startswith("_")
}
sage = SimpleNamespace(**names)
