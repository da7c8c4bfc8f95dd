"""A run of terms of one width."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq, mpz
from numpy.typing import NDArray

from .. import _kernels
from ..runtime.memory import require_for_gmp
from .layout import Layout, Substitution, substitution
from .limbs import (
    Limbs,
    nonzero_rows,
    pack_one,
    pack_rows,
    resized,
    signed_limbs,
    unpack_coefficients,
)

# What a boxed rational takes beside its digits: its object, its pointer and the allocator's heads.
BOX_LIMBS = 16
_EMPTY_BOX = mpq.__basicsize__
SCRATCH_COPIES = 16
"""GMP's working space for a product or a gcd is below this many copies of its operands."""


class Block(NamedTuple):
    """Terms with ascending keys and non-zero coefficients. The arrays are never changed.

    Coefficients are limbs over a shared denominator, in lowest terms in a result. Rationals
    whose common denominator would dwarf them are instead *boxed*: a flat object array of ``mpq``.
    """

    layout: Layout
    keys: Limbs
    coefficients: NDArray[Any]
    denominator: int = 1
    boxed_limbs: int = 0
    """The mean length of the boxed coefficients."""

    @property
    def terms(self) -> int:
        return len(self.keys)

    @property
    def boxed(self) -> bool:
        return self.coefficients.ndim == 1

    @property
    def coefficient_limbs(self) -> int:
        shape = self.coefficients.shape
        return BOX_LIMBS + self.boxed_limbs if self.boxed else int(shape[1] * shape[2])

    @property
    def number_limbs(self) -> int:
        """The mean length of a coefficient as a number of its own, which has a denominator."""
        if self.boxed:
            return self.boxed_limbs
        _, parts, limbs = self.coefficients.shape
        return int(parts * (limbs + self.denominator.bit_length() // 64))

    def is_same(self, other: Block) -> bool:
        """Whether the two are stored alike. Others may be equal too."""
        is_alike = (self.layout.axes, self.denominator) == (other.layout.axes, other.denominator)
        if not is_alike or self.boxed or other.boxed or not np.array_equal(self.keys, other.keys):
            return False
        limbs = max(self.coefficients.shape[2], other.coefficients.shape[2])
        return np.array_equal(resized(self.coefficients, limbs), resized(other.coefficients, limbs))

    def take(self, rows: NDArray[Any] | slice) -> Block:
        if isinstance(rows, slice):
            return self._replace(keys=self.keys[rows], coefficients=self.coefficients[rows])
        keys, coefficients = self.keys.take(rows, 0), self.coefficients.take(rows, 0)
        return Block(self.layout, keys, coefficients, self.denominator, self.boxed_limbs)

    def with_coefficients(self, coefficients: Limbs, denominator: int = 1) -> Block:
        """The same exponents with new coefficients, less the terms that became zero."""
        block = Block(self.layout, self.keys, coefficients, denominator)
        rows = nonzero_rows(coefficients)
        return block if rows is None else block.take(rows)

    def exponents(self, nvars: int, scalar: bool = False) -> list[Any]:
        """Tuples of ints, or plain ints if ``scalar``."""
        return _kernels.unpack_exponents(self.keys, self.layout.axes_with_digits(), nvars, scalar)

    def keys_in(self, layout: Layout, origin: dict[int, int] | None = None) -> Limbs:
        """The keys in a layout that holds this block's, counted from ``origin``."""
        if origin is None and layout.axes == self.layout.axes:
            return self.keys
        change = substitution(self.layout, layout, layout.origin() if origin is None else origin)
        if self._keeps_keys(change) and layout.words == self.layout.words:
            return self.keys
        weights = pack_rows([change.constant, *change.weights], layout.words)
        return _kernels.repack(self.keys, change.digits, weights, 1)

    def _keeps_keys(self, change: Substitution) -> bool:
        return not change.constant and change.weights == list(filter(None, self.layout.weights))

    def keys_modulo(self, period: int, layout: Layout, origin: dict[int, int]) -> Limbs:
        """``keys_in`` modulo ``period``, without ever holding keys as wide as the layout's."""
        change = substitution(self.layout, layout, origin)
        if self._keeps_keys(change):
            keys = np.pad(self.keys, ((0, 0), (0, 1)))
            return _kernels.reduce(keys[:, None], pack_one(period), 1)[:, 0]
        weights = [weight % period for weight in (change.constant, *change.weights)]
        widest = max([width for _, width, _, _ in change.digits], default=0)
        limbs = signed_limbs(widest + (sum(weights) + 1).bit_length())
        keys = _kernels.repack(self.keys, change.digits, pack_rows(weights, limbs), 1)
        return _kernels.reduce(keys[:, None], pack_one(period), 1)[:, 0]

    def numbers(self) -> list[Any]:
        """The coefficients, which have one component, as rationals. GMP has room to copy them."""
        numerators = [] if self.boxed else unpack_coefficients(self.coefficients)
        limbs = BOX_LIMBS + self.number_limbs
        require_for_gmp(8 * limbs * (self.terms + SCRATCH_COPIES), "rational coefficients")
        if self.boxed:
            return list(self.coefficients)
        denominator = mpz(self.denominator)
        return [mpq(value, denominator) for value in numerators]

    def trimmed(self) -> tuple[Block, int]:
        """The block in as few limbs as it needs, and its height in bits."""
        height = _kernels.height(self.coefficients)
        coefficients = resized(self.coefficients, signed_limbs(height))
        if coefficients is self.coefficients:
            return self, height
        return Block(self.layout, self.keys, coefficients, self.denominator), height


def boxed_block(layout: Layout, keys: Limbs, values: Sequence[Any] | NDArray[Any]) -> Block:
    limbs = -(-digit_bytes(values) // (8 * len(values) or 1))
    return Block(layout, keys, np.fromiter(values, object, len(values)), 1, limbs)


def digit_bytes(values: Collection[Any]) -> int:
    """What GMP has allocated for these rationals."""
    return int(sum(map(mpq.__sizeof__, values)) - _EMPTY_BOX * len(values))
