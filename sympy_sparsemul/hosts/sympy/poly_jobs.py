"""Whether the engine, conversions included, would beat ``Poly``'s own arithmetic.

SymPy multiplies every innermost list of one factor by every one of the other, zeros included.
"""

from __future__ import annotations

from functools import reduce
from math import prod
from operator import add, iadd
from typing import Any, NamedTuple

from sympy.polys.monomials import monomial_ldiv, monomial_mul
from sympy.polys.polyclasses import DMP_Python

from .coefficient_costs import (
    CALL,
    MANY,
    STEP,
    VARIABLE,
    Prices,
    engine_wins,
    sized_prices,
    small_prices,
    terms_of_power,
)
from .collisions import distinct_share
from .domains import MALFORMED
from .nested_lists import read_terms

# Lists and coefficients together: in each factor of a product that can gain, and in both.
_FEWEST_ENTRIES, _FEWEST_PAIRS = 8, 400
# The entries times the exponent.
_SMALLEST_POWER = 28
# For SymPy: a pair of lists, the same again if neither is empty, an entry of their product, and
# what a pair of terms saves by needing no dict.
_LIST_PAIR, _FILLED_PAIR, _ENTRY, _NO_DICT = 1.4, 3.2, 0.8, 0.42
# What a term costs more to convert than a PolyElement's.
_NESTING = 0.8


class _Shape(NamedTuple):
    degrees: list[int]
    lists: int
    """The innermost ones."""
    filled_lists: int
    slots: int
    terms: int

    def raised(self, n: int) -> _Shape:
        if n == 1:
            return self
        degrees = [min(n * degree, MANY) for degree in self.degrees]
        outer, box = _box(degrees[:-1]), _box(degrees)
        lists = [min(terms_of_power(count, n), outer) for count in (self.lists, self.filled_lists)]
        slots = [min(terms_of_power(count, n), box) for count in (self.slots, self.terms)]
        return _Shape(degrees, *lists, *slots)


def _count_entries(rep: Any) -> int:
    if not rep.lev:
        return len(rep._rep)
    rows, entries = rep._rep, 0
    for _ in range(rep.lev):
        entries += len(rows) - 1
        rows = reduce(iadd, rows, [])
    return entries + len(rows)


def may_pay(f: Any, g: Any) -> bool:
    """The cheap test, which holds for factors in different generators too."""
    first = _count_entries(f.rep)
    if first < _FEWEST_ENTRIES:
        return False
    second = _count_entries(g.rep)
    return second >= _FEWEST_ENTRIES and first * second >= _FEWEST_PAIRS


def product_pays(f: Any, g: Any) -> bool:
    """For factors with the same generators and domain."""
    small = small_prices(f.rep.dom)
    # FLINT's dense univariate product is quicker than any conversion.
    if not small or type(f.rep) is not DMP_Python or type(g.rep) is not DMP_Python:
        return False
    if not f.rep.lev and _is_quick(small, len(f.rep._rep) * len(g.rep._rep)):
        return False
    (first, f_values), (second, g_values) = _survey(f.rep), _survey(g.rep)
    share = 0.5 if f.rep._rep == g.rep._rep else 1.0
    start = CALL + VARIABLE * len(f.gens)
    if share * _host_time(small, first, second) < 2 * start:
        return False
    try:
        prices = _nested(sized_prices(small, f.rep.dom, f_values, g_values))
    except MALFORMED:
        return False
    pairs, box = first.terms * second.terms, _box(list(map(add, first.degrees, second.degrees)))
    host_time = share * _host_time(prices, first, second)
    start += (first.terms + second.terms) * prices.term
    if engine_wins(
        prices, host_time, start, pairs, min(pairs, _product_entries(first, second), box)
    ):
        return True
    if host_time < 6 * start:
        return False
    # The bound above can be far too high, and by now a closer look costs little.
    supports = set(read_terms(f.rep)[0]), set(read_terms(g.rep)[0])
    terms = pairs and pairs * distinct_share(*supports, monomial_mul, monomial_ldiv)
    return engine_wins(prices, host_time, start, pairs, terms)


def power_pays(f: Any, n: int) -> bool:
    rep = f.rep
    if type(rep) is not DMP_Python or (entries := _count_entries(rep)) * n < _SMALLEST_POWER:
        return False
    small, n = small_prices(rep.dom), min(n, MANY)
    if not small or (_is_one_list(rep) and _is_quick(small, (entries * n // 2) ** 2)):
        return False
    shape, values = _survey(rep)
    start = CALL + VARIABLE * len(f.gens) + STEP * (n.bit_length() + n.bit_count() - 3)
    # SymPy squares its way to the highest power of 2, and then multiplies by the rest.
    top = 1 << n.bit_length() - 1
    half = shape.raised(top // 2)
    steps = [(0.5, half, half)]
    if n > top:
        steps.append((1.0, shape.raised(top), shape.raised(n - top)))

    def host_time(prices: Prices) -> float:
        return sum([share * _host_time(prices, a, b) for share, a, b in steps])

    if host_time(small) < 2 * start:
        return False
    try:
        prices = _nested(sized_prices(small, rep.dom, values, values, n // 2))
    except MALFORMED:
        return False
    pairs = sum([a.terms * b.terms for _, a, b in steps])
    return engine_wins(prices, host_time(prices), start, pairs, shape.raised(n).terms)


def _is_one_list(rep: Any) -> bool:
    rows = rep._rep
    for _ in range(rep.lev):
        if len(rows) > 1:
            return False
        rows = rows[0]
    return True


def _is_quick(small: Prices, pairs: int) -> bool:
    """For single lists, where the lengths alone show that SymPy needs less than a call's time."""
    return pairs * (small.pair - _NO_DICT) < CALL


def _nested(prices: Prices) -> Prices:
    return prices._replace(term=prices.term + _NESTING)


def _host_time(prices: Prices, f: _Shape, g: _Shape) -> float:
    return (
        _LIST_PAIR * f.lists * g.lists
        + _FILLED_PAIR * f.filled_lists * g.filled_lists
        + _ENTRY * _product_entries(f, g)
        + 0.1 * (f.slots * g.slots - f.terms * g.terms)
        + (prices.pair - _NO_DICT) * f.terms * g.terms
    )


def _product_entries(f: _Shape, g: _Shape) -> float:
    """In all the products of one list by another."""
    return f.slots * g.filled_lists + (g.slots - g.filled_lists) * f.filled_lists


def _box(degrees: list[int]) -> int:
    return min(prod([degree + 1 for degree in degrees]), MANY)


def _survey(rep: Any) -> tuple[_Shape, list[Any]]:
    """The shape, and the coefficients that are not zero."""
    rows, degrees = [rep.to_list()], []
    for _ in range(rep.lev):
        degrees.append(max(map(len, rows)) - 1)
        rows = reduce(iadd, rows, [])
    degrees.append(max(*map(len, rows), 1) - 1)
    slots: list[Any] = reduce(iadd, rows, [])
    values = list(filter(None, slots))
    return _Shape(degrees, len(rows), len(rows) - rows.count([]), len(slots), len(values)), values
