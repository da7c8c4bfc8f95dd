"""Small dense polynomials modulo an integer, as lists with the constant term first."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest

import gmpy2

from ..runtime.memory import require_for_gmp


def multiply(a: Sequence[int], b: Sequence[int], n: int) -> list[int]:
    """The product of two lists of residues, by Kronecker substitution."""
    slot = 2 * n.bit_length() + min(len(a), len(b)).bit_length()
    require_for_gmp((len(a) + len(b)) * (2 * slot + 64))
    digits = gmpy2.unpack(gmpy2.pack(list(a), slot) * gmpy2.pack(list(b), slot), slot)
    return [int(digit % n) for digit in digits] + [0] * (len(a) + len(b) - 1 - len(digits))


def subtract(a: Sequence[int], b: Sequence[int], n: int) -> list[int]:
    return [(x - y) % n for x, y in zip_longest(a, b, fillvalue=0)]


def remainder(a: Sequence[int], monic: Sequence[int], n: int) -> list[int]:
    """As many residues as the degree of ``monic``."""
    degree = len(monic) - 1
    tail = [(i - degree, c) for i, c in enumerate(monic[:-1]) if c]
    rest = [*a, *[0] * (degree - len(a))]
    for top in range(len(rest) - 1, degree - 1, -1):
        if leading := rest[top] % n:
            for offset, c in tail:
                rest[top + offset] -= leading * c
    return [c % n for c in rest[:degree]]


def multiply_modulo(a: Sequence[int], b: Sequence[int], monic: Sequence[int], n: int) -> list[int]:
    return remainder(multiply(a, b, n), monic, n)


def power(a: Sequence[int], exponent: int, monic: Sequence[int], n: int) -> list[int]:
    result = remainder(a if exponent else [1], monic, n)
    for bit in bin(exponent)[3:]:
        result = multiply_modulo(result, result, monic, n)
        if bit == "1":
            result = multiply_modulo(result, a, monic, n)
    return result


def _coprime(a: Sequence[int], monic: Sequence[int], p: int) -> bool:
    rest = list(a)
    while any(rest):
        while not rest[-1]:
            rest.pop()
        inverse = pow(rest[-1], -1, p)
        divisor = [c * inverse % p for c in rest]
        monic, rest = divisor, remainder(monic, divisor, p)
    return len(monic) == 1


def is_irreducible(monic: Sequence[int], p: int) -> bool:
    """Ben-Or's test: a factor of degree k divides y^(p^k) - y."""
    frobenius = [0, 1]
    for _ in range((len(monic) - 1) // 2):
        frobenius = power(frobenius, p, monic, p)
        if not _coprime(subtract(frobenius, [0, 1], p), monic, p):
            return False
    return True
