"""Products and powers of ``Poly`` as the router's jobs. None stands for one too small.

SymPy multiplies every innermost list of one factor by every one of the other, zeros included.
"""

from __future__ import annotations

from functools import reduce
from math import prod
from operator import add, iadd
from typing import Any, NamedTuple

from sympy.polys.monomials import monomial_ldiv, monomial_mul
from sympy.polys.polyclasses import DMP_Python

from ..router import (
    MANY,
    PRICES,
    Costs,
    Job,
    is_worth_routing,
    start_time,
    steps_of_power,
    terms_of_power,
)
from .coefficient_costs import TERM_BYTES, needs_blocks, sized_costs, small_costs
from .collisions import distinct_share
from .nested_lists import read_terms

# Lists and coefficients together: in each factor of a product that can gain, and in both.
_FEWEST_ENTRIES, _FEWEST_PAIRS = 8, 400
# The entries times the exponent.
_SMALLEST_POWER = 28


class _Shape(NamedTuple):
    degrees: list[int]
    lists: int
    """The number of innermost lists."""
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


def is_large(f: Any, g: Any) -> bool:
    """The cheap first test, which holds for factors in different generators too."""
    first = _count_entries(f.rep)
    if first < _FEWEST_ENTRIES:
        return False
    second = _count_entries(g.rep)
    return second >= _FEWEST_ENTRIES and first * second >= _FEWEST_PAIRS


def product_job(f: Any, g: Any) -> Job | None:
    """The factors must have the same generators and domain."""
    small, variables = small_costs(f.rep.dom), len(f.gens)
    # FLINT's dense univariate product is quicker than any conversion.
    if not small or type(f.rep) is not DMP_Python or type(g.rep) is not DMP_Python:
        return None
    if not f.rep.lev and _is_quick(small, len(f.rep._rep) * len(g.rep._rep)):
        return None
    (first, f_values), (second, g_values) = _shape_of(f.rep), _shape_of(g.rep)
    share = 0.5 if f.rep._rep == g.rep._rep else 1.0
    if not is_worth_routing(share * _host_time(small, first, second), _start(f.rep, 1)):
        return None
    costs, limbs = sized_costs(small, f.rep.dom, f_values, g_values)
    pairs, inputs = first.terms * second.terms, first.terms + second.terms
    box = _box(list(map(add, first.degrees, second.degrees)))

    def guess() -> float:
        supports = read_terms(f.rep), read_terms(g.rep)
        return pairs and pairs * distinct_share(*supports, monomial_mul, monomial_ldiv)

    terms = min(pairs, _product_entries(first, second), box)
    host_time, term = share * _host_time(costs, first, second), costs.term + PRICES["Poly term"]
    job = Job(host_time, term, inputs, pairs, terms, variables, TERM_BYTES, limbs)
    return job._replace(guess=guess, guess_time=inputs * term, **_set_up(f.rep))


def power_job(f: Any, n: int) -> Job | None:
    rep = f.rep
    if type(rep) is not DMP_Python or (entries := _count_entries(rep)) * n < _SMALLEST_POWER:
        return None
    small, n, variables = small_costs(rep.dom), min(n, MANY), len(f.gens)
    if not small or (_is_one_list(rep) and _is_quick(small, (entries * n // 2) ** 2)):
        return None
    shape, values = _shape_of(rep)
    # SymPy squares its way to the highest power of 2, and then multiplies by the rest.
    top = 1 << n.bit_length() - 1
    half = shape.raised(top // 2)
    stages = [(0.5, half, half)]
    if n > top:
        stages.append((1.0, shape.raised(top), shape.raised(n - top)))

    def host_time(costs: Costs) -> float:
        return sum([share * _host_time(costs, a, b) for share, a, b in stages])

    if not is_worth_routing(host_time(small), _start(rep, steps := steps_of_power(n))):
        return None
    costs, limbs = sized_costs(small, rep.dom, values, values, n // 2)
    pairs, terms = sum([a.terms * b.terms for _, a, b in stages]), shape.raised(n).terms
    term = costs.term + PRICES["Poly term"]
    return Job(
        host_time(costs), term, 0, pairs, terms, variables, TERM_BYTES, limbs, steps, **_set_up(rep)
    )


def _set_up(rep: Any) -> dict[str, Any]:
    return {"setup_time": PRICES["Poly call"], "in_blocks": needs_blocks(rep.dom)}


def _start(rep: Any, steps: int) -> float:
    return PRICES["Poly call"] + start_time(rep.lev + 1, steps, needs_blocks(rep.dom))


def _is_one_list(rep: Any) -> bool:
    rows = rep._rep
    for _ in range(rep.lev):
        if len(rows) > 1:
            return False
        rows = rows[0]
    return True


def _is_quick(small: Costs, pairs: int) -> bool:
    """Whether two single lists are so short that no closer look could pay."""
    return not is_worth_routing(
        pairs * (small.pair + PRICES["Poly slot pair"]), PRICES["call"] + PRICES["Poly call"]
    )


def _host_time(costs: Costs, f: _Shape, g: _Shape) -> float:
    return (
        PRICES["Poly list pair"] * f.lists * g.lists
        + PRICES["Poly filled list pair"] * f.filled_lists * g.filled_lists
        + PRICES["Poly entry"] * _product_entries(f, g)
        + PRICES["Poly slot pair"] * f.slots * g.slots
        + costs.pair * f.terms * g.terms
    )


def _product_entries(f: _Shape, g: _Shape) -> float:
    """How many entries the products of one list by another have in all."""
    return f.slots * g.filled_lists + (g.slots - g.filled_lists) * f.filled_lists


def _box(degrees: list[int]) -> int:
    return min(prod([degree + 1 for degree in degrees]), MANY)


def _shape_of(rep: Any) -> tuple[_Shape, list[Any]]:
    """The shape, and the coefficients that are not zero."""
    rows, degrees = [rep.to_list()], []
    for _ in range(rep.lev):
        degrees.append(max(map(len, rows)) - 1)
        rows = reduce(iadd, rows, [])
    degrees.append(max(*map(len, rows), 1) - 1)
    slots: list[Any] = reduce(iadd, rows, [])
    values = list(filter(None, slots))
    return _Shape(degrees, len(rows), len(rows) - rows.count([]), len(slots), len(values)), values
