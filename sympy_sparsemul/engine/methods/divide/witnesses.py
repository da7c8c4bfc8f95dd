"""Certain proofs that a divisor does not divide, for less than the division would cost.

If f = g q, the same holds for the images in one variable and modulo any number. Over Z this needs
a primitive g, so that q has no denominator.
"""

from __future__ import annotations

import gmpy2
import numpy as np
from numpy.typing import NDArray

from .... import _kernels
from ....packed.limbs import pack_one, unpack_coefficients, unpack_keys
from ....rings import univariate
from ....runtime import NotDivisibleError, Run
from ...problem import Terms
from .division import Division

# A polynomial has one root modulo a prime on average, and these are small enough to try them all.
_PRIMES = [p for p in range(100, 500) if gmpy2.is_prime(p)]
_PRIMES_FOR_A_ROOT, _LAST_ROUNDS, _HIGHEST_ORDER = 24, 6, 32
_PIECE_TERMS = 1 << 15
_MOST_PRODUCTS = 2e7


class Witnesses:
    def __init__(self, division: Division, run: Run) -> None:
        self._division, self._run, ring = division, run, division.ring
        n, self._orders = ring.characteristic, 0
        primes = [p for p in range(2, _PRIMES[-1]) if n % p == 0 and gmpy2.is_prime(p)] if n else []
        self._primes = [] if ring.modulus else primes if n else list(_PRIMES)

    def search(self, is_last_chance: bool = False) -> None:
        """Raises if it finds one. Each call tries further primes."""
        # Each order takes a pass over the dividend, and the higher ones are seldom needed.
        self._orders = orders = _HIGHEST_ORDER if is_last_chance else self._orders + 1
        for _ in range(_LAST_ROUNDS if is_last_chance else 1):
            for _ in range(min(_PRIMES_FOR_A_ROOT, len(self._primes))):
                # The smaller ones are cheaper.
                at = self._run.random.randrange(min(16, len(self._primes)))
                if self._compare_roots(self._primes.pop(at), orders):
                    break
        if is_last_chance and not self._division.ring.modulus:
            self._compare_remainder()

    def _compare_roots(self, p: int, orders: int) -> bool:
        """At a root of g of some order, f has one of that order too. False if g has no root."""
        division = self._division
        powers = _powers_of_a_generator(p)
        roots = np.arange(p - 1)
        for order in range(min(p, orders)):
            roots = roots[_values(division.g, order, roots, powers) == 0]
            if not len(roots):
                return order > 0
            if _values(division.f, order, roots, powers).any():
                raise NotDivisibleError(f"it has a root modulo {p} that the dividend lacks")
        return True

    def _compare_remainder(self) -> None:
        """For a divisor of low degree, the remainder of each power comes by squaring."""
        division = self._division
        n = division.ring.characteristic or (1 << 61) - 1
        f, g, span = division.f, division.g, division.span
        steps = len(f.keys) * division.layout.size.bit_length()
        if (
            steps * (span + 8) * (len(g.keys) + 8) > _MOST_PRODUCTS
            or gmpy2.gcd(division.lead, n) > 1
        ):
            return
        monic, scale = [0] * (span + 1), pow(division.lead, -1, n)
        for key, value in zip(unpack_keys(g.keys), unpack_coefficients(g.coefficients)):
            monic[key - division.lead_key + span] = value * scale % n
        # A Laurent quotient could need the variable's inverse, which exists only then.
        if gmpy2.gcd(monic[0], n) > 1:
            return
        rest = [0] * span
        for key, value in zip(unpack_keys(f.keys), unpack_coefficients(f.coefficients)):
            power = univariate.power([0, 1], key, monic, n)
            rest = [(a + value * b) % n for a, b in zip(rest, power)]
        if any(rest):
            raise NotDivisibleError("a remainder is left")


def _powers_of_a_generator(p: int) -> NDArray[np.int64]:
    factors = [r for r in range(2, p) if (p - 1) % r == 0]
    base = next(b for b in range(1, p) if all(pow(b, (p - 1) // r, p) != 1 for r in factors))
    return np.array([pow(base, k, p) for k in range(p - 1)])


def _values(
    f: Terms, order: int, logarithms: NDArray[np.int64], powers: NDArray[np.int64]
) -> NDArray[np.int64]:
    """Of that Euler derivative of f, modulo p, at the points with those logarithms."""
    p = len(powers) + 1
    folded = np.zeros(p - 1)
    weights = np.array([pow(e, order, p) for e in range(p)], float)
    for at in range(0, len(f.keys), _PIECE_TERMS):
        keys, coefficients = (array[at : at + _PIECE_TERMS] for array in f)
        values = _kernels.reduce(coefficients, pack_one(p), 1).ravel().view(np.int64).astype(float)
        if order:
            values *= weights[_kernels.key_residues(keys, p, 1).view(np.int64)]
        buckets = _kernels.key_residues(keys, p - 1, 1).view(np.int64)
        folded = (folded + np.bincount(buckets, values, p - 1)) % p
    exponents = np.flatnonzero(folded)
    table = powers[np.outer(logarithms, exponents) % (p - 1)]
    return np.asarray(table @ folded[exponents].astype(np.int64) % p)
