"""Fold, peel and verify: the product in time that follows its size."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from ....packed.block import Block
from ....rings import ZZ
from ....runtime.run import Run
from ... import verify
from ...problem import Problem
from .fields import FieldFolding
from .integers import IntegerFolding
from .probes import Probes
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
    """Peels in the field if given ``probes``, else over Z.

    Raises GaveWay once the product turns out to have a number of terms that is not affordable.
    """
    search = Search(expected_terms, affordable)
    for attempt in range(MAX_ATTEMPTS):
        if attempt:
            # Exponents that agree modulo every small prime defeat small tables each time.
            search.smallest_table *= 4
        if probes and attempt < _FIELD_ATTEMPTS:
            in_field = FieldFolding(problem, probes, run)
            if peel(in_field, problem, search, run):
                product = problem.block(in_field.product())
                if verify.holds(problem.ring, problem.pairs, [product], run):
                    return product
            continue
        integers = problem.lifted()
        folding = IntegerFolding(integers, problem.lifted_height, run)
        if sizes := peel(folding, integers, search, run):
            for candidate in folding.candidates(sizes):
                if verify.holds(ZZ, integers.pairs, [Block(problem.layout, *candidate)], run):
                    return problem.lowered(candidate, run.threads)
    raise InterpolationError(
        f"no interpolated product passed verification in {MAX_ATTEMPTS} attempts: "
        'use method="classical"'
    )
