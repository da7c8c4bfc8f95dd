"""Packed coefficients to plain integers, and products of those back into the ring."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from math import lcm

from .. import _kernels
from ..packed.limbs import Limbs, pack_one, times_matrix
from . import univariate
from .ring import Ring


def join_components(coefficients: Limbs, slot: int) -> Limbs:
    """Kronecker packing: the generator becomes ``2**slot``."""
    return times_matrix(coefficients, [[1 << slot * i] for i in range(coefficients.shape[1])])


def reduce_integers(coefficients: Limbs, n: int, threads: int = 1) -> Limbs:
    """Residues in [0, n); unchanged if n is 0."""
    return _kernels.reduce(coefficients, pack_one(n), threads) if n else coefficients


@lru_cache(maxsize=64)
def reduction_matrix(
    modulus: tuple[int | Fraction, ...], n: int, rows: int
) -> tuple[list[list[int]], int]:
    """The first powers of the generator modulo ``modulus`` and n, and their common denominator."""
    power: Sequence[int | Fraction] = [1] + [0] * (len(modulus) - 2)
    matrix = []
    for _ in range(rows):
        matrix.append(power)
        power = [c - power[-1] * m for c, m in zip([0, *power], modulus[:-1])]
        if n:
            power = [c % n for c in power]
    denominator = lcm(*[c.denominator for row in matrix for c in row])
    return [[int(c * denominator) for c in row] for row in matrix], denominator


def reduce_polynomials(
    coefficients: Limbs, modulus: Sequence[int | Fraction], n: int, threads: int = 1
) -> tuple[Limbs, int]:
    """Components modulo a monic polynomial and n, and the denominator that this brings in."""
    if coefficients.shape[1] == 1:
        return reduce_integers(coefficients, n, threads), 1
    matrix, denominator = reduction_matrix(tuple(modulus), n, coefficients.shape[1])
    if coefficients.shape[2] > 1:
        coefficients = reduce_integers(coefficients, n, threads)
    return reduce_integers(times_matrix(coefficients, matrix, threads), n, threads), denominator


def lower(ring: Ring, products: Limbs, slot: int, threads: int = 1) -> tuple[Limbs, int]:
    """Ring elements from sums of products of joined components, and their denominator."""
    if ring.parts > 1:
        products = _kernels.split_slots(products, slot, 2 * ring.parts - 1, threads)
    return reduce_polynomials(products, ring.modulus, ring.characteristic, threads)


def frobenius(ring: Ring, coefficients: Limbs) -> Limbs:
    """Each coefficient to the power p, the ring's prime characteristic."""
    if ring.parts == 1:
        return coefficients
    return reduce_integers(times_matrix(coefficients, _frobenius_matrix(ring)), ring.characteristic)


@lru_cache(maxsize=16)
def _frobenius_matrix(ring: Ring) -> list[list[int]]:
    p, modulus = ring.characteristic, [int(c) for c in ring.modulus]
    image = univariate.power([0, 1], p, modulus, p)
    matrix = [univariate.remainder([1], modulus, p)]
    while len(matrix) < ring.parts:
        matrix.append(univariate.multiply_modulo(matrix[-1], image, modulus, p))
    return matrix
