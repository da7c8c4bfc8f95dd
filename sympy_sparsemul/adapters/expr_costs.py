"""Whether the engine would beat SymPy's own ``expand``, judged from the shape of the tree."""

from __future__ import annotations

from typing import Any

from sympy import Add, Mul

from .expr_generators import is_power_of_sum
from .sympy_costs import MANY, terms_of_power

# In terms that SymPy would form: what the engine spends at the start and on each product, and how
# many distinct factors double the latter.
_START, _STEP, _FACTORS_PER_STEP = 4, 4, 100


class Workload:
    def __init__(self, *expressions: Any) -> None:
        self.steps = 0
        """The products and powers that involve a sum."""
        self.formed = 0
        """The terms that those would give if none were alike."""
        self._factors: set[Any] = set()
        self.terms = list(map(self._count, expressions))

    def add_step(self, terms: int) -> int:
        self.steps += 1
        self.formed += terms
        return terms

    @property
    def pays(self) -> bool:
        per_step = _STEP * (1 + len(self._factors) / _FACTORS_PER_STEP)
        return self.formed > _START + self.steps * per_step

    def _count(self, expr: Any) -> int:
        if type(expr) is Add:
            return sum(map(self._count, expr.args))
        if type(expr) is Mul:
            terms = 1
            for count in map(self._count, expr.args):
                terms = min(terms * count, MANY)
            return self.add_step(terms) if terms > 1 else 1
        if is_power_of_sum(expr):
            return self.add_step(terms_of_power(self._count(expr.base), expr.exp.p))
        if not expr.is_Rational:
            self._factors.add(expr)
        return 1
