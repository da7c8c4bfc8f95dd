"""The answer of a program, from tables that are folded without any padding.

A table's size divides q - 1, so the steps can be run at the roots of unity. Each table has primes
and a dilation of its own, and the tables pass their terms to each other as integers.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from operator import mul
from random import Random

import numpy as np

from .... import _kernels
from ....packed.layout import Digit
from ....packed.limbs import concatenated, resized, signed_limbs
from ....runtime import Run, TooLargeError, rough_count
from ...circuit import Operation
from ...primes import (
    MAX_LENGTH,
    MIN_LENGTH,
    TRANSFORM_PRIME_BITS,
    primes_for,
    random_primes,
    table_prime,
    transform_length,
)
from ...problem import Terms
from ...program import Program
from . import MAX_ATTEMPTS, InterpolationError, first_verified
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
_DILATIONS = 4
_DRAWS, _CUBE_CELLS = 8, 1 << 13


def key_primes(program: Program) -> int:
    return primes_for(program.layout.size.bit_length() + _SPARE_KEY_BITS)


def needs_prime_sizes(program: Program) -> bool:
    """In one variable, every power of two sorts the terms in the same way."""
    return sum(map(bool, program.layout.weights)) < 2


def working_bytes(program: Program, threads: int) -> int:
    """What a table needs whatever its size: the rows of the machines, and the inputs' terms."""
    cells = [len(s.operands) for s in program.steps if s.operation >= Operation.DETERMINANT]
    rows = program.registers + max(cells, default=0) + 4 * len(program.inputs)
    listed = min(program.input_terms, 1 << 20) * 64 * (1 + threads)
    return 640 * rows * threads + 4 * program.input_terms + listed


def _multipliers(size: int, count: int, rng: Random) -> list[int]:
    """Of a few draws, the one that best spreads a small cube of exponents over the buckets.

    If two nearby exponents share a bucket, so does every pair that lies as they do.
    """
    side = int(min(size, _CUBE_CELLS) ** (1 / count)) if count else 0
    draws = [[rng.randrange(size) for _ in range(count)] for _ in range(_DRAWS if side > 2 else 1)]

    def spread(multipliers: list[int]) -> int:
        cube = reduce(np.add.outer, [np.arange(side) * each for each in multipliers])
        return int(np.count_nonzero(np.diff(np.sort((cube & size - 1).astype(np.uint32), None))))

    return max(draws, key=spread) if side > 2 else draws[0]


def _filled(
    program: Program,
    native: _kernels.Program,
    size: int,
    digits: list[Digit],
    counts: tuple[int, int],
    run: Run,
) -> _kernels.CircuitTable:
    """``counts`` are those of the primes, and of the ones among them that give the keys."""
    rng = run.random
    order = size * transform_length(2 * size) if size % 2 else size
    for _ in range(_DILATIONS):
        multipliers = _multipliers(size, len(digits), rng)
        shifts = [
            (sum(map(mul, offsets, multipliers)) if digits else shift) % size
            for _, offsets, shift in program.inputs
        ]
        primes = random_primes(rng, counts[0], order, ())
        table = _kernels.CircuitTable(native, size, digits, multipliers, primes, counts[1])
        if table.fill([rng.randrange(1, q) for q in primes], shifts, run.threads):
            return table
    raise InterpolationError("a divisor vanished at each of the points that were tried")


class Cascade:
    """Tables that take turns at peeling, until none has a lone term left."""

    def __init__(self) -> None:
        self._tables: list[tuple[_kernels.CircuitTable, int]] = []
        self._unseen: list[list[Terms]] = []
        self._found: list[Terms] = []
        self.gain = 0
        """The terms that the last table led to."""
        self.height = self.too_long = 0
        """The bits of the longest coefficient, and how many the last table could not read."""

    def add_table(self, table: tuple[_kernels.CircuitTable, int]) -> None:
        """It comes with the bits of the longest coefficient that it can read."""
        self._tables.append(table)
        self._unseen.append(list(self._found))
        self.too_long = self.gain = 0
        self._peel(len(self._tables) - 1)
        while waiting := [at for at, unseen in enumerate(self._unseen) if unseen]:
            for at in waiting:
                self._peel(at)

    def _peel(self, at: int) -> None:
        table, height = self._tables[at]
        keys, coefficients, too_long = table.peel(self._unseen[at], height)
        self._unseen[at] = []
        self.too_long += too_long * (at == len(self._tables) - 1)
        if len(keys):
            self.height = max(self.height, _kernels.height(coefficients))
            self._found.append(Terms(keys, coefficients))
            self.gain += len(keys)
            for other, unseen in enumerate(self._unseen):
                unseen += self._found[-1:] * (other != at)

    def found(self) -> int:
        return sum([len(terms.keys) for terms in self._found])

    def occupied(self) -> list[int]:
        return [table.occupied() for table, _ in self._tables]

    def take_terms(self, words: int, threads: int) -> Terms:
        """A term that was wrongly accepted has come again negated, and cancels here."""
        self._tables.clear()
        limbs = signed_limbs(self.height + 1)
        keys = np.concatenate([np.empty((0, words), np.uint64), *[f.keys for f in self._found]])
        values = [np.empty((0, 1, limbs), np.uint64)]
        values += [resized(f.coefficients, limbs) for f in self._found]
        self._found.clear()
        return Terms(*_kernels.collect_terms(keys, concatenated(values), threads))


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
        # A sum of terms that passes for one has a random coefficient, so a few mean nothing.
        if self.peeler.too_long > 2 * bool(self.peeler.found() and not self._least_height):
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
        spectra = sum([len(each.terms.keys) > 16 for each in self.program.inputs])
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
        return _filled(self.program, self.native, size, digits, counts, self.run), height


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


def dense_bytes(program: Program, threads: int) -> int:
    size, primes = transform_length(program.layout.size), primes_for(program.height + 1)
    return working_bytes(program, threads) + size * (24 * primes + 64)


def dense_answer(program: Program, run: Run) -> Terms:
    """One table with a bucket for every key. It is exact if the program's height is."""
    size = transform_length(program.layout.size)
    what = f"a dense result over a box of {rough_count(program.layout.size)} exponents"
    run.memory.require(dense_bytes(program, run.threads), what)
    if size > MAX_LENGTH:
        raise TooLargeError(f"{what} is past the limit of {MAX_LENGTH}")
    run.report("dense", 0.0)
    table = _filled(program, program.native(), size, [], (primes_for(program.height + 1), 0), run)
    run.report("dense", 0.9)
    return Terms(*table.every_term(run.threads))
