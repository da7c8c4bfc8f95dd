"""Sums, products and powers in an ``Expr``, multiplied out by the engine."""

from __future__ import annotations

from typing import Any

from gmpy2 import mpq
from sympy import Add, Mul

from ....engine.operations import dot as multiply
from ....engine.operations import product as chain
from ....engine.polynomial import Polynomial
from ....runtime.run import Run
from .generators import Generators, is_power_of_sum

_Term = tuple[tuple[int, ...], Any]


class Reader:
    """All its products belong to one run, and so share one bound on the chance of error."""

    def __init__(self, generators: Generators, run: Run) -> None:
        self._generators, self._run = generators, run
        self._relation = generators.root and generators.root.relation
        self._known: dict[Any, Polynomial] = {}

    def polynomial(self, expr: Any) -> Polynomial:
        if expr not in self._known:
            if expr in self._generators.rewritten:
                result = self.polynomial(self._generators.rewritten[expr])
            elif is_power_of_sum(expr):
                result = chain.power(self.polynomial(expr.base), expr.exp.p, self._run)
            else:
                result = self._sum(Add.make_args(expr))
            self._known[expr] = result
        return self._known[expr]

    def _sum(self, summands: tuple[Any, ...]) -> Polynomial:
        plain, whole, fs, gs = [], [], [], []
        for summand in summands:
            term, compound = self._split(summand)
            if not compound:
                plain.append(term)
                continue
            factors = list(map(self.polynomial, compound))
            if len(compound) < len(Mul.make_args(summand)):
                factors.insert(0, self._from_terms([term]))
            if len(factors) == 1:
                whole += factors
            else:
                # The last steps go together, so that terms which cancel in the sum cost nothing.
                fs.append(chain.product(factors[:-1], self._run))
                gs.append(factors[-1])
        if fs:
            whole.append(multiply.dot(fs, gs, self._run))
        if plain:
            whole.append(self._from_terms(plain))
        return whole[0].plus(*whole[1:])

    def _split(self, summand: Any) -> tuple[_Term, list[Any]]:
        """The product of the plain factors, and the other factors."""
        known = self._generators.exponents
        exponents = [0] * (len(self._generators.variables) + 1)
        coefficient, compound = 1, []
        for factor in Mul.make_args(summand):
            if factor.is_Rational:
                coefficient *= factor.p if factor.q == 1 else mpq(factor.p, factor.q)
            elif (powers := known.get(factor)) is None:
                compound.append(factor)
            else:
                for variable, exponent in powers:
                    exponents[variable] += exponent
        root_exponent = exponents.pop()
        if not self._relation:
            return (tuple(exponents), coefficient), compound
        degree, value = self._relation
        turns, part = divmod(root_exponent, degree)
        return (tuple(exponents), [*[0] * part, coefficient * value**turns]), compound

    def _from_terms(self, terms: list[_Term]) -> Polynomial:
        generators, (exponents, values) = self._generators, zip(*terms)
        return Polynomial.from_terms(generators.ring, len(generators.variables), exponents, values)
