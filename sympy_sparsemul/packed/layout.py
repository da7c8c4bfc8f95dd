"""How exponent vectors are packed into integer keys.

Along each variable the exponents are ``low + step * digit``. Digits are combined by Kronecker
substitution, first variable highest, so keys ascend in lexicographic order and the key of a product
of monomials is the sum of their keys. To keep unpacking free of long division, a key is a row of
bit fields, each either one wide digit or several digits in a mixed radix below 2**63.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import gcd
from typing import NamedTuple, TypeAlias

_FIELD_LIMIT = 1 << 63

# The field's bit offset and width, then divisor and radix within it (radix 0: the whole field).
Digit: TypeAlias = tuple[int, int, int, int]
_CONSTANT: Digit = (0, 0, 1, 0)


class Axis(NamedTuple):
    """The exponents of one variable. The step is 0 when there is only one."""

    variable: int
    low: int
    high: int
    step: int

    @property
    def radix(self) -> int:
        return (self.high - self.low) // self.step + 1 if self.step else 1


class Layout:
    """A box of exponent vectors. Variables without an axis have exponent 0."""

    __slots__ = ("axes", "digits", "fields", "size", "weights", "words")

    def __init__(self, axes: Iterable[Axis]) -> None:
        self.axes = tuple([axis for axis in axes if axis.step or axis.low])
        self.digits = [_CONSTANT] * len(self.axes)
        self.weights = [0] * len(self.axes)
        self.fields: list[tuple[int, int, int]] = []
        """The bit offset, width and number of values of each field, lowest first."""
        offset, field_size, highest = 0, 1, 0
        field: list[tuple[int, int, int]] = []
        for index in range(len(self.axes) - 1, -1, -1):
            radix = self.axes[index].radix
            if radix == 1:
                continue
            if field and field_size * radix > _FIELD_LIMIT:
                offset += self._close_field(field, offset, field_size)
                field, field_size = [], 1
            field.append((index, field_size, radix))
            self.weights[index] = field_size << offset
            highest += (radix - 1) * self.weights[index]
            field_size *= radix
        self._close_field(field, offset, field_size)
        self.size = highest + 1
        """One more than the highest key."""
        self.words = (self.size.bit_length() + 63) // 64

    def _close_field(self, field: list[tuple[int, int, int]], offset: int, size: int) -> int:
        width = (size - 1).bit_length()
        self.fields.append((offset, width, size))
        for index, divisor, radix in field:
            self.digits[index] = (offset, width, divisor, radix if len(field) > 1 else 0)
        return width

    def key_of(self, exponents: Sequence[int]) -> int | None:
        """The key of an exponent vector, or None if it lies outside the box."""
        key, nonzero = 0, 0
        for (variable, low, high, step), weight in zip(self.axes, self.weights):
            exponent = exponents[variable]
            if not low <= exponent <= high or (step > 1 and (exponent - low) % step):
                return None
            key += (exponent - low) // (step or 1) * weight
            nonzero += exponent != 0
        return key if nonzero == len(exponents) - exponents.count(0) else None

    def axes_with_digits(self) -> list[tuple[int, int, int, int, Digit]]:
        return [(*axis, digit) for axis, digit in zip(self.axes, self.digits)]

    def origin(self) -> dict[int, int]:
        """The exponents whose key is 0."""
        return {axis.variable: axis.low for axis in self.axes}

    def stretched(self, factor: int) -> Layout:
        """The layout in which the same keys stand for ``factor`` times the exponents."""
        return Layout(Axis(v, lo * factor, hi * factor, s * factor) for v, lo, hi, s in self.axes)


def product_layout(first: Layout, second: Layout) -> Layout:
    axes = {axis.variable: axis for axis in first.axes}
    for variable, low, high, step in second.axes:
        _, other_low, other_high, other_step = axes.get(variable, (0, 0, 0, 0))
        axes[variable] = Axis(variable, low + other_low, high + other_high, gcd(step, other_step))
    return Layout(sorted(axes.values()))


def union_layout(layouts: Sequence[Layout]) -> Layout:
    if all(layout.axes == layouts[0].axes for layout in layouts):
        return layouts[0]
    columns: dict[int, list[Axis]] = {}
    for layout in layouts:
        for axis in layout.axes:
            columns.setdefault(axis.variable, []).append(axis)
    axes = []
    for variable, column in sorted(columns.items()):
        if len(column) < len(layouts):
            column.append(Axis(variable, 0, 0, 0))
        _, lows, highs, steps = zip(*column)
        low = min(lows)
        axes.append(Axis(variable, low, max(highs), gcd(*steps, *[each - low for each in lows])))
    return Layout(axes)


class Substitution(NamedTuple):
    """A new key as a linear function of the digits of an old one."""

    constant: int
    digits: list[Digit]
    weights: list[int]


def substitution(source: Layout, target: Layout, origin: dict[int, int]) -> Substitution:
    """Maps keys of ``source`` to those of ``target``, with key 0 at the exponents ``origin``."""
    axes = {axis.variable: (axis, digit) for axis, digit in zip(source.axes, source.digits)}
    constant, digits, weights = 0, [], []
    for (variable, _, _, step), weight in zip(target.axes, target.weights):
        if not step:
            continue
        low = 0
        if variable in axes:
            (_, low, _, own_step), digit = axes[variable]
            if own_step:
                digits.append(digit)
                weights.append(own_step // step * weight)
        constant += (low - origin.get(variable, 0)) // step * weight
    return Substitution(constant, digits, weights)


def factor_origins(first: Layout, product: Layout) -> tuple[dict[int, int], dict[int, int]]:
    """Origins for two factors whose keys are to add up to those of ``product``."""
    own, rest = first.origin(), product.origin()
    for variable, low in own.items():
        rest[variable] = rest.get(variable, 0) - low
    return own, rest
