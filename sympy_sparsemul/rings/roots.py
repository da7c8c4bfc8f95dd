"""Roots of unity in small extensions of GF(p), for the twist."""

from __future__ import annotations

from functools import lru_cache
from math import log2
from random import Random
from typing import NamedTuple

import gmpy2

from . import univariate

_MAX_DEGREE = 64
# A draw succeeds with chance about 1 / degree, or better.
_DRAWS = 400 * _MAX_DEGREE


class Order(NamedTuple):
    """GF(p^degree) is the smallest extension with an element of this order."""

    order: int
    degree: int
    primes: tuple[int, ...]
    """Those that divide the order."""


@lru_cache(maxsize=64)
def twist_orders(p: int, bits: int, largest: int) -> tuple[Order, ...] | None:
    """Coprime orders up to ``largest`` with a product of at least ``2**bits``, or None.

    A twist costs its degree and tells the logarithm of its order: the best ratio goes first.
    """
    chosen: list[Order] = []
    used: set[int] = set()
    product = 1
    while product >> bits == 0:
        best, best_ratio = None, 0.0
        for degree in range(1, _MAX_DEGREE + 1):
            if log2(largest) / (degree + 1) <= best_ratio:
                break
            order, primes = 1, []
            for power, prime in _small_prime_powers(p, degree, largest):
                if prime not in used and order * power <= largest:
                    order *= power
                    primes.append(prime)
            if log2(order) / (degree + 1) > best_ratio:
                best, best_ratio = Order(order, degree, tuple(primes)), log2(order) / (degree + 1)
        if best is None:
            return None
        degree = next(k for k in range(1, best.degree + 1) if pow(p, k, best.order) == 1)
        chosen.append(best._replace(degree=degree))
        used.update(best.primes)
        product *= best.order
    return tuple(chosen)


@lru_cache(maxsize=16)
def _primorial(limit: int) -> gmpy2.mpz:
    return gmpy2.primorial(limit)


@lru_cache(maxsize=1024)
def _small_prime_powers(p: int, degree: int, largest: int) -> list[tuple[int, int]]:
    """The prime powers up to ``largest`` that divide p^degree - 1, largest first."""
    group = p**degree - 1
    rest, prime, powers = int(gmpy2.gcd(group, _primorial(largest))), 1, []
    while rest > 1:
        prime = rest if rest < prime**2 else int(gmpy2.next_prime(prime))
        if rest % prime == 0:
            rest, power = rest // prime, prime
            while power * prime <= largest and group % (power * prime) == 0:
                power *= prime
            powers.append((power, prime))
    return sorted(powers, reverse=True)


@lru_cache(maxsize=256)
def minimal_polynomial(p: int, twist: Order) -> tuple[int, ...]:
    """The minimal polynomial of some element of that order, constant term first."""
    order, degree, primes = twist
    rng = Random(order)
    field = _irreducible(p, degree, rng)
    one = univariate.remainder([1], field, p)
    for _ in range(_DRAWS):
        element = [rng.randrange(p) for _ in range(degree)]
        root = univariate.power(element, (p**degree - 1) // order, field, p)
        if any(root) and all(univariate.power(root, order // q, field, p) != one for q in primes):
            powers = [one]
            while len(powers) < 2 * degree:
                powers.append(univariate.multiply_modulo(powers[-1], root, field, p))
            return _recurrence([power[0] for power in powers], p)
    raise ArithmeticError(f"found no element of order {order} in GF({p}^{degree})")


def _irreducible(p: int, degree: int, rng: Random) -> list[int]:
    for draw in range(_DRAWS):
        # A short tail makes remainders cheap.
        tail = min(degree, 3 + draw // degree)
        candidate = [rng.randrange(p) for _ in range(tail)] + [0] * (degree - tail) + [1]
        if univariate.is_irreducible(candidate, p):
            return candidate
    raise ArithmeticError(f"found no irreducible polynomial of degree {degree} over GF({p})")


def _recurrence(sequence: list[int], p: int) -> tuple[int, ...]:
    """The monic polynomial of the shortest linear recurrence, by Berlekamp and Massey."""
    current, fallback, fallback_error, length = [1], [0, 1], 1, 0
    for at in range(len(sequence)):
        error = sum(c * value for c, value in zip(current, sequence[at::-1])) % p
        if error:
            factor = error * pow(fallback_error, -1, p)
            mended = univariate.subtract(current, [factor * c for c in fallback], p)
            if 2 * length <= at:
                fallback, fallback_error, length = current, error, at + 1 - length
            current = mended
        fallback = [0, *fallback]
    return tuple(reversed((current + [0] * length)[: length + 1]))
