"""Sage is imported by the first call that needs it, so that the package imports without it."""

from __future__ import annotations

import sys
import threading
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.util import find_spec


@cache
def require_sage() -> None:
    in_worker = threading.current_thread() is not threading.main_thread()
    if in_worker and "cysignals" not in sys.modules and find_spec("cysignals"):
        raise ImportError("Sage can only be imported in the main thread: import it there first")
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
