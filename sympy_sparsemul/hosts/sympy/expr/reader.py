"""Sums of products of an ``Expr``'s plain factors, as the engine's polynomials."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from ....engine.polynomial import Polynomial
from .generators import Generators


def read_monomials(generators: Generators, monomials: list[list[Any]]) -> Polynomial:
    exponents, values = zip(*[_term(generators, factors) for factors in monomials])
    return Polynomial.from_terms(generators.ring, len(generators.variables), exponents, values)


def _term(generators: Generators, factors: list[Any]) -> tuple[tuple[int, ...], Any]:
    coefficient: int | Fraction = 1
    exponents = [0] * (len(generators.variables) + 1)
    for factor in factors:
        if factor.is_Rational:
            coefficient *= factor.p if factor.q == 1 else Fraction(factor.p, factor.q)
        else:
            for variable, exponent in generators.exponents[factor]:
                exponents[variable] += exponent
    root_exponent = exponents.pop()
    if not (generators.root and generators.root.relation):
        return tuple(exponents), coefficient
    degree, value = generators.root.relation
    turns, part = divmod(root_exponent, degree)
    return tuple(exponents), [*[0] * part, coefficient * value**turns]
