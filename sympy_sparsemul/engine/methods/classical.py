"""The classical product: every pair of terms, one block of the output at a time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from gmpy2 import mpz

from ... import _kernels
from ...packed.block import Block, block_from_sums
from ...packed.layout import Layout, factor_origins
from ...packed.limbs import (
    Limbs,
    concatenated,
    pack_one,
    signed_limbs,
    unpack_coefficients,
    unpack_keys,
)
from ...runtime import Run, TooLargeError, byte_size, too_large
from ..problem import Pair, Problem, Terms, count_pairs

# From this many limbs in both factors on, GMP's products beat the kernel's schoolbook.
GMP_LIMBS = 32

# A block's sums should fill about this many limbs, to stay in the second-level cache.
_BLOCK_LIMBS = 1 << 15
_MAX_BLOCK_PAIRS = 1 << 18
# Finding a block's pairs takes a step for each term of the factors, which the pairs must outweigh.
_PAIRS_PER_STEP = 8

# A dict entry with its key and the head of its value.
BOXED_TERM_BYTES = 300


def uses_gmp(f_height: int, g_height: int) -> bool:
    return signed_limbs(min(f_height, g_height)) >= GMP_LIMBS


def classical(problem: Problem, run: Run, expected_terms: int | None) -> Block:
    integers = problem.lifted()
    if uses_gmp(integers.f_height, integers.g_height):
        block = classical_on_numbers(integers.pairs, problem.layout, run, integers.term_bytes)
        return problem.lowered(Terms(block.keys, block.coefficients), run.threads)
    segments, f_at, g_at = [], 0, 0
    for f, g in integers.pairs:
        segments.append((f_at, f_at + f.terms, g_at, g_at + g.terms))
        f_at, g_at = f_at + f.terms, g_at + g.terms
    # Residues are reduced block by block, so that sums which vanish are never stored.
    modulus = problem.ring.characteristic if problem.ring.parts == 1 else 0
    product = multiply_segments(
        problem,
        integers.factors,
        np.array(segments, np.uint64),
        problem.pair_count,
        run,
        expected_terms,
        modulus,
    )
    return problem.block(product) if modulus else problem.lowered(product, run.threads)


def multiply_segments(
    problem: Problem,
    factors: Sequence[tuple[Terms, Terms]],
    segments: Limbs,
    pair_count: int,
    run: Run,
    expected_terms: int | None = None,
    modulus: int = 0,
) -> Terms:
    """Lifted factors are laid end to end. A segment is a range of f's rows and a range of g's."""
    f, g = factors[0] if len(factors) == 1 else map(_end_to_end, zip(*factors))
    sum_limbs = signed_limbs(problem.lifted_height)
    most_terms = min(pair_count, problem.layout.size)
    collisions = max(1, pair_count // max(1, expected_terms or most_terms))
    steps = min(len(f.keys) + len(g.keys), 16 * len(f.keys))
    cached_sums = _BLOCK_LIMBS // (sum_limbs + problem.layout.words)
    # Buffers for a large block pay for their page faults only if later blocks reuse them.
    block_pairs = min(
        cached_sums * collisions, max(cached_sums, pair_count // 16), _MAX_BLOCK_PAIRS
    )
    block_pairs = max(block_pairs, _PAIRS_PER_STEP * steps // (1 + sum_limbs // 8), 64)

    limit = run.memory.limit(most_terms * problem.term_bytes)
    max_terms = min(most_terms, limit // problem.term_bytes)
    product = _kernels.classical(
        *f,
        *g,
        segments,
        sum_limbs,
        pack_one(modulus) if modulus else None,
        block_pairs,
        min(expected_terms or 0, max_terms),
        max_terms,
        run.threads,
        run.reporter("classical"),
    )
    if product is None:
        raise _outgrown(limit)
    return Terms(*product)


def _end_to_end(factors: Sequence[Terms]) -> Terms:
    keys, coefficients = zip(*factors)
    return Terms(np.concatenate(keys), concatenated(coefficients))


def _outgrown(limit: int) -> TooLargeError:
    return too_large("the product", f"more than {byte_size(limit)}", limit)


def classical_on_numbers(pairs: Sequence[Pair], layout: Layout, run: Run, term_bytes: int) -> Block:
    """The classical product in GMP's arithmetic, for very long integers and boxed rationals."""
    box = any(block.boxed for pair in pairs for block in pair)

    def unpacked(block: Block, origin: dict[int, int]) -> tuple[tuple[Any, ...], tuple[Any, ...]]:
        values = block.numbers() if box else map(mpz, unpack_coefficients(block.coefficients))
        return tuple(unpack_keys(block.keys_in(layout, origin))), tuple(values)

    # The sums are held twice more while they are packed.
    term_bytes = 3 * term_bytes + BOXED_TERM_BYTES
    limit = run.memory.limit(count_pairs(pairs) * term_bytes)
    max_terms = min(limit // term_bytes, 1 << 62)
    sums: dict[int, Any] = {}
    done, total = 0, count_pairs(pairs)
    for f, g in pairs:
        (f_keys, f_values), second = map(unpacked, (f, g), factor_origins(f.layout, layout))
        # The kernel holds the GIL, so other threads get their turn between slices.
        step = max(1, 4096 // g.terms)
        for at in range(0, f.terms, step):
            first = f_keys[at : at + step], f_values[at : at + step]
            if not _kernels.accumulate_products(sums, *first, *second, max_terms):
                raise _outgrown(limit)
            done += len(first[0]) * g.terms
            run.report("classical", done / total)
    return block_from_sums(layout, sums, box)
