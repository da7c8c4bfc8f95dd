"""Interpolating a program: the size and the primes of each table, and the attempts."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from .... import _kernels
from ....packed.limbs import signed_limbs
from ....runtime import Run
from ...circuit import Operation
from ...primes import (
    MAX_LENGTH,
    MIN_LENGTH,
    TRANSFORM_PRIME_BITS,
    primes_for,
    table_prime,
)
from ...problem import Terms
from ...program import Program
from . import MAX_ATTEMPTS, InterpolationError, first_verified
from .cascade import Cascade
from .point_tables import FEW_TERMS, filled_table, working_bytes
from .tables import Search, peel

# A coefficient that has wrapped around passes for a short one with chance 2^-this. Other tables
# then show what it lacks.
_MARGIN_BITS = 6
# Keys this much shorter than their primes make a sum of terms seldom pass for one.
_SPARE_KEY_BITS = 2
# A prime size needs primes that are 1 modulo twice its square, and those grow scarce.
LARGEST_PRIME_TABLE = 1 << 19
# Powers of two are taken not to tell the terms apart after so many tables in a row that reveal
# little, or after one that has room and yet reveals nothing.
_STALLED = 5


def key_primes(program: Program) -> int:
    return primes_for(program.layout.size.bit_length() + _SPARE_KEY_BITS)


def needs_prime_sizes(program: Program) -> bool:
    """In one variable, every power of two sorts the terms in the same way."""
    return sum(map(bool, program.layout.weights)) < 2


class CircuitFolding:
    """The ``Source`` and the ``Folding`` of a program, over all the attempts."""

    stride, smallest_table = 1, 0
    # Full supports in few variables collide in whole families, which fuller tables do not peel.
    shares: Sequence[float] = (1.0,)

    def __init__(
        self, program: Program, is_answer: Callable[[Terms], bool], prime_sizes: bool, run: Run
    ) -> None:
        self.program, self.native, self.run = program, program.native(), run
        self.layout, self.is_answer, self.prime_sizes = program.layout, is_answer, prime_sizes
        self.max_terms = program.max_terms
        # Long inputs make tables larger for free, but only while those stay in the cache.
        self.input_terms = min(program.input_terms, 1 << 20)
        self._is_bounded = program.steps[-1].operation != Operation.QUOTIENT
        self._least_height, self._height = 0, program.height
        self.peeler = Cascade()

    def restart(self) -> None:
        self._height, self.peeler = self.height(), Cascade()

    def height(self) -> int:
        """The bits of a coefficient that the next table should be able to read."""
        # A sum of terms that passes for one has a random coefficient, so a few that are too long
        # count only once nothing else is found.
        if self.peeler.too_long > 2 * bool(self.peeler.gain):
            height = (4 if self._least_height else 2) * self._height
        else:
            # The first terms to be alone are at the rim, where coefficients tend to be short.
            likely = max(3 * self.peeler.height // 2 + 16, self._least_height)
            height = min(likely, self._height) if self.peeler.found() else self._height
        return min(height, self.program.height) if self._is_bounded else height

    def _primes(self, height: int) -> tuple[int, int]:
        """How many serve that height, and the height that they really serve."""
        count = max(primes_for(height + 1 + _MARGIN_BITS), key_primes(self.program))
        if self._is_bounded and count >= (enough := primes_for(self.program.height + 1)):
            return max(enough, key_primes(self.program)), self.program.height
        return count, int(count * TRANSFORM_PRIME_BITS) - 1 - _MARGIN_BITS

    @property
    def row_bytes(self) -> int:
        return 8 * (self._primes(self.height())[0] + key_primes(self.program))

    @property
    def term_bytes(self) -> int:
        return 8 * (self.layout.words + signed_limbs(self.height()))

    @property
    def transform_bytes(self) -> int:
        spectra = sum([len(each.terms.keys) > FEW_TERMS for each in self.program.inputs])
        return 16 + self.prime_sizes * (96 + 16 * spectra)

    def table_size(self, wanted: float, used: Sequence[int], idle: int) -> int:
        is_repeat = (
            len(used) > 1 and not self.peeler.gain and 2 * self.peeler.occupied()[-1] < used[-1]
        )
        self.prime_sizes |= (is_repeat or idle >= _STALLED) and not self.peeler.too_long
        size = min(1 << round(np.log2(max(wanted, MIN_LENGTH))), MAX_LENGTH)
        if not self.prime_sizes:
            return size
        size = min(max(size, 2 * MIN_LENGTH), LARGEST_PRIME_TABLE)
        while (prime := table_prime(self.run.random, size, used)) is None:
            size *= 2
        return prime

    def table(self, size: int) -> tuple[_kernels.CircuitTable, int]:
        count, height = self._primes(wanted := self.height())
        if wanted > self._height:
            self._least_height = self._height + 1
        self._height, layout = height, self.layout
        digits = [] if size % 2 else [d for d, w in zip(layout.digits, layout.weights) if w]
        counts = count, key_primes(self.program)
        return filled_table(self.program, self.native, size, digits, counts, self.run), height


def interpolate_program(
    folding: CircuitFolding, expected_terms: int, affordable: Callable[[int], bool]
) -> Terms:
    """Raises GaveWay once the answer turns out to have a number of terms that is not affordable."""
    program, run = folding.program, folding.run
    run.memory.require(working_bytes(program, run.threads), "computing at many points")
    # A smaller table would take as long, for reading the inputs.
    least = min(program.input_terms // (4 * len(program.inputs)), program.max_terms, 1 << 15)
    search = Search(expected_terms, affordable, max(least, MIN_LENGTH // 2))
    for _ in range(MAX_ATTEMPTS):
        if peel(folding, folding, search, run):
            candidate = folding.peeler.take_terms(program.layout.words, run.threads)
            if verified := first_verified(folding, [candidate]):
                return verified
        folding.restart()
        folding.prime_sizes = True
        search.smallest_table *= 2
    raise InterpolationError
