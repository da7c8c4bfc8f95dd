"""Multiplying short and long coefficients apart, where padding would be most of the work."""

from __future__ import annotations

from itertools import product
from math import log2

import numpy as np

from ...packed.block import Block
from ...packed.build import NARROW
from ..problem import Pair, Problem
from .plan import Plan

# Where more pairs than this meet in a term, the parts would each fill the same exponents again.
_MOST_COLLISIONS = 4
# Parts cost a call each, which the size of the result must outweigh.
_FEWEST_BYTES = 1 << 20


def split_by_length(problem: Problem, plan: Plan) -> list[Problem] | None:
    """Problems with the same sum, or None if the problem is best solved whole."""
    best, terms = plan.options[0], plan.lifted_terms or problem.max_terms
    if best.method != "classical" or best.memory < _FEWEST_BYTES or problem.ring.characteristic:
        return None
    if terms * _MOST_COLLISIONS < problem.pair_count:
        return None
    parts: dict[int, list[Pair]] = {}
    for f, g in problem.pairs:
        for a, b in product(_short_and_long(f), _short_and_long(g)):
            # Products within a factor of about 1.4 in length share a problem.
            length = round(2 * log2(max(a.coefficient_limbs + b.coefficient_limbs, NARROW)))
            parts.setdefault(length, []).append((a._replace(denominator=problem.denominator), b))
    if len(parts) == 1:
        return None
    return [Problem(problem.ring, pairs, problem.layout) for pairs in parts.values()]


def _short_and_long(block: Block) -> list[Block]:
    """Splits at the length that saves the most padding, if that is a third of the block or more."""
    limbs, width = block.coefficients, block.coefficients.shape[2]
    if width <= NARROW:
        return [block]
    signs = (limbs[:, :, -1:].view(np.int64) >> 63).view(np.uint64)
    lengths = ((limbs != signs).any(1) * np.arange(1, width + 1, dtype=np.int32)).max(1)
    ascending = np.sort(lengths)
    savings = np.arange(1, block.terms + 1) * (ascending[-1] - ascending)
    if 3 * savings.max() < block.terms * width:
        return [block]
    is_short = lengths <= ascending[savings.argmax()]
    return [block.take(np.flatnonzero(rows)).trimmed()[0] for rows in (is_short, ~is_short)]
