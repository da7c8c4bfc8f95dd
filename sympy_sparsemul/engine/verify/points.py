"""Choosing where to evaluate, so that a wrong product passes with at most a given chance."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from random import Random
from typing import NamedTuple

import gmpy2

from ..primes import uniform_prime
from .identity import Identity

# Folding the exponents pays once it shortens them by more than this.
_FOLDING_GAIN_BITS = 64
_PRIME_DRAWS = 200


class Point(NamedTuple):
    """An element of (Z/modulus)[y] / (y^len(value) - 1)."""

    modulus: int
    value: list[int]
    period: int
    """Unless 0, both sides are first taken modulo x^period - 1, as in the paper's VerifySP."""


def draw_points(identity: Identity, error_bits: float, rng: Random) -> Iterator[Point]:
    """A wrong product agrees at all the points with chance at most ``2**-error_bits``."""
    # Folding, the choice of a prime and the point itself each get a quarter of the chance; the
    # last quarter is for primes that are not prime.
    share = math.ceil(error_bits) + 2
    degree_bits, period = identity.layout.size.bit_length(), 0
    period_bits = share + (identity.difference_terms * degree_bits).bit_length() + 2
    if degree_bits > period_bits + _FOLDING_GAIN_BITS:
        period, degree_bits = _random_prime(rng, period_bits, share), period_bits

    if p := identity.ring.characteristic:
        length, repetitions = cheapest_extension(p, degree_bits, share)
        for _ in range(repetitions):
            yield Point(p, [rng.randrange(p) for _ in range(length)], period)
        return
    bits = share + max(degree_bits, identity.difference_bits().bit_length() + 2) + 1
    denominators = identity.denominators()
    for _ in range(_PRIME_DRAWS):
        q = _random_prime(rng, bits, share)
        if all(gmpy2.gcd(q, denominator) == 1 for denominator in denominators):
            yield Point(q, [rng.randrange(q)], period)
            return
    raise ArithmeticError("the random source gave only primes that divide a denominator")


def draw_unit(degree_bits: int, height: int, error_bits: float, rng: Random) -> tuple[int, int]:
    """A prime and a non-zero residue, at which a non-zero polynomial over Z within those bounds
    vanishes with chance at most ``2**-error_bits``."""
    share = math.ceil(error_bits) + 2
    q = _random_prime(rng, share + max(degree_bits, height.bit_length() + 2) + 1, share)
    return q, rng.randrange(1, q)


def _random_prime(rng: Random, bits: int, share: int) -> int:
    return uniform_prime(rng, bits, (share + bits.bit_length() + 3) // 2)


@lru_cache(maxsize=256)
def cheapest_extension(p: int, degree_bits: int, error_bits: int) -> tuple[int, int]:
    """A length and a number of repetitions.

    GF(p)[y] / (y^length - 1) maps onto GF(p^k), where k is the order of p modulo the length. So it
    serves as a large field, with no irreducible polynomial to find and no division to do.
    """
    best, best_cost = (0, 0), math.inf
    length = 1
    while (cost := product_cost(p, length)) < best_cost:
        if length * p.bit_length() > degree_bits and length != p:
            # Rounded down, so that the field is never taken for larger than it is.
            gain = (p ** _order(p, length)).bit_length() - 1 - degree_bits
            if gain > 0 and (repetitions := -(-error_bits // gain)) * cost < best_cost:
                best, best_cost = (length, repetitions), repetitions * cost
        length = int(gmpy2.next_prime(length))
    return best


def product_cost(p: int, length: int) -> float:
    """The cost of one step of the evaluation, in products of words."""
    limbs = (p.bit_length() + 63) // 64
    if length == 1:
        return 8 + 3 * limbs**2
    if (p - 1) ** 2 * (length + 1) < 1 << 16:
        return 40 + length**2 / 30
    return 30 + length**2 / 10 if p < 1 << 20 else 20 * length * limbs + (length * limbs) ** 2


def _order(p: int, length: int) -> int:
    return next(k for k in range(1, length + 1) if pow(p, k, length) == 1 % length)
