"""One table of a program's answer, folded without any padding.

Its size divides q - 1, so the steps can be run at the roots of unity.
"""

from __future__ import annotations

from functools import reduce
from operator import mul
from random import Random

import numpy as np

from .... import _kernels
from ....packed.layout import Digit
from ....runtime import Run, TooLargeError, rough_count
from ...circuit import Operation
from ...primes import (
    MAX_LENGTH,
    primes_for,
    random_primes,
    transform_length,
)
from ...problem import Terms
from ...program import Program
from . import InterpolationError

FEW_TERMS = 16
"""As in ``_kernels/circuit/points.cpp``: an input this short needs no transform of prime size."""
_DILATIONS = 4
_DRAWS, _CUBE_CELLS = 8, 1 << 13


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


def filled_table(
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
    table = filled_table(
        program, program.native(), size, [], (primes_for(program.height + 1), 0), run
    )
    run.report("dense", 0.9)
    return Terms(*table.every_term(run.threads))
