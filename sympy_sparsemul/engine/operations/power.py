"""Refusing a hopeless power before its first step."""

from __future__ import annotations

import math

import numpy as np

from ...packed.block import Block
from ...packed.limbs import unpack_coefficients
from ...runtime.run import Run, rough_count
from ..polynomial import Polynomial

_SAMPLED_TERMS = 24


def require_room_for_power(f: Polynomial, n: int, run: Run) -> None:
    """For an exponent below the characteristic, if any, in a ring without zero divisors.

    A support of dimension d has C(n + d, d) sums of n exponents at the least, and over Q the
    largest coefficient grows at least like the n-th power of the Euclidean norm.
    """
    if not f.ring.domain or n < 8:
        return
    rows = [np.arange(0, block.terms, block.terms // _SAMPLED_TERMS + 1) for block in f.blocks]
    sample = f._replace(blocks=tuple(map(Block.take, f.blocks, rows)))
    terms = math.comb(n + (rank := _dimension(sample)), rank)
    bits = 0
    block = sample.blocks[0]
    if not f.ring.characteristic and not f.ring.modulus and not block.boxed:
        squares = sum(c * c for c in unpack_coefficients(block.coefficients))
        bits = n * int(32 * math.log2(squares)) // 64
        bits += n * (block.denominator.bit_length() - 1) // terms
    run.require_memory(
        terms * (16 + bits // 8), f"a power with about {rough_count(terms)} terms or more"
    )


def _dimension(f: Polynomial) -> int:
    """Of the affine hull of the exponents, computed modulo a prime, which can only lower it."""
    prime = (1 << 61) - 1
    used = sorted({axis.variable for block in f.blocks for axis in block.layout.axes})
    first, *others = f.unpack()[0]
    rows = [[(exponent[v] - first[v]) % prime for v in used] for exponent in others]
    rank = 0
    while rows := [row for row in rows if any(row)]:
        pivot = rows.pop()
        at = next(i for i, value in enumerate(pivot) if value)
        rows = [[(x * pivot[at] - y * row[at]) % prime for x, y in zip(row, pivot)] for row in rows]
        rank += 1
    return rank
