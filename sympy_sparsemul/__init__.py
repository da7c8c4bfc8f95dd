"""Sparse polynomial multiplication in time that follows the size of the input and the output."""

from .api import dot, estimate_terms, explain, mul, power, prod, verify, verify_dot
from .api.expansion import expand
from .api.patch import install, patched, uninstall
from .api.patch import load_ipython_extension as load_ipython_extension
from .api.patch import unload_ipython_extension as unload_ipython_extension
from .api.report import Report
from .poly.sparse_poly import SparsePoly
from .rings import GF, QQ, ZZ, Zmod
from .runtime.run import TooLargeError
from .runtime.settings import options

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
