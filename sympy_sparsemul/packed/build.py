"""Blocks from Python's exponents and integers."""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd
from operator import index
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _kernels
from ..runtime import shown
from .block import Block, boxed_block
from .layout import Axis, Layout
from .limbs import Limbs, pack_coefficients, pack_keys, pack_rows
from .merge import collected, combine, merge

# Terms up to this many limbs are never outsized.
NARROW = 8


class Values(NamedTuple):
    """Coefficients as a flat list of components over one denominator.

    With ``parts`` 0 they are rationals that stay boxed.
    """

    components: list[Any]
    parts: int = 1
    denominator: int = 1

    def take(self, rows: list[int]) -> Values:
        parts = self.parts or 1
        taken = [self.components[row * parts + part] for row in rows for part in range(parts)]
        return self._replace(components=taken)


def build_blocks(keys: tuple[Any, ...], values: Values, nvars: int, scalar: bool) -> list[Block]:
    """Outsized terms get blocks of their own, so that they widen no others."""
    if not keys:
        return []
    small = pack_small_exponents(keys, nvars, scalar)
    if small and values.parts:
        limbs = _kernels.pack_integers(values.components, NARROW)
        if limbs is not None:
            coefficients = limbs.reshape(len(keys), values.parts, -1)
            return _sorted(Block(*small, coefficients, values.denominator))

    columns = [] if small else _columns(keys, nvars, scalar)
    outsized = np.zeros(len(keys), bool)
    if columns:
        outsized = _outsized(sum(_kernels.integer_sizes(column) - 1 for _, column in columns) + 1)
    if values.parts and not outsized.any():
        outsized = _outsized(
            _kernels.integer_sizes(values.components).reshape(len(keys), -1).max(1)
        )
    if outsized.any():
        blocks = []
        for rows in (np.flatnonzero(~outsized).tolist(), np.flatnonzero(outsized).tolist()):
            some_keys = tuple([keys[row] for row in rows])
            blocks += build_blocks(some_keys, values.take(rows), nvars, scalar)
        return combine(blocks)

    layout, packed = small or _pack_wide_exponents(columns)
    if not values.parts:
        block = merge([boxed_block(layout, packed, values.components)])
        return [block] if block.terms else []
    coefficients = pack_coefficients(values.components, values.parts)
    return _sorted(Block(layout, packed, coefficients, values.denominator))


def _outsized(sizes: Any) -> NDArray[np.bool_]:
    return np.asarray(sizes > max(NARROW, 4 * sizes.mean()))


def _sorted(block: Block) -> list[Block]:
    block = collected(block)
    return [block] if block.terms else []


def pack_small_exponents(
    keys: tuple[Any, ...], nvars: int, scalar: bool
) -> tuple[Layout, Limbs] | None:
    """None if an exponent is wide, or is no exponent at all."""
    scan = _kernels.scan_exponents(keys, nvars, scalar)
    if scan is None:
        return None
    return _packed_digits(*scan)


def layout_and_keys(variables: list[int], exponents: NDArray[np.int64]) -> tuple[Layout, Limbs]:
    """Packs a matrix with one column for each of those variables."""
    if not variables:
        return Layout([]), np.zeros((len(exponents), 1), np.uint64)
    low, high = exponents.min(0), exponents.max(0)
    step = np.gcd.reduce(exponents - low)
    axes = list(zip(variables, low.tolist(), high.tolist(), step.tolist()))
    return _packed_digits(axes, ((exponents - low) // np.maximum(step, 1)).view(np.uint64))


def _packed_digits(axes: list[tuple[int, int, int, int]], digits: Limbs) -> tuple[Layout, Limbs]:
    layout = Layout(map(Axis._make, axes))
    if len(axes) <= 1:
        return layout, digits
    columns = [(64 * column, 64, 1, 0) for column, axis in enumerate(axes) if axis[3]]
    weights = pack_rows([0, *filter(None, layout.weights)], layout.words)
    return layout, _kernels.repack(digits, columns, weights, 1)


def _columns(keys: Sequence[Any], nvars: int, scalar: bool) -> list[tuple[int, list[int]]]:
    """Each variable that occurs, with its exponents. Raises if a key is malformed."""
    for key in keys:
        if isinstance(key, tuple) == scalar or (not scalar and len(key) != nvars):
            expected = "an int" if scalar else f"a tuple of length {nvars}"
            raise ValueError(f"keys of different lengths: {shown(key)} where {expected} belongs")
    columns = [list(map(_exponent, column)) for column in ([keys] if scalar else zip(*keys))]
    return [(variable, column) for variable, column in enumerate(columns) if any(column)]


def _exponent(value: Any) -> int:
    try:
        return index(value)
    except TypeError:
        kind = type(value).__name__
        raise TypeError(f"an exponent must be an integer, not the {kind} {shown(value)}") from None


def _pack_wide_exponents(columns: list[tuple[int, list[int]]]) -> tuple[Layout, Limbs]:
    axes = []
    for variable, column in columns:
        low, step = min(column), 0
        for exponent in column:
            if (step := gcd(step, exponent - low)) == 1:
                break
        axes.append(Axis(variable, low, max(column), step))
    layout = Layout(axes)
    keys = [0] * len(columns[0][1])
    for (_, low, _, step), weight, (_, column) in zip(axes, layout.weights, columns):
        if step:
            keys = [key + (e - low) // step * weight for key, e in zip(keys, column)]
    return layout, pack_keys(keys, layout.words)
