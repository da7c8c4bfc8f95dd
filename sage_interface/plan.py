"""Whether Sage's own product is safe, and quicker than the engine with its conversions."""

from __future__ import annotations

from typing import Any, NamedTuple

from sage.rings.integer_ring import ZZ

from sympy_sparsemul.engine.operations.estimate_terms import count_terms
from sympy_sparsemul.runtime.run import Run
from sympy_sparsemul.runtime.settings import current

from .budget import Budget
from .coefficients import Costs
from .identity_cache import cached_by_identity
from .representations.base import Shape
from .tower import Tower, tower_of

# Rough nanoseconds that the engine spends on the smallest product, and on each term of a result.
_ENGINE_TIME, _ENGINE_TERM_TIME = 200_000, 400
# What a polynomial coefficient adds to a pair in Sage, and to a term in a conversion.
_NESTED_PAIR_TIME, _NESTED_TERM_TIME = 500, 5000
# The size of a product is estimated only if Sage would take this many times as long as that does.
_ESTIMATE_SHARE = 20
# In no ring is a product of so few pairs worth converting.
_FEW_PAIRS = 36
# Arrays this short, and this many pairs, need no check of memory.
_SHORT_ARRAYS, _HARMLESS_PAIRS = 2048, 1 << 16
# FLINT and NTL multiply in several times the memory of the result.
_ARRAY_WORKSPACE = 6


class _Extent(NamedTuple):
    """Of two factors, at one level of a tower."""

    first: int
    second: int
    """The terms stored in all the polynomials of that level."""
    reach: int
    """Of the product."""


def sage_is_better(tower: Tower, f: Any, g: Any) -> bool:
    """For two elements of the tower's parent.

    Over a base ring that the engine lacks, False leads to Sage's product too, after closer checks.
    """
    if len(tower.levels) > 1:
        return tower.coefficients is not None and _is_better_when_nested(tower, f, g)
    # Sage needs about a microsecond for a small product, so little is done on the way to one.
    (level,) = tower.levels
    reach = level.reach(f) + level.reach(g)
    if reach > level.limit:
        return False
    if tower.coefficients is None:
        return reach <= _SHORT_ARRAYS
    if level.quasi_linear:
        if reach <= _SHORT_ARRAYS:
            return True
        slot_bytes = level.slot_bytes + _coefficient_bytes(tower, f, g)
        return Budget().covers(_ARRAY_WORKSPACE * (level.size(f) + level.size(g)) * slot_bytes)
    first, second = level.size(f), level.size(g)
    pairs = first * second
    if pairs <= _FEW_PAIRS:
        return True
    costs = _costs(tower)
    time = level.product_time(Shape(first, second, pairs, 0), costs.product)
    if time <= _ENGINE_TIME + (first + second) * costs.read and pairs <= _HARMLESS_PAIRS:
        return True
    return _Comparison(tower, f, g, [_Extent(first, second, reach)]).favours_sage()


def is_small_scaling(f: Any, parent: Any, other_parent: Any) -> bool:
    """Whether f is a short polynomial, and the other factor an integer or in its base ring."""
    tower = tower_of(parent)
    if tower is None or not (
        other_parent is int or other_parent is ZZ or other_parent is tower.base
    ):
        return False
    return tower.levels[0].size(f) <= _SHORT_ARRAYS


def _is_better_when_nested(tower: Tower, f: Any, g: Any) -> bool:
    if not (f and g):
        return True
    extents = []
    for level, fs, gs in zip(tower.levels, tower.layers(f), tower.layers(g)):
        reach = max(map(level.reach, fs)) + max(map(level.reach, gs))
        if reach > level.limit:
            return False
        extents.append(_Extent(sum(map(level.size, fs)), sum(map(level.size, gs)), reach))
    if all(first * second <= _FEW_PAIRS for first, second, _ in extents):
        return True
    return _Comparison(tower, f, g, extents).favours_sage()


@cached_by_identity
def _costs(tower: Tower) -> Costs:
    assert tower.coefficients
    return tower.levels[-1].costs(tower.coefficients)


def _sage_time(tower: Tower, shapes: list[Shape]) -> float:
    time = _costs(tower).product
    for level, shape in zip(reversed(tower.levels), reversed(shapes)):
        time = level.product_time(shape, time) + _NESTED_PAIR_TIME
    return time - _NESTED_PAIR_TIME


def _coefficient_bytes(tower: Tower, f: Any, g: Any) -> int:
    """Of the product, going by a few of each factor's."""
    assert tower.coefficients
    if tower.coefficients.ring.characteristic:
        return 2 * tower.coefficients.size(None)
    total = 0
    for samples in [f], [g]:
        for level in tower.levels:
            samples = [sample for each in samples for sample in level.samples(each)]
        total += max(map(tower.coefficients.size, samples), default=0)
    return total


class _Comparison:
    """Both sides' times as functions of the product's terms, which favour Sage as they grow."""

    def __init__(self, tower: Tower, f: Any, g: Any, extents: list[_Extent]) -> None:
        self._tower, self._f, self._g = tower, f, g
        self._costs = _costs(tower)
        self._shapes = []
        self._most_terms = 1
        outer = 1, 1
        for level, (first, second, reach) in zip(tower.levels, extents):
            pairs = first * second
            reach = min(reach, pairs)
            cells = min((reach + 1) ** len(level.names), pairs)
            self._shapes.append(Shape(first / outer[0], second / outer[1], cells, 0))
            self._most_polynomials = self._most_terms
            self._most_terms = min(self._most_terms * level.most_terms(reach), pairs)
            outer = first, second
        nested = sum(first + second for first, second, _ in extents[:-1])
        self._reading = _ENGINE_TIME + sum(outer) * self._costs.read + nested * _NESTED_TERM_TIME

    def _sage(self, terms: int) -> float:
        if len(self._shapes) > 1:
            return _sage_time(self._tower, self._shapes)
        return _sage_time(self._tower, [self._shapes[0]._replace(terms=terms)])

    def _engine(self, terms: int) -> float:
        nested = min(terms, self._most_polynomials)
        term_time = _ENGINE_TERM_TIME + self._costs.write
        return self._reading + terms * term_time + nested * _NESTED_TERM_TIME

    def favours_sage(self) -> bool:
        tower, most = self._tower, self._most_terms
        if self._engine(most) < self._sage(most):
            return False
        budget, term_bytes = Budget(), sum(level.term_bytes for level in tower.levels)
        if self._sage(0) < _ESTIMATE_SHARE * self._reading and budget.covers(
            most * (term_bytes + _coefficient_bytes(tower, self._f, self._g))
        ):
            return True
        factors = tower.read(self._f), tower.read(self._g)
        terms = count_terms(*factors, Run(current.get()._replace(progress=None)))
        for factor in factors:
            term_bytes += 8 * max([block.coefficient_limbs for block in factor.blocks], default=0)
        return self._sage(terms) <= self._engine(terms) and budget.covers(terms * term_bytes)
