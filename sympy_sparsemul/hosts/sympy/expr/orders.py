"""Polynomials beside ``O(x**n)``, for which SymPy would expand each term and take a limit."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import Any

from sympy import Add, Mul, Order, Pow, S

from .generators import are_plain_symbols

_PRIME = 2**61 - 1


def power_in(order: Any) -> tuple[Any, int] | None:
    """x and n, if it is ``O(x**n)`` at 0."""
    if type(order) is not Order:
        return None
    x, n = order.expr.args if type(order.expr) is Pow else (order.expr, S.One)
    is_plain = n.is_Integer and are_plain_symbols([x]) and order.args[1:] == ((x, 0),)
    return (x, n.p) if is_plain else None


def lowest_degree(expr: Any, x: Any) -> int | None:
    """None unless it is a polynomial in whose sums the lowest terms never cancel."""
    try:
        return _lowest_term(expr, x)[0]
    except ValueError:
        return None


def _lowest_term(expr: Any, x: Any) -> tuple[int, int]:
    """Its degree in x, and its coefficient at some point modulo a prime, which is not 0."""
    kind, degree, value = type(expr), 0, 0
    if kind is Add:
        parts = [_lowest_term(part, x) for part in expr.args]
        degree = min(parts)[0]
        value = sum([c for d, c in parts if d == degree])
    elif kind is Mul:
        degrees, values = zip(*[_lowest_term(part, x) for part in expr.args])
        degree, value = sum(degrees), prod(values)
    elif kind is Pow and expr.exp.is_Integer and expr.exp.p > 0:
        degree, value = _lowest_term(expr.base, x)
        degree, value = degree * expr.exp.p, pow(value, expr.exp.p, _PRIME)
    elif are_plain_symbols([expr]):
        degree, value = (1, 1) if expr == x else (0, hash(expr))
    elif getattr(expr, "is_Rational", False):
        value = expr.p * pow(expr.q, -1, _PRIME)
    if not value % _PRIME:
        raise ValueError("the lowest term is not known")
    return degree, value % _PRIME


def partners_that_count(factor: Any, terms: Sequence[Any]) -> Sequence[Any]:
    """In a sum of the products of ``O(x**n)`` with polynomials, the lowest absorbs the others."""
    if not (power := power_in(factor)):
        return terms
    degrees = {term: lowest_degree(term, power[0]) for term in terms}
    known = {term: degree for term, degree in degrees.items() if degree is not None}
    lowest = [min(known, key=known.__getitem__)] if known else []
    return [*lowest, *[term for term in terms if term not in known]]
