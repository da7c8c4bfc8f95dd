"""Sparse polynomial multiplication in time that follows the size of the input and the output."""

from .api import dot, estimate_terms, explain, mul, power, prod, verify, verify_dot
from .engine.run import TooLargeError
from .expansion import expand
from .patch import install, patched, uninstall
from .patch import load_ipython_extension as load_ipython_extension
from .patch import unload_ipython_extension as unload_ipython_extension
from .poly import SparsePoly
from .report import Report
from .rings import GF, QQ, ZZ, Zmod
from .settings import options

__all__ = [
    "GF",
    "QQ",
    "ZZ",
    "Report",
    "SparsePoly",
    "TooLargeError",
    "Zmod",
    "dot",
    "estimate_terms",
    "expand",
    "explain",
    "install",
    "mul",
    "options",
    "patched",
    "power",
    "prod",
    "uninstall",
    "verify",
    "verify_dot",
]
