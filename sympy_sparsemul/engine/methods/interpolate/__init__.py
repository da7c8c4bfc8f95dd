"""Fold, peel and verify: an answer in time that follows its size."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from ....packed.block import Block
from ....runtime import Run
from ...problem import Problem, Terms
from .fields import FieldFolding
from .integers import IntegerFolding
from .probes import Probes
from .products import ProductSource
from .source import FieldSource, IntegerSource
from .tables import GaveWay, Search, peel

__all__ = ["GaveWay", "InterpolationError", "interpolate"]

MAX_ATTEMPTS = 8
# After this many, the lift to Z takes over from peeling in the field.
_FIELD_ATTEMPTS = 3

Affordable: TypeAlias = Callable[[int], bool]


class InterpolationError(ArithmeticError):
    """No attempt gave a product that passed verification."""


def interpolate(
    problem: Problem, run: Run, expected_terms: int, probes: Probes | None, affordable: Affordable
) -> Block:
    """A sum of products, peeled in the field if given ``probes``, else over Z.

    Raises GaveWay once the product turns out to have a number of terms that is not affordable.
    """
    search = Search(expected_terms, affordable)
    for attempt in range(MAX_ATTEMPTS):
        if probes and attempt < _FIELD_ATTEMPTS:
            source = ProductSource(problem, run, lifted=False)
            if terms := attempt_in_field(source, probes, search, run):
                return problem.block(terms)
        elif terms := attempt_over_integers(ProductSource(problem, run, lifted=True), search, run):
            return problem.lowered(terms, run.threads)
        # Exponents that agree modulo every small prime defeat small tables each time.
        search.smallest_table *= 4
    raise InterpolationError(
        f"no interpolated product passed verification in {MAX_ATTEMPTS} attempts: "
        'use method="classical"'
    )


def attempt_over_integers(source: IntegerSource, search: Search, run: Run) -> Terms | None:
    """The verified answer, or None if this attempt failed."""
    folding = IntegerFolding(source, run)
    sizes = peel(folding, source, search, run)
    return next(filter(source.is_answer, folding.candidates(sizes)), None) if sizes else None


def attempt_in_field(source: FieldSource, probes: Probes, search: Search, run: Run) -> Terms | None:
    """The verified answer, or None if this attempt failed."""
    folding = FieldFolding(source, probes, run)
    if peel(folding, source, search, run) and source.is_answer(candidate := folding.product()):
        return candidate
    return None
