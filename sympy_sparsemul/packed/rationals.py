"""Keeping rationals about as small as their values: in lowest terms, or else boxed."""

from __future__ import annotations

from collections.abc import Iterable

import gmpy2
import numpy as np

from .. import _kernels
from ..runtime.memory import require_for_gmp
from .block import SCRATCH_COPIES, Block, boxed_block
from .limbs import pack_coefficients, pack_one, unpack_coefficients

# A common denominator may have this many bits, plus this many times the bits of a mean term.
_FREE_BITS, _TOLERATED_GROWTH = 512, 8
_SAMPLED_TERMS = 5


def tolerated_bits(mean_bits: float) -> float:
    """The longest common denominator that terms of this mean length are better off sharing."""
    return _FREE_BITS + _TOLERATED_GROWTH * mean_bits


def common_denominator(denominators: Iterable[int], most_bits: float = np.inf) -> int | None:
    """Their least common multiple, or None as soon as it is known to be longer than that."""
    distinct = set(denominators)
    if len(distinct) == 1 and max(distinct).bit_length() <= most_bits:
        return max(distinct)
    bits = min(sum([each.bit_length() for each in distinct]), 2 * most_bits)
    require_for_gmp(SCRATCH_COPIES * bits / 8)
    common = 1
    for denominator in distinct:
        if denominator.bit_length() > most_bits:
            return None
        if (common := gmpy2.lcm(common, denominator)).bit_length() > most_bits:
            return None
    return int(common)


def least_multiple(denominators: Iterable[int]) -> int:
    return common_denominator(denominators) or 1


def denominators_of(block: Block) -> list[int]:
    return [int(c.denominator) for c in block.numbers()] if block.boxed else [block.denominator]


def unboxed(block: Block) -> Block:
    """The same terms over one denominator."""
    if not block.boxed:
        return block
    ratios = [(int(c.numerator), int(c.denominator)) for c in block.numbers()]
    common = least_multiple([b for _, b in ratios])
    numerators = [a * (common // b) for a, b in ratios]
    return Block(block.layout, block.keys, pack_coefficients(numerators), common)


def settled(block: Block) -> Block:
    """The block in lowest terms, or boxed if its terms need little of its denominator."""
    if block.denominator == 1:
        return block
    require_for_gmp(8 * block.number_limbs * SCRATCH_COPIES)
    block = in_lowest_terms(block)
    bits = block.denominator.bit_length()
    if bits > _FREE_BITS and block.coefficients.shape[1] == 1:
        stride = block.terms // _SAMPLED_TERMS + 1
        sample = unpack_coefficients(block.coefficients[stride // 2 :: stride].copy())
        ratios = (gmpy2.mpq(value, block.denominator) for value in sample)
        own_bits = sum([c.numerator.bit_length() + c.denominator.bit_length() for c in ratios])
        if bits > tolerated_bits(own_bits / len(sample)):
            return boxed_block(block.layout, block.keys, block.numbers())
    return block


def in_lowest_terms(block: Block) -> Block:
    # The terms at the ends mostly have the extreme denominators, and so show that nothing cancels.
    coefficients, step = block.coefficients, _SAMPLED_TERMS
    shared, at = gmpy2.gcd(block.denominator, *unpack_coefficients(coefficients[[0, -1]])), 1
    while shared.bit_length() >= 64 and at < block.terms:
        shared = gmpy2.gcd(shared, *unpack_coefficients(coefficients[at : at + step]))
        at += step
    if 1 < shared < 1 << 63:
        remainders = _kernels.reduce(coefficients, pack_one(int(shared)), 1)
        shared = int(np.gcd.reduce(remainders[remainders != 0], initial=int(shared)))
    if shared == 1:
        return block
    if shared < 1 << 63:
        quotients = _kernels.divide_exactly(coefficients, shared)
    else:
        numerators = unpack_coefficients(coefficients)
        require_for_gmp(8 * (block.number_limbs + 8) * (SCRATCH_COPIES + len(numerators)))
        values = [int(gmpy2.divexact(value, shared)) for value in numerators]
        quotients = pack_coefficients(values, coefficients.shape[1])
    denominator = int(gmpy2.divexact(block.denominator, shared))
    return Block(block.layout, block.keys, quotients, denominator).trimmed()[0]
