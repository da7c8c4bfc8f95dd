"""Whether the engine would beat SymPy's own ``expand``, judged from the shape of the tree."""

from __future__ import annotations

from typing import Any

from sympy import Add, Mul, Pow
from sympy.core.evalf import pure_complex

from .sympy.coefficient_costs import MANY, terms_of_power
from .sympy.expr.generators import is_power_of_sum

# The unit is SymPy's time for one term. The engine spends this on a call, a product and a variable,
_CALL, _STEP, _VARIABLE = 4, 1.5, 0.8
# and this for each variable in each product, and in each term.
_VARIABLE_IN_STEP, _VARIABLE_IN_TERM = 0.035, 0.0005
_COUNTLESS = 10**7


class Workload:
    def __init__(self, *expressions: Any) -> None:
        self.steps = 0
        """The products and powers that involve a sum."""
        self.formed = 0
        """The terms that those would give if none were alike."""
        self._plain_products = 0
        self._bases: set[Any] = set()
        self.terms = list(map(self._count, expressions))

    def add_step(self, terms: int) -> int:
        self.steps += 1
        self.formed += terms
        return terms

    @property
    def pays(self) -> bool:
        terms = self.formed + self._plain_products
        per_variable = _VARIABLE + _VARIABLE_IN_STEP * self.steps + _VARIABLE_IN_TERM * terms
        # Only the engine can tell whether so many terms cancel, or refuse them.
        return terms >= _COUNTLESS or terms > _CALL + _STEP * self.steps + per_variable * len(
            self._bases
        )

    def _count(self, expr: Any) -> int:
        if type(expr) is Add:
            return sum(map(self._count, expr.args))
        if type(expr) is Mul:
            terms = 1
            for count in map(self._count, expr.args):
                terms = min(terms * count, MANY)
            self._plain_products += terms == 1
            return self.add_step(terms) if terms > 1 else 1
        if is_power_of_sum(expr):
            terms = self._count(expr.base)
            # SymPy raises a + b*I to a power in integers.
            gaussian = terms == 2 and pure_complex(expr.base)
            return self.add_step(2 if gaussian else terms_of_power(terms, expr.exp.p))
        if not expr.is_Rational:
            self._bases.add(expr.base if type(expr) is Pow else expr)
        return 1
