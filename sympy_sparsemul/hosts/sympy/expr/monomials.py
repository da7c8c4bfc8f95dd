"""The native reader of sums of monomials in symbols."""

from sympy import Add, Dummy, Mul, Pow, Rational, S, Symbol

from .... import _kernels

reader = _kernels.MonomialReader(Add, Mul, Pow, Symbol, Dummy, Rational, S.One)

HARMLESS_HINTS = frozenset(
    ["mul", "multinomial", "power_base", "power_exp", "log", "basic", "trig", "func", "force"]
)
"""They leave such a sum as it is."""
