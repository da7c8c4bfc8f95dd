"""Step 7 of VerifySP over a finite field: a random point from a large enough set."""

import random
from collections.abc import Callable
from typing import NamedTuple

from .irreducible import random_irreducible
from .rings import Arithmetic, Element, ExtensionField, PrimeField, Residues


class Point(NamedTuple):
    alpha: Element
    ring: Arithmetic  # where alpha lives
    embed: Callable[[Element], Element]  # takes the operands' coefficients there


def random_point(field: PrimeField | ExtensionField, size: int, rng: random.Random) -> Point:
    """A uniform point of a set of more than `size` elements, extending the field if need be."""
    prime = field.characteristic
    if prime**field.degree > size:
        return Point(field.random_element(rng), field, lambda c: c)
    degree = 2
    while prime**degree <= size:
        degree += 1
    large = ExtensionField(prime, random_irreducible(prime, degree, rng=rng))
    alpha = large.random_element(rng)
    if isinstance(field, PrimeField):
        return Point(alpha, large, lambda c: large.scale(large.one, c))
    tower = _Tower(large, field.modulus)
    return Point(
        (alpha, *tower.zero[1:]), tower, lambda c: tuple(large.scale(large.one, x) for x in c)
    )


class _Tower(Arithmetic):
    """K[Y]/(modulus) for a large field K: it contains both K and the operands' field.

    It need not be a field. At a point of K, a polynomial vanishes only if its coordinates on
    1, Y, Y^2, ... all do, and each of those is a polynomial over the field K.
    """

    def __init__(self, large: ExtensionField, modulus: Residues) -> None:
        self._large, self._modulus = large, modulus[:-1]
        self.zero = (large.zero,) * len(self._modulus)
        self.one = (large.one, *self.zero[1:])

    def add(self, a: Element, b: Element) -> Element:
        return tuple(map(self._large.add, a, b))

    def scale(self, a: Element, n: int) -> Element:
        return tuple(self._large.scale(x, n) for x in a)

    def mul(self, a: Element, b: Element) -> Element:
        large = self._large
        product = [large.zero] * (2 * len(a) - 1)
        for i, x in enumerate(a):
            if x != large.zero:
                for k, y in enumerate(b, i):
                    if y != large.zero:
                        product[k] = large.add(product[k], large.mul(x, y))
        while len(product) > len(a):
            top = product.pop()
            if top != large.zero:
                for k, m in enumerate(self._modulus, len(product) - len(a)):
                    product[k] = large.add(product[k], large.scale(top, -m))
        return tuple(product)

    def power(self, a: Element, n: int) -> Element:
        in_large_field = a[1:] == self.zero[1:]
        return (self._large.power(a[0], n), *a[1:]) if in_large_field else super().power(a, n)
