"""How a lone term reveals its exponent in characteristic p.

A derivative multiplies it by a number that is linear in the exponents, and so tells that number
modulo p. A twist, x -> w x, multiplies it by w^e, and so tells e modulo the order of w.
"""

from __future__ import annotations

from math import prod
from typing import NamedTuple

from ....packed.layout import Digit, Layout
from ....rings.roots import Order, twist_orders

# A bucket tells the exponent modulo the table's size too. Of those bits, so many are kept as a
# check, since a sum of terms passes for a lone one easily in a small field.
_CHECK_BITS = 6
_SMALLEST_LOG_TABLE, _LARGEST_LOG_TABLE = 1 << 10, 1 << 18


class Derivative(NamedTuple):
    """The number is a sum of digits times weights or, without digits, the key itself."""

    digits: list[Digit]
    weights: list[int]


class Probes(NamedTuple):
    """The key is the sum of what the probes tell times their weights, modulo ``modulus``.

    Where that is less than the keys need, the bucket tells the rest.
    """

    derivatives: list[Derivative]
    twists: tuple[Order, ...]
    weights: list[int]
    modulus: int
    smallest_table: int = 0

    @property
    def components(self) -> int:
        """The residues in a bucket, for each component of a coefficient."""
        return 1 + len(self.derivatives) + sum(twist.degree for twist in self.twists)


def choose_probes(layout: Layout, p: int, terms: int) -> Probes | None:
    """None if the degree is too large for tables of logarithms."""
    if all(axis.radix <= p for axis in layout.axes):
        return _derivatives(layout, p)
    largest = min(max(8 << terms.bit_length(), _SMALLEST_LOG_TABLE), _LARGEST_LOG_TABLE)
    bucket_bits = max(terms.bit_length() - 4, 6)
    for check_bits in (0, _CHECK_BITS):
        bits = (layout.size // p).bit_length() + check_bits - bucket_bits
        if (orders := twist_orders(p, max(0, bits), largest)) is None:
            return None
        twists = orders
        moduli = [p, *(twist.order for twist in twists)]
        modulus = prod(moduli)
        # A vector that is no power of the twist gives a sum away too.
        vectors = p ** (1 + sum(twist.degree for twist in twists))
        smallest_table = max(layout.size // modulus, (layout.size << _CHECK_BITS) // vectors)
        if smallest_table >> bucket_bits == 0:
            break
    weights = [modulus // m * pow(modulus // m, -1, m) for m in moduli]
    return Probes([Derivative([], [])], twists, weights, modulus, smallest_table)


def _derivatives(layout: Layout, p: int) -> Probes:
    """One for each run of variables whose combined digits stay below p."""
    derivatives: list[Derivative] = []
    weights: list[int] = []
    size = 0
    for axis, digit, weight in reversed(list(zip(layout.axes, layout.digits, layout.weights))):
        if not weight:
            continue
        if not weights or weight != weights[-1] * size or size * axis.radix > p:
            derivatives.append(Derivative([], []))
            weights.append(weight)
            size = 1
        derivatives[-1].digits.append(digit)
        derivatives[-1].weights.append(size)
        size *= axis.radix
    return Probes(derivatives, (), weights, 1 << layout.size.bit_length() + p.bit_length())
