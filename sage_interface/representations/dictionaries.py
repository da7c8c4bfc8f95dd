"""Sage's two Python classes, which keep a dict of terms and multiply pair by pair."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from sage.rings.integer import Integer
from sage.rings.polynomial.polydict import ETuple, PolyDict

from sympy_sparsemul.runtime.memory import Budget

from ..coefficients import Piece
from .base import INT_MAX, Box, Range, Representation, Terms


class _Dictionary(Representation):
    def elements(self, f: Any) -> list[Any]:
        return list(f.monomial_coefficients().values())

    def samples(self, f: Any) -> list[Any]:
        return self.elements(f)[:2]


class SparseUnivariate(_Dictionary):
    univariate = True
    term_bytes, kind = 200, "Sage sparse"

    def size(self, f: Any) -> int:
        return f.number_of_terms()  # type: ignore[no-any-return]

    def box(self, f: Any) -> Box:
        return [Range(0, max(self.reach(f), 0))]

    def read(self, f: Any) -> Terms:
        terms = f.monomial_coefficients()
        return list(map(int, terms)), list(terms.values())

    def build(self, pieces: Iterable[Piece], budget: Budget) -> Any:
        terms: dict[Any, Any] = {}
        for exponents, elements in pieces:
            # degree() returns a key as it is, and users divide that and call its methods.
            terms.update(zip(map(Integer, exponents), elements))
        return self.parent.element_class(self.parent, terms, check=False)


class GenericMultivariate(_Dictionary):
    limit = INT_MAX
    term_bytes, kind = 300, "Sage generic"

    def size(self, f: Any) -> int:
        return len(f.element())

    def reach(self, f: Any) -> int:
        return max(f.degrees(), default=0)

    def box(self, f: Any) -> Box:
        return [Range(0, int(degree)) for degree in f.degrees()]

    def read(self, f: Any) -> Terms:
        terms = f.monomial_coefficients()
        return list(map(tuple, terms)), list(terms.values())

    def build(self, pieces: Iterable[Piece], budget: Budget) -> Any:
        terms: dict[Any, Any] = {}
        for exponents, elements in pieces:
            terms.update(zip(map(ETuple, exponents), elements))
        return type(self.parent.zero())(self.parent, PolyDict(terms))
