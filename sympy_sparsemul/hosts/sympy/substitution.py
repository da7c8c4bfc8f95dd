"""Putting polynomials into a polynomial under the patch, and whether the engine should."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from ...engine.operations.composition import compose
from ...engine.polynomial import Polynomial
from ...runtime import Run
from ..remainders import Terms
from ..router import MANY, MARGIN, terms_of_power
from .coefficient_costs import IN_BLOCKS, needs_blocks
from .term_dicts import in_engine

# In nanoseconds, for the engine: a call, and a term of the outer polynomial, over flat rings.
_CALL_TIME, _TERM_TIME = 4e5, 5e4

_terms_of_power = lru_cache(1024)(terms_of_power)


def engine_time(terms: int, domain: Any) -> float:
    """What the host's time must exceed, for an outer polynomial with that many terms."""
    return MARGIN * (_CALL_TIME + terms * _TERM_TIME) * (IN_BLOCKS if needs_blocks(domain) else 1)


def formed_terms(f: Terms, images: Mapping[int, Terms]) -> int:
    """How many terms the images of f's terms have in all, if none coincide."""
    formed = 0
    lengths = [(at, len(image)) for at, image in images.items() if len(image) > 1]
    for key in f:
        count = 1
        for at, length in lengths:
            if key[at] > 0:
                count *= _terms_of_power(length, key[at])
        formed += min(count, MANY)
    return formed


def composed(
    f: Terms, images: Mapping[int, Terms], nvars: int, domain: Any, make: Callable[..., Any] = dict
) -> Any | None:
    def operation(operands: list[Polynomial], run: Run) -> Polynomial:
        return compose(operands[0], dict(zip(images, operands[1:])), None, run)

    return in_engine(operation, [f, *images.values()], nvars, domain, make)
