"""Sage is imported by the first call that needs it, so that the package imports without it."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from importlib import import_module


@cache
def require_sage() -> None:
    # Sage's modules import each other in cycles, which resolve only from one of these.
    for start in ("sage.all", "passagemath_categories"):
        with suppress(ImportError):
            import_module(start)
            break
    try:
        import_module("sage.rings.integer")
    except ImportError as error:
        raise ImportError(
            "sage_interface needs SageMath, which this Python cannot import. If you have Sage, "
            "run `sage -pip install .` in the checkout of sympy-sparsemul. If not, the extra "
            'sympy-sparsemul[sage] brings it: `pip install ".[sage]"`.'
        ) from error
