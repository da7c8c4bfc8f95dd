"""Univariate polynomials that store every coefficient up to the degree."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from itertools import compress
from typing import Any

from sympy_sparsemul.runtime import rough_count
from sympy_sparsemul.runtime.memory import Budget

from ..coefficients import Piece
from .base import Box, Range, Representation, Shape, Terms, joined

# Longer native polynomials are cut in halves, so that a run of zeros needs no Python objects.
_LISTED = 1 << 14
# Joining two halves holds them, the upper one shifted, and the sum.
_COPIES = 3


class _Dense(Representation):
    univariate = True
    term_bytes, kind = 120, "Sage list"
    slot_bytes = 8

    def size(self, f: Any) -> int:
        return int(f.degree()) + 1

    def box(self, f: Any) -> Box:
        return [Range(0, max(self.reach(f), 0))]

    def samples(self, f: Any) -> list[Any]:
        degree = self.reach(f)
        return [f[0], f[degree // 2], f[degree]] if degree >= 0 else []

    def elements(self, f: Any) -> list[Any]:
        return list(filter(None, f.list()))

    def read(self, f: Any) -> Terms:
        return _nonzero_terms(f, 0)

    def reserve(self, box: Box, budget: Budget) -> None:
        length = box[0].high + 1
        need = _COPIES * self.slot_bytes * length
        # Printing a parent is slow, so the message is made only when it is needed.
        what = "" if budget.covers(need) else self._too_long(length)
        budget.spend(need, what)

    def _too_long(self, length: int) -> str:
        return (
            f"{rough_count(length)} coefficients, zeros included, in the dense {self.parent} "
            "(a ring made with sparse=True stores no zeros)"
        )

    def build(self, pieces: Iterable[Piece], budget: Budget) -> Any:
        exponents, elements = joined(pieces)
        if not exponents:
            return self.parent.zero()
        self.reserve([Range(0, max(exponents))], budget)
        return self._assembled(exponents, elements)

    def _assembled(self, exponents: list[int], elements: list[Any]) -> Any:
        return self._listed(exponents, elements, 0)

    def _listed(self, exponents: list[int], elements: list[Any], start: int) -> Any:
        slots = [self.parent.base_ring().zero()] * (max(exponents) - start + 1)
        for exponent, element in zip(exponents, elements):
            slots[exponent - start] = element
        return self.parent(slots)


def _nonzero_terms(f: Any, start: int) -> Terms:
    slots = f.list()
    kept = list(map(bool, slots))
    return list(compress(range(start, start + len(slots)), kept)), list(compress(slots, kept))


class ListDense(_Dense):
    """A Python list of coefficients, which Sage multiplies by Karatsuba's method."""

    def product_time(self, shape: Shape, pair_time: float) -> tuple[float, float]:
        shorter, longer = sorted((shape.first, shape.second))
        return float(longer * min(shorter, 3 * shorter**0.585) * pair_time), 0


class NativeDense(_Dense):
    """An array of FLINT or NTL, which Sage multiplies in quasi-linear time."""

    quasi_linear = True

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        kind, base = type(parent.zero()).__name__, parent.base_ring()
        self._in_flint = "flint" in kind
        if kind == "Polynomial_GF2X":
            self.slot_bytes = 1
        elif not self._in_flint:
            degree = int(base.degree()) if kind == "Polynomial_ZZ_pEX" else 1
            self.slot_bytes = 16 + degree * (32 + int(base.characteristic()).bit_length() // 8)

    def samples(self, f: Any) -> list[Any]:
        # FLINT adds the coefficients up quickly, and their sum shows an outsized one.
        return [*super().samples(f), f(1)] if self._in_flint else super().samples(f)

    def read(self, f: Any) -> Terms:
        pending, pieces = [(f, 0)], []
        while pending:
            part, start = pending.pop()
            half = self.size(part) // 2
            if half <= _LISTED // 2:
                pieces.append(_nonzero_terms(part, start))
            else:
                pending += [(part.shift(-half), start + half), (part.truncate(half), start)]
        return joined(pieces)

    def _assembled(self, exponents: list[int], elements: list[Any]) -> Any:
        order = sorted(range(len(exponents)), key=exponents.__getitem__)
        exponents, elements = [exponents[i] for i in order], [elements[i] for i in order]

        def from_terms(first: int, end: int) -> Any:
            """Those terms, divided by the first one's power of the variable."""
            low, high = exponents[first], exponents[end - 1]
            if high - low < min(_LISTED, 32 * (end - first)):
                return self._listed(exponents[first:end], elements[first:end], low)
            cut = bisect_left(exponents, (low + high + 1) // 2, first, end)
            return from_terms(first, cut) + from_terms(cut, end).shift(exponents[cut] - low)

        return from_terms(0, len(exponents)).shift(exponents[0])

    def product_time(self, shape: Shape, pair_time: float) -> tuple[float, float]:
        return (shape.first + shape.second) * pair_time / 8, 0
