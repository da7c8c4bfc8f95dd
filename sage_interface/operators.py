"""The methods that the patch puts on Sage's classes."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any

from sage.rings.integer import Integer
from sage.rings.polynomial.multi_polynomial_element import MPolynomial_polydict
from sage.rings.polynomial.polynomial_element_generic import Polynomial_generic_sparse

import sympy_sparsemul as sm
from sympy_sparsemul.runtime.settings import current

from .plan import sage_is_better
from .tower import engine_tower

# Sage multiplies this few pairs sooner than anything could be decided.
_FEW_PAIRS = 32
# While terms times power stay below this, Sage's squaring is used, with the patched product.
_SMALL_POWER = 200

_Method = Callable[..., Any]


def replacements() -> dict[tuple[type, str], _Method]:
    methods = {}
    for kind in (Polynomial_generic_sparse, MPolynomial_polydict):
        methods[kind, "_mul_"] = _product(kind._mul_)
        methods[kind, "__pow__"] = _power(kind.__pow__)
    return methods


def _product(original: _Method) -> _Method:
    @wraps(original)
    def _mul_(self: Any, right: Any) -> Any:
        chooses = current.get().method == "auto"
        if chooses and self.number_of_terms() * right.number_of_terms() <= _FEW_PAIRS:
            return original(self, right)
        tower = engine_tower(self.parent())
        if tower is None or (chooses and sage_is_better(tower, self, right)):
            return original(self, right)
        # Unlike mul, dot never hands the product back to this method.
        return sm.dot([self], [right])

    return _mul_


def _power(original: _Method) -> _Method:
    @wraps(original)
    def __pow__(self: Any, n: Any, modulus: Any = None) -> Any:
        if modulus is None and isinstance(n, int | Integer) and n > 2:
            terms = self.number_of_terms()
            if terms > 1 and terms * n >= _SMALL_POWER and engine_tower(self.parent()):
                return sm.power(self, n)
        return original(self, n, modulus)

    return __pow__
