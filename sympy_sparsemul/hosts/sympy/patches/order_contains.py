"""``Order.contains``, which a sum with ``O(x**n)`` asks about each of its terms."""

from __future__ import annotations

from math import prod
from typing import Any

from sympy import Add, Mul, Order, Pow, S, cacheit

from ...entry_points import stands_in_for
from ..expr.polynomials import are_plain_symbols

_PRIME = 2**61 - 1


def _lowest_term(expr: Any, x: Any) -> tuple[int, int]:
    """Its degree in x, and its coefficient at some point modulo a prime.

    Raises ``ValueError`` unless it is a polynomial in whose sums the lowest terms never cancel.
    """
    kind, degree = type(expr), 0
    if kind is Add or kind is Mul:
        degrees, values = zip(*[_lowest_term(part, x) for part in expr.args])
        degree = min(degrees) if kind is Add else sum(degrees)
        value = (
            sum([c for d, c in zip(degrees, values) if d == degree])
            if kind is Add
            else prod(values)
        )
    elif kind is Pow and expr.exp.is_Integer and expr.exp.p > 0:
        degree, value = _lowest_term(expr.base, x)
        degree, value = degree * expr.exp.p, pow(value, expr.exp.p, _PRIME)
    elif are_plain_symbols([expr]):
        degree, value = (1, 1) if expr == x else (0, hash(expr))
    else:
        value = expr.p * pow(expr.q, -1, _PRIME) if getattr(expr, "is_Rational", False) else 0
    if not value % _PRIME:
        raise ValueError("the lowest term is not known")
    return degree, value % _PRIME


def _contains(order: Any, expr: Any) -> bool | None:
    """SymPy expands the term and takes a limit."""
    x, n = order.expr.args if type(order.expr) is Pow else (order.expr, S.One)
    if not (n.is_Integer and are_plain_symbols([x]) and order.args[1:] == ((x, 0),)):
        return None
    try:
        return bool(_lowest_term(expr, x)[0] >= n.p)
    except ValueError:
        return None


@stands_in_for(Order, "contains")
@cacheit
def contains(self: Any, expr: Any) -> Any:
    answer = _contains(self, expr) if type(self) is Order else None
    return contains.original(self, expr) if answer is None else contains.serve(answer)
