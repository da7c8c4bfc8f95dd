"""Ring elements as Python values, to integer components and back."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import repeat, starmap
from math import inf
from numbers import Integral, Rational
from operator import attrgetter, index, mul
from typing import Any

from gmpy2 import mpq

from ..packed.block import BOX_LIMBS, Block
from ..packed.build import Values
from ..packed.limbs import unpack_coefficients
from ..packed.rationals import common_denominator, tolerated_bits
from ..runtime import shown
from ..runtime.memory import require_for_gmp
from .ring import QQ, ZZ, Ring


def infer_ring(values: Iterable[Any]) -> Ring:
    """ZZ if every value is of an integer type, else QQ."""
    samples = {type(value): value for value in values}
    for value in samples.values():
        if isinstance(value, tuple):
            raise TypeError(f"the coefficient {shown(value)} needs ring=GF(p, modulus=...)")
    # Sage's rationals have an index too, when they are whole.
    fractions = (isinstance(c, Rational) and not isinstance(c, Integral) for c in samples.values())
    return ZZ if all(map(_is_integer, samples.values())) and not any(fractions) else QQ


def _is_integer(value: Any) -> bool:
    try:
        index(value)
    except TypeError:
        return False
    return True


def is_scalar(value: Any) -> bool:
    return _is_integer(value) or isinstance(value, Rational)


def _ratio(value: Any) -> tuple[int, int]:
    try:
        numerator, denominator = value.numerator, value.denominator
        if callable(numerator):
            numerator, denominator = numerator(), denominator()
        return index(numerator), index(denominator)
    except (AttributeError, TypeError):
        if _is_integer(value):
            return index(value), 1
    raise TypeError(
        f"a coefficient must be an integer or a rational, not the {type(value).__name__} "
        f"{shown(value)}"
    )


def _ratios(values: Sequence[Any]) -> tuple[list[int], list[int]]:
    """Numerators and denominators."""

    def part(name: str) -> list[int]:
        return list(map(index, map(attrgetter(name), values)))

    try:
        return part("numerator"), part("denominator")
    except (AttributeError, TypeError):
        ratios = list(map(_ratio, values))
        return [a for a, _ in ratios], [b for _, b in ratios]


def _components(ring: Ring, values: Sequence[Any]) -> list[Any]:
    flat: list[Any] = []
    for value in values:
        vector = value if isinstance(value, tuple | list) else (value,)
        if len(vector) > ring.parts:
            raise ValueError(f"an element of {ring} has {ring.parts} components: {shown(value)}")
        flat += vector
        flat += [0] * (ring.parts - len(vector))
    return flat


def encode(ring: Ring, values: Sequence[Any]) -> Values:
    """An element of a ring with a generator is a sequence, constant term first, or a scalar."""
    flat = _components(ring, values) if ring.modulus else values
    n = ring.characteristic
    try:
        integers = list(map(index, flat))
    except TypeError:
        ratios = _ratios(flat)
        if ring.rational:
            return _over_one_denominator(*ratios, ring)
        integers = [_quotient(ring, *ratio) for ratio in zip(*ratios)]
    if n and integers and not (min(integers) >= 0 and max(integers) < n):
        integers = [value % n for value in integers]
    return Values(integers, ring.parts)


def _quotient(ring: Ring, numerator: int, denominator: int) -> int:
    if denominator == 1:
        return numerator
    try:
        return numerator * pow(denominator, -1, ring.characteristic)
    except ValueError:
        raise ValueError(
            f"the coefficient {mpq(numerator, denominator)} is not in {ring}"
        ) from None


def _over_one_denominator(numerators: list[int], denominators: list[int], ring: Ring) -> Values:
    distinct, count = set(denominators), len(numerators)
    common = common_denominator(distinct, tolerated_bits(0) if ring.parts == 1 else inf)
    if common is None:
        bits = sum(map(int.bit_length, [*numerators, *denominators]))
        common = common_denominator(distinct, tolerated_bits(bits / count))
        if common is None:
            require_for_gmp(bits // 4 + 8 * BOX_LIMBS * count, "rational coefficients")
            return Values(list(map(mpq, numerators, denominators)), parts=0)
    scales = map({b: common // b for b in distinct}.__getitem__, denominators)
    return Values(list(map(mul, numerators, scales)), ring.parts, common)


def decode(
    ring: Ring,
    block: Block,
    integer: Callable[[int], Any] | None,
    rational: Callable[[int, int], Any] | None,
) -> list[Any]:
    """``rational`` gets a numerator and a denominator that may share a factor."""
    if not block.boxed:
        numerators = unpack_coefficients(block.coefficients)
        return from_numerators(ring, numerators, block.denominator, integer, rational)
    ratios = ((int(c.numerator), int(c.denominator)) for c in block.numbers())
    return _elements(ring, list(starmap(rational, ratios)) if rational else [a for a, _ in ratios])


def from_numerators(
    ring: Ring,
    flat: list[Any],
    denominator: int,
    integer: Callable[[int], Any] | None,
    rational: Callable[[int, int], Any] | None,
) -> list[Any]:
    if ring.rational and rational:
        flat = list(map(rational, flat, repeat(denominator)))
    elif integer:
        flat = list(map(integer, flat))
    return _elements(ring, flat)


def _elements(ring: Ring, flat: list[Any]) -> list[Any]:
    return list(zip(*[iter(flat)] * ring.parts)) if ring.modulus else flat
