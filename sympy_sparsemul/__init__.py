"""Sparse polynomial multiplication in time that follows the size of the input and the output."""

from .api.arguments import options
from .api.expansion import expand
from .api.patch import install, patched, uninstall
from .api.patch import load_ipython_extension as load_ipython_extension
from .api.patch import unload_ipython_extension as unload_ipython_extension
from .api.planning import estimate_terms, explain
from .api.products import add_all, dot, mul, power, prod
from .api.report import Report
from .api.verification import verify, verify_dot
from .poly import SparsePoly
from .poly import gens as gens
from .rings import GF, QQ, ZZ, Zmod
from .runtime import TooLargeError

__version__ = "0.2.0"

# `gens` stays out, since `import *` would hide Sage's function of that name.
__all__ = [
    "GF",
    "QQ",
    "ZZ",
    "Report",
    "SparsePoly",
    "TooLargeError",
    "Zmod",
    "add_all",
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
