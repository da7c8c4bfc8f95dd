"""Primes for table sizes, for transforms and for the verifier, and the lengths of transforms."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import islice
from random import Random
from typing import NamedTuple

import gmpy2

# The kernels' range analysis needs transform primes in this interval.
_LOWEST, _HIGHEST = 704 << 40, 1023 << 40
TRANSFORM_PRIME_BITS = 49.45

# Each transform prime is 1 modulo the longest transform that it serves.
MIN_LENGTH, MAX_LENGTH = 128, 1 << 30
_ROOT_ORDERS = [m for m in range(257, 1024) if gmpy2.is_prime(m)]

# Draws for each bit of a prime before giving up, which happens with chance below e^-400.
_DRAWS_PER_BIT = 400


class PrimeSearchError(ArithmeticError):
    """Every suitable prime is already in use."""

    def __init__(self) -> None:
        super().__init__('the coefficients are too wide for transforms: use method="classical"')


class RootedPrime(NamedTuple):
    """A transform prime with a root of unity of small odd order."""

    value: int
    root: int
    order: int


def transform_length(positions: int) -> int:
    return max(MIN_LENGTH, 1 << (positions - 1).bit_length())


def primes_for(bits: int) -> int:
    """How many transform primes have a product above ``2**bits``."""
    return int(bits / TRANSFORM_PRIME_BITS) + 1


def _progression(step: int, start: float) -> Iterator[int]:
    """Each transform prime that is 1 modulo ``step``, downwards from a place in [0, 1)."""
    first, count = _LOWEST // step + 1, (_HIGHEST - _LOWEST) // step - 1
    offset = int(start * count)
    for i in range(count):
        candidate = (first + (offset - i - 1) % count) * step + 1
        if gmpy2.is_prime(candidate, 1):
            yield candidate


def _take(primes: Iterator[int], count: int) -> tuple[int, ...]:
    taken = tuple(islice(primes, count))
    if len(taken) < count:
        raise PrimeSearchError
    return taken


@lru_cache(maxsize=64)
def fixed_primes(count: int, length: int) -> tuple[int, ...]:
    """The same primes each time, which is all that an exact product needs."""
    return _take(_progression(length, 0), count)


def random_primes(rng: Random, count: int, length: int, used: Collection[int]) -> tuple[int, ...]:
    return _take((q for q in _progression(length, rng.random()) if q not in used), count)


def rooted_prime(rng: Random, length: int) -> RootedPrime:
    order = rng.choice(_ROOT_ORDERS)
    (q,) = _take(_progression(order * length, rng.random()), 1)
    roots = (int(gmpy2.powmod(base, q // order, q)) for base in range(2, q))
    return RootedPrime(q, next(root for root in roots if root != 1), order)


def table_prime(rng: Random, limit: int, used: Collection[int] = ()) -> int | None:
    """An unused prime a little below ``limit``; None if those above half of it are used up."""
    for start in (limit - rng.randrange(limit // 16 + 1), limit):
        for candidate in range(start - 1 | 1, limit // 2, -2):
            if candidate not in used and gmpy2.is_prime(candidate, 1):
                return candidate
    return None


def uniform_prime(rng: Random, bits: int, rounds: int) -> int:
    """A uniformly random prime of that many bits; composite with chance under bits / 4^rounds."""
    sieve = gmpy2.primorial(min(1000, 1 << bits - 2))
    for _ in range(_DRAWS_PER_BIT * bits):
        n = gmpy2.mpz(rng.getrandbits(bits - 1) | 1 << bits - 1 | 1)
        if gmpy2.gcd(n, sieve) == 1 and all(_passes(n, rng) for _ in range(rounds)):
            return int(n)
    raise ArithmeticError(f"the random source gave no prime of {bits} bits")


def _passes(n: gmpy2.mpz, rng: Random) -> bool:
    """One round of Miller and Rabin."""
    base = rng.randrange(2, int(n) - 1)
    return bool(gmpy2.gcd(n, base) == 1 and gmpy2.is_strong_prp(n, base))
