"""A run of terms of one width."""

from __future__ import annotations

from math import gcd, lcm
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from .. import _kernels
from .layout import Layout, substitution
from .limbs import (
    Limbs,
    nonzero_rows,
    pack_coefficients,
    pack_keys,
    pack_one,
    pack_rows,
    resized,
    signed_limbs,
    unpack_coefficients,
)

# What a boxed rational takes, with its pointer.
_BOXED_LIMBS = 16


class Block(NamedTuple):
    """Terms with ascending keys and non-zero coefficients. The arrays are never changed.

    Coefficients are limbs over a shared denominator. Rationals whose common denominator would
    dwarf them are instead *boxed*: a flat object array of ``mpq``.
    """

    layout: Layout
    keys: Limbs
    coefficients: NDArray[Any]
    denominator: int = 1

    @property
    def terms(self) -> int:
        return len(self.keys)

    @property
    def boxed(self) -> bool:
        return self.coefficients.ndim == 1

    @property
    def coefficient_limbs(self) -> int:
        shape = self.coefficients.shape
        return _BOXED_LIMBS if self.boxed else int(shape[1] * shape[2])

    def take(self, rows: NDArray[Any] | slice) -> Block:
        if isinstance(rows, slice):
            return self._replace(keys=self.keys[rows], coefficients=self.coefficients[rows])
        keys, coefficients = self.keys.take(rows, 0), self.coefficients.take(rows, 0)
        return Block(self.layout, keys, coefficients, self.denominator)

    def with_coefficients(self, coefficients: Limbs, denominator: int = 1) -> Block:
        """The same exponents with new coefficients, less the terms that became zero."""
        block = Block(self.layout, self.keys, coefficients, denominator)
        rows = nonzero_rows(coefficients)
        return block if rows is None else block.take(rows)

    def exponents(self, nvars: int, scalar: bool = False) -> list[Any]:
        """Tuples of ints, or plain ints if ``scalar``."""
        axes = [(*axis, digit) for axis, digit in zip(self.layout.axes, self.layout.digits)]
        return _kernels.unpack_exponents(self.keys, axes, nvars, scalar)

    def keys_in(self, layout: Layout, origin: dict[int, int] | None = None) -> Limbs:
        """The keys in a layout that holds this block's, counted from ``origin``."""
        if origin is None and layout.axes == self.layout.axes:
            return self.keys
        change = substitution(self.layout, layout, layout.origin() if origin is None else origin)
        unchanged = change.weights == [weight for weight in self.layout.weights if weight]
        if unchanged and not change.constant and layout.words == self.layout.words:
            return self.keys
        weights = pack_rows([change.constant, *change.weights], layout.words)
        return _kernels.repack(self.keys, change.digits, weights, 1)

    def keys_modulo(self, period: int, layout: Layout, origin: dict[int, int]) -> Limbs:
        """``keys_in`` modulo ``period``, without ever holding keys as wide as the layout's."""
        change = substitution(self.layout, layout, origin)
        weights = [weight % period for weight in (change.constant, *change.weights)]
        widest = max([width for _, width, _, _ in change.digits], default=0)
        limbs = signed_limbs(widest + (sum(weights) + 1).bit_length())
        keys = _kernels.repack(self.keys, change.digits, pack_rows(weights, limbs), 1)
        return _kernels.reduce(keys[:, None], pack_one(period), 1)[:, 0]

    def numbers(self) -> list[Any]:
        """The coefficients, which have one component, as rationals."""
        if self.boxed:
            return list(self.coefficients)
        return [mpq(value, self.denominator) for value in unpack_coefficients(self.coefficients)]

    def unboxed(self) -> Block:
        """The same terms over one denominator."""
        if not self.boxed:
            return self
        common = lcm(*{int(value.denominator) for value in self.coefficients})
        numerators = [int(value * common) for value in self.coefficients]
        return Block(self.layout, self.keys, pack_coefficients(numerators), common)

    def in_lowest_terms(self) -> Block:
        """Products leave factors that the denominator shares with every numerator."""
        shared = self.denominator
        for rows in (slice(None, None, self.terms // 32 + 1), slice(None)):
            if shared == 1:
                return self
            numerators = unpack_coefficients(self.coefficients[rows].copy())
            shared = gcd(shared, *numerators)
        parts = self.coefficients.shape[1]
        coefficients = pack_coefficients([value // shared for value in numerators], parts)
        return Block(self.layout, self.keys, coefficients, self.denominator // shared)

    def trimmed(self) -> tuple[Block, int]:
        """The block in as few limbs as it needs, and its height in bits."""
        height = _kernels.height(self.coefficients)
        coefficients = resized(self.coefficients, signed_limbs(height))
        if coefficients is self.coefficients:
            return self, height
        return Block(self.layout, self.keys, coefficients, self.denominator), height


def boxed(values: list[Any]) -> NDArray[np.object_]:
    return np.fromiter(values, object, len(values))


def block_from_sums(layout: Layout, sums: dict[int, Any], box: bool) -> Block:
    """A block from a dict of keys to rationals (if ``box``) or to integers."""
    keys = sorted([key for key, value in sums.items() if value])
    values = [sums[key] for key in keys]
    coefficients = boxed(values) if box else pack_coefficients(list(map(int, values)))
    return Block(layout, pack_keys(keys, layout.words), coefficients)
