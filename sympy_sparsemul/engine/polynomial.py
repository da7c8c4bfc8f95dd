"""The engine's polynomial: a ring, a number of variables and blocks of terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .. import _kernels
from ..packed.block import Block, boxed_block
from ..packed.build import build_blocks
from ..packed.limbs import pack_rows, scaled
from ..packed.merge import combine
from ..packed.rationals import settled, unboxed
from ..rings import Ring
from ..rings.elements import decode, encode
from ..rings.lift import reduce_integers


class Polynomial(NamedTuple):
    """The blocks are not empty and share no exponent. Mostly there is one."""

    ring: Ring
    nvars: int
    blocks: tuple[Block, ...] = ()

    @classmethod
    def from_terms(
        cls,
        ring: Ring,
        nvars: int,
        exponents: Iterable[Any],
        coefficients: Iterable[Any],
        scalar: bool = False,
    ) -> Polynomial:
        """Exponents are tuples, or ints if ``scalar``. Zeros and repeats are allowed."""
        keys, values = tuple(exponents), list(coefficients)
        if len(keys) != len(values):
            raise ValueError(f"{len(keys)} exponents came with {len(values)} coefficients")
        polynomial = cls(
            ring, nvars, tuple(build_blocks(keys, encode(ring, values), nvars, scalar))
        )
        is_plain = len(polynomial.blocks) == 1 and polynomial.terms == len(keys)
        return polynomial if is_plain else polynomial.reduced()

    @classmethod
    def constant(cls, ring: Ring, nvars: int, value: Any) -> Polynomial:
        return cls(ring, nvars, cls.from_terms(ring, 0, [()], [value]).blocks)

    @property
    def terms(self) -> int:
        return sum([len(block.keys) for block in self.blocks])

    def unpack(
        self,
        scalar: bool = False,
        integer: Callable[[int], Any] | None = None,
        rational: Callable[[int, int], Any] = Fraction,
    ) -> tuple[list[Any], list[Any]]:
        """Exponents in ascending lexicographic order, and their coefficients.

        ``integer`` converts each integer or residue and ``rational`` makes each rational, from a
        numerator and a denominator that may share a factor. With a generator in the ring, a
        coefficient is a tuple of those.
        """
        if len(self.blocks) == 1:
            (block,) = self.blocks
            return block.exponents(self.nvars, scalar), decode(self.ring, block, integer, rational)
        keys: list[Any] = []
        values: list[Any] = []
        for block in self.blocks:
            keys += block.exponents(self.nvars, scalar)
            values += decode(self.ring, block, integer, rational)
        order = sorted(range(len(keys)), key=keys.__getitem__)
        return [keys[i] for i in order], [values[i] for i in order]

    def coefficient(self, exponents: Sequence[int]) -> Any | None:
        """None where there is no term."""
        for block in self.blocks:
            key = block.layout.key_of(exponents)
            if key is not None:
                (row,) = _kernels.find_keys(block.keys, pack_rows([key], block.layout.words))
                if row >= 0:
                    return decode(self.ring, block.take(slice(row, row + 1)), None, Fraction)[0]
        return None

    def part(self, rows: slice) -> Polynomial:
        """Those rows of each block."""
        blocks = [block.take(rows) for block in self.blocks]
        return self._replace(blocks=tuple(block for block in blocks if block.terms))

    def over(self, ring: Ring) -> Polynomial:
        """The image in a ring that ``common_ring`` gave for this one."""
        if ring == self.ring:
            return self
        blocks = self.blocks
        if ring.parts > 1:
            padding = ((0, 0), (0, ring.parts - 1), (0, 0))
            blocks = tuple(
                b._replace(coefficients=np.pad(b.coefficients, padding))
                for b in map(unboxed, blocks)
            )
        return Polynomial(ring, self.nvars, blocks).reduced()

    def negated(self) -> Polynomial:
        blocks = [
            boxed_block(b.layout, b.keys, [-c for c in b.numbers()])
            if b.boxed
            else b._replace(coefficients=scaled(b.coefficients, -1))
            for b in self.blocks
        ]
        negative = self._replace(blocks=tuple(blocks))
        return negative.reduced() if self.ring.characteristic else negative

    def plus(self, *others: Polynomial) -> Polynomial:
        return self.sum_of([block for each in (self, *others) for block in each.blocks])

    def minus(self, other: Polynomial) -> Polynomial:
        return self.plus(other.negated())

    def sum_of(self, blocks: Sequence[Block]) -> Polynomial:
        """The sum of blocks of ring elements, in this polynomial's ring and variables."""
        if len(blocks) == 1:
            return Polynomial(
                self.ring, self.nvars, (settled(blocks[0]),) if blocks[0].terms else ()
            )
        return Polynomial(self.ring, self.nvars, tuple(combine(blocks))).reduced()

    def equals(self, other: Polynomial) -> bool:
        return self.terms == other.terms and not self.minus(other).blocks

    def reduced(self) -> Polynomial:
        """Restores lowest terms, or components in [0, n), after they were added as integers."""
        n = self.ring.characteristic
        if not n:
            return (
                self._replace(blocks=tuple(map(settled, self.blocks)))
                if self.ring.rational
                else self
            )
        blocks = [b.with_coefficients(reduce_integers(b.coefficients, n)) for b in self.blocks]
        return self._replace(blocks=tuple(block for block in blocks if block.terms))
