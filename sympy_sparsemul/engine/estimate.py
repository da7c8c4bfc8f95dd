"""The number of terms of a product, from one exactly computed residue class of its exponents."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import powmod
from numpy.typing import NDArray

from .. import _kernels
from ..packed.block import Block
from ..packed.layout import Layout
from ..packed.limbs import pack_coefficients
from ..rings import Ring
from ..rings.lift import reduce_integers
from .classical import multiply_segments
from .primes import table_prime, uniform_prime
from .problem import Pair, Problem, Terms
from .run import Run

# The class takes a pair for every two input terms, which costs about what sorting those does.
# Where the product is large enough to pay for it, the class takes a few more.
_FEWEST_PAIRS, _AMPLE_PAIRS, _AFFORDABLE_SHARE = 2048, 16384, 512
_FEWEST_CLASSES, _MOST_CLASSES = 16, 1 << 31
_DRAWS, _CROWDING = 6, 2
# Longer sums are sampled modulo a prime.
_EXACT_BITS = 320


class Estimate(NamedTuple):
    classes: int
    hits: int
    """How many of the product's terms are in one of the classes."""
    lifted_hits: int
    """How many terms that class has before coefficients are reduced into the ring."""

    @property
    def terms(self) -> int:
        return self._scaled(self.hits)

    @property
    def lifted_terms(self) -> int:
        return self._scaled(self.lifted_hits)

    def _scaled(self, hits: int) -> int:
        return hits * self.classes or self.classes // 2


def sample_product(problem: Problem, run: Run, effort: int = 1) -> Estimate:
    """Costs about ``effort`` times the input, and sees cancellation."""
    if not problem.ring.characteristic and problem.height > _EXACT_BITS:
        image = modular_image(problem.ring, problem.pairs, problem.layout, run)
        estimate = sample_product(image, run, effort)
        return estimate._replace(lifted_hits=estimate.hits)
    budget = min(problem.pair_count // _AFFORDABLE_SHARE, _AMPLE_PAIRS)
    budget = effort * max(budget, problem.input_terms // 2, _FEWEST_PAIRS)
    limit = min(max(problem.pair_count // budget, _FEWEST_CLASSES), _MOST_CLASSES)
    integers = problem.lifted()
    for _ in range(_DRAWS):
        classes = table_prime(run.random, limit) or limit
        factors, segments = _pairs_in_class(integers, classes, run.random.randrange(classes))
        sizes = (segments[:, 1] - segments[:, 0]) * (segments[:, 3] - segments[:, 2])
        # Exponents that agree modulo this prime crowd a few classes and leave the rest empty.
        if 1 / _CROWDING <= sizes.sum() * classes / problem.pair_count <= _CROWDING:
            break
        limit = min(2 * limit, _MOST_CLASSES)
    lifted = multiply_segments(problem, factors, segments.view(np.uint64), int(sizes.sum()), run)
    return Estimate(classes, problem.lowered(lifted, 1).terms, len(lifted.keys))


def modular_image(ring: Ring, pairs: Sequence[Pair], layout: Layout, run: Run) -> Problem:
    """In characteristic 0: the product modulo a random prime, which has as many terms but for
    rare accidents."""
    p = uniform_prime(run.random, 61, 4)

    def residues(numbers: Iterable[Any]) -> list[int]:
        return [int(c.numerator * powmod(c.denominator, p - 2, p) % p) for c in numbers]

    def image(block: Block) -> Block:
        if block.boxed:
            return Block(block.layout, block.keys, pack_coefficients(residues(block.coefficients)))
        return block._replace(coefficients=reduce_integers(block.coefficients, p))

    image_ring = Ring(p, modulus=tuple(residues(ring.modulus)))
    return Problem(image_ring, [(image(f), image(g)) for f, g in pairs], layout)


def _pairs_in_class(
    problem: Problem, classes: int, wanted: int
) -> tuple[list[tuple[Terms, Terms]], NDArray[np.int64]]:
    factors, segments, f_at, g_at = [], [], 0, 0
    for f, g in problem.factors:
        (f, f_residues), (g, g_residues) = _by_residue(f, classes), _by_residue(g, classes)
        starts = np.flatnonzero(np.diff(f_residues, prepend=-1))
        partners = (wanted - f_residues[starts]) % classes
        columns = np.empty((len(starts), 4), np.int64)
        columns[:, 0], columns[:-1, 1], columns[-1, 1] = starts, starts[1:], len(f_residues)
        columns[:, 2] = np.searchsorted(g_residues, partners)
        columns[:, 3] = np.searchsorted(g_residues, partners, "right")
        factors.append((f, g))
        segments.append(columns[columns[:, 2] < columns[:, 3]] + (f_at, f_at, g_at, g_at))
        f_at, g_at = f_at + len(f_residues), g_at + len(g_residues)
    return factors, np.concatenate(segments)


def _by_residue(factor: Terms, classes: int) -> tuple[Terms, NDArray[np.int64]]:
    """Ordered by residue, and by key within a residue."""
    tagged = _kernels.key_residues(factor.keys, classes, 1).view(np.int64) << 32
    tagged |= np.arange(len(tagged))
    tagged.sort()
    rows = tagged & 0xFFFFFFFF
    return Terms(factor.keys.take(rows, 0), factor.coefficients.take(rows, 0)), tagged >> 32
