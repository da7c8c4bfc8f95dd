"""Sage's own arithmetic, for the base rings that the engine lacks, behind a check of exponents."""

from __future__ import annotations

from typing import Any

from sage.arith.power import generic_power
from sage.structure.element import Expression

from sympy_sparsemul.runtime import Run

from .coercion import as_element, coerced, product_parent
from .representations.base import Range
from .tower import tower_of


def multiply(f: Any, g: Any, run: Run) -> Any:
    elements = as_element(f), as_element(g)
    tower = tower_of(product_parent(elements))
    if tower:
        first, second = [tower.boxes(coerced(element, tower, run)) for element in elements]
        sums = [
            [Range(a.low + b.low, a.high + b.high) for a, b in zip(*boxes)]
            for boxes in zip(first, second)
        ]
        tower.check(sums, run)
    return f * g


def power(f: Any, n: int, run: Run) -> Any:
    tower = tower_of(f.parent())
    if tower:
        tower.check(
            [[Range(n * low, n * high) for low, high in box] for box in tower.boxes(f)], run
        )
        # Singular gives 0 for a power past its limit, even the power of a constant.
        if any(n > level.limit for level in tower.levels):
            return generic_power(f, n)
    return f**n


def terms_of_element(f: Any) -> int:
    if isinstance(f, Expression):
        from sage.symbolic.operators import add_vararg

        f = f.expand()
        return len(f.operands()) if f.operator() is add_vararg else int(not f.is_trivial_zero())
    if not hasattr(f, "number_of_terms"):
        raise TypeError(f"an element of {f.parent()} has no terms to count")
    return int(f.number_of_terms())
