"""Whether Sage's own product is safe, and quicker than the engine with its conversions."""

from __future__ import annotations

from typing import Any, NamedTuple

from sage.rings.integer_ring import ZZ

from sympy_sparsemul.engine.polynomial import has_flat_form
from sympy_sparsemul.hosts.router import (
    MANY,
    PRICES,
    Costs,
    Job,
    is_worth_routing,
    limb_products,
    prefers_engine,
    start_time,
)
from sympy_sparsemul.runtime import Run

from .identity_cache import cached_by_identity
from .representations.base import Shape
from .tower import Tower, tower_of

# In no ring is a product of so few pairs worth converting.
_FEW_PAIRS = 36
# Arrays this short, and this many pairs, need no check of memory.
_SHORT_ARRAYS, _HARMLESS_PAIRS = 2048, 1 << 16
# FLINT and NTL multiply in several times the memory of the result.
_ARRAY_WORKSPACE = 6


class _Extent(NamedTuple):
    """The terms that each factor stores at one level of a tower, and the product's reach there."""

    first: int
    second: int
    reach: int


def sage_is_better(tower: Tower, f: Any, g: Any, run: Run) -> bool:
    """f and g must be elements of the tower's parent.

    Over a base ring that the engine lacks, False leads to Sage's product too, after closer checks.
    """
    if len(tower.levels) > 1:
        return tower.coefficients is not None and _is_better_when_nested(tower, f, g, run)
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
        slot_bytes = level.slot_bytes + 8 * (_limbs(tower, f) + _limbs(tower, g))
        return run.memory.covers(_ARRAY_WORKSPACE * (level.size(f) + level.size(g)) * slot_bytes)
    first, second = level.size(f), level.size(g)
    if first * second <= _FEW_PAIRS:
        return True
    if first * second <= _HARMLESS_PAIRS:
        time, _ = level.product_time(Shape(first, second, MANY), _short_pair_time(tower))
        if not is_worth_routing(time, _start(tower)):
            return True
    return not prefers_engine(product_job(tower, f, g, [_Extent(first, second, reach)]), run)


@cached_by_identity
def _short_pair_time(tower: Tower) -> float:
    assert tower.coefficients
    return tower.levels[0].costs(tower.coefficients).pair


@cached_by_identity
def _start(tower: Tower) -> float:
    assert tower.coefficients
    return PRICES["Sage call"] + start_time(
        tower.nvars, 1, not has_flat_form(tower.coefficients.ring)
    )


def is_small_scaling(f: Any, parent: Any, other_parent: Any) -> bool:
    """Whether f is a short polynomial, and the other factor an integer or in its base ring."""
    tower = tower_of(parent)
    if tower is None or not (
        other_parent is int or other_parent is ZZ or other_parent is tower.base
    ):
        return False
    return tower.levels[0].size(f) <= _SHORT_ARRAYS


def _is_better_when_nested(tower: Tower, f: Any, g: Any, run: Run) -> bool:
    if not (f and g):
        return True
    extents = extents_of(tower, f, g)
    if any(extent.reach > level.limit for extent, level in zip(extents, tower.levels)):
        return False
    if all(first * second <= _FEW_PAIRS for first, second, _ in extents):
        return True
    return not prefers_engine(product_job(tower, f, g, extents), run)


def extents_of(tower: Tower, f: Any, g: Any) -> list[_Extent]:
    """The factors must not be zero."""
    extents = []
    for level, fs, gs in zip(tower.levels, tower.layers(f), tower.layers(g)):
        reach = max(map(level.reach, fs)) + max(map(level.reach, gs))
        extents.append(_Extent(sum(map(level.size, fs)), sum(map(level.size, gs)), reach))
    return extents


def product_job(tower: Tower, f: Any, g: Any, extents: list[_Extent]) -> Job:
    assert tower.coefficients
    limbs = _limbs(tower, f), _limbs(tower, g)
    shapes, terms, polynomials, outer = [], 1, 1, (1, 1)
    for level, (first, second, reach) in zip(tower.levels, extents):
        pairs = first * second
        reach = min(reach, pairs)
        cells = min((reach + 1) ** len(level.names), MANY * MANY)
        shapes.append(Shape(first / outer[0], second / outer[1], cells, limbs))
        polynomials, outer = terms, (first, second)
        terms = min(terms * level.most_terms(reach), pairs)
    pair_time, term_time = tower.levels[-1].costs(tower.coefficients)
    pair_time += limb_products(*limbs) * PRICES["GMP limb pair"]
    nested = Costs.of("Sage nested")
    for level, shape in zip(reversed(tower.levels), reversed(shapes)):
        time, result_time = level.product_time(shape, pair_time)
        pair_time = time + nested.pair
    inner_operands = sum([first + second for first, second, _ in extents[:-1]])
    return Job(
        time,
        term_time + nested.term * polynomials / terms,
        sum(outer),
        pairs,
        terms,
        tower.nvars,
        sum([level.term_bytes for level in tower.levels]),
        limbs,
        host_term_time=result_time,
        setup_time=PRICES["Sage call"] + inner_operands * nested.term,
        in_blocks=not has_flat_form(tower.coefficients.ring),
        factors=lambda: (tower.read(f), tower.read(g)),
    )


def _limbs(tower: Tower, f: Any) -> float:
    """The size of f's longest coefficient, going by a few."""
    assert tower.coefficients
    if tower.coefficients.ring.characteristic:
        return tower.coefficients.size(None) / 8
    samples = [f]
    for level in tower.levels:
        samples = [sample for each in samples for sample in level.samples(each)]
    return max(map(tower.coefficients.size, samples), default=0) / 8
