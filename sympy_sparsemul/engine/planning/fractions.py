"""Rationals with unrelated denominators, whose common denominator would dwarf every term."""

from __future__ import annotations

from collections.abc import Sequence

from ...packed.block import Block
from ...packed.layout import Layout
from ...rings import QQ
from ...runtime import Run, rough_count
from ..methods.classical import BOXED_TERM_BYTES
from ..primes import primes_for
from ..problem import Pair, count_pairs
from .sampling import countable_problem, sample_product

# Nanoseconds for a boxed pair, and for a cleared term: for each prime, and for each pair of primes
# in the Chinese remainder step and the final gcd.
_PAIR_TIME, _PRIME_TIME, _SQUARED_TIME = 600, 150, 3
_FEW_PAIRS = 10_000


def has_boxed(pairs: Sequence[Pair]) -> bool:
    return any(f.boxed or g.boxed for f, g in pairs)


def stays_boxed(pairs: Sequence[Pair], layout: Layout, run: Run) -> bool:
    """Whether to multiply term by term on rationals. Raises if the product cannot fit."""
    if not has_boxed(pairs):
        return False
    pair_count, method = count_pairs(pairs), run.settings.method
    blocks = [block for pair in pairs for block in pair]
    bits = sum(map(_cleared_bits, blocks))
    inputs = sum(block.terms for block in blocks)
    boxed = method in ("auto", "classical")
    if boxed and pair_count > _FEW_PAIRS:
        terms = sample_product(countable_problem(QQ, pairs, layout, run), run).terms
        primes = primes_for(bits)
        cleared_time = (inputs + terms) * primes * (_PRIME_TIME + _SQUARED_TIME * primes)
        may_interpolate = method == "auto" and run.settings.epsilon > 0
        boxed = not may_interpolate or pair_count * _PAIR_TIME < cleared_time
        need = terms * (boxed_term_bytes(pairs) + BOXED_TERM_BYTES)
        run.memory.require(need, f"a product of about {rough_count(terms)} terms")
    if not boxed:
        run.memory.require(inputs * bits // 4, "clearing the denominators")
    return boxed


def boxed_term_bytes(pairs: Sequence[Pair]) -> int:
    return 8 * max(f.coefficient_limbs + g.coefficient_limbs for f, g in pairs) // 4


def _cleared_bits(block: Block) -> int:
    if not block.boxed:
        return 64 * block.coefficient_limbs
    return sum(d.bit_length() for d in {value.denominator for value in block.coefficients})
