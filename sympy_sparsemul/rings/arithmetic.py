"""Arithmetic on single ring elements."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from gmpy2 import mpq, mpz, powmod

from ..runtime import shown
from .elements import encode
from .ring import Ring


class NotAUnitError(ValueError, ZeroDivisionError):
    """A ring element has no inverse."""

    def __init__(self, value: object, ring: Ring, need: str = "") -> None:
        super().__init__(value, ring, need)

    def __str__(self) -> str:
        value, ring, need = self.args
        value = value.numerator if getattr(value, "denominator", 0) == 1 else value
        return f"{need and need + ', and '}{shown(value)} has no inverse in {ring}"


class Arithmetic(NamedTuple):
    """On GMP's numbers, or on tuples of them if the ring has a generator."""

    times: Callable[[Any, Any], Any]
    plus: Callable[[Any, Any], Any]
    power: Callable[[Any, int], Any]
    """The exponent is not negative."""


def arithmetic_of(ring: Ring) -> Arithmetic:
    n = mpz(ring.characteristic)
    if ring.modulus:
        return Arithmetic(partial(_times, ring), partial(_plus, n), partial(_power, ring))
    if n:
        return Arithmetic(lambda a, b: a * b % n, operator.add, lambda a, e: powmod(a, e, n))
    # GMP takes no long exponent, even for these.
    return Arithmetic(
        operator.mul, operator.add, lambda a, e: a ** (min(e, 2 + e % 2) if abs(a) in (0, 1) else e)
    )


def as_element(ring: Ring, value: Any) -> Any:
    """From any type that a coefficient may have."""
    components, parts, denominator = encode(ring, [value])
    if parts:
        components = [mpq(c, denominator) if ring.rational else mpz(c) for c in components]
    return tuple(components) if ring.modulus else components[0]


def as_value(ring: Ring, element: Any) -> Any:
    """In the types that a result has."""
    if ring.modulus:
        return tuple([as_value(ring.base, c) for c in element])
    if ring.rational:
        return Fraction(int(element.numerator), int(element.denominator))
    return int(element % ring.characteristic if ring.characteristic else element)


def inverse(ring: Ring, element: Any) -> Any:
    try:
        if not ring.modulus:
            return as_element(ring, 1 / mpq(element))
        if ring.characteristic and ring.is_domain and any(element):
            return _power(ring, element, ring.characteristic**ring.parts - 2)
        # The inverse over Q is the one in this ring, if its denominators are units here.
        return as_element(ring, _rational_inverse(element, ring.modulus))
    except (ValueError, ZeroDivisionError):
        raise NotAUnitError(as_value(ring, element), ring) from None


def _rational_inverse(element: Sequence[Any], modulus: Sequence[Any]) -> list[Any]:
    """Euclid's algorithm, which keeps each remainder with its cofactor of the element."""
    degree = len(modulus) - 1
    a, u = list(map(mpq, modulus)), [mpq(0)] * degree
    b, v = list(map(mpq, element)), [mpq(1), *u[1:]]
    while True:
        while b and not b[-1]:
            b.pop()
        if len(b) <= 1:
            return [c / sum(b) for c in v]
        while len(a) >= len(b):
            shift, factor = len(a) - len(b), a[-1] / b[-1]
            a = [c - factor * d for c, d in zip(a, [0] * shift + b)][:-1]
            u = [c - factor * d for c, d in zip(u, [0] * shift + v)]
        a, u, b, v = b, v, a, u


def _plus(n: int, a: Sequence[Any], b: Sequence[Any]) -> tuple[Any, ...]:
    return tuple([(c + d) % n if n else c + d for c, d in zip(a, b)])


def _times(ring: Ring, a: Sequence[Any], b: Sequence[Any]) -> tuple[Any, ...]:
    n, degree = ring.characteristic, ring.parts
    product = [mpz(0)] * (2 * degree - 1)
    for i, c in enumerate(a):
        if c:
            product[i : i + degree] = [s + c * d for s, d in zip(product[i : i + degree], b)]
    while len(product) > degree:
        if top := product.pop() % n if n else product.pop():
            product[-degree:] = [s - top * m for s, m in zip(product[-degree:], ring.modulus)]
    return tuple([c % n for c in product] if n else product)


def _power(ring: Ring, a: Sequence[Any], exponent: int) -> Any:
    result = as_element(ring, 1)
    for bit in bin(exponent)[2:]:
        result = _times(ring, result, result)
        if bit == "1":
            result = _times(ring, result, a)
    return result
