"""Sparse polynomial multiplication in time that follows the size of the input and the output."""

from .api import dot, estimate_terms, explain, mul, power, prod, verify, verify_dot
from .engine.run import TooLargeError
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
    "explain",
    "mul",
    "options",
    "power",
    "prod",
    "verify",
    "verify_dot",
]
