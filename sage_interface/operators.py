"""The stand-ins for the products and powers of Sage's Python classes."""

from __future__ import annotations

from typing import Any

from sage.rings.integer import Integer
from sage.rings.polynomial.multi_polynomial_element import MPolynomial_polydict
from sage.rings.polynomial.polynomial_element_generic import Polynomial_generic_sparse

from sympy_sparsemul.hosts.adapter import Operands
from sympy_sparsemul.hosts.dispatch import DOT, POWER, attempt
from sympy_sparsemul.hosts.entry_points import EntryPoint, stands_in_for
from sympy_sparsemul.runtime import Run
from sympy_sparsemul.runtime.settings import current

from .adapter import adapter
from .routing import sage_is_better
from .tower import engine_tower

# Sage multiplies this few pairs sooner than anything could be decided.
_FEW_PAIRS = 32
# While terms times power stay below this, Sage's squaring is used, with the patched product.
_SMALL_POWER = 200


def _entry_points(kind: type) -> tuple[EntryPoint, EntryPoint]:
    @stands_in_for(kind, "_mul_")
    def product(self: Any, right: Any, /) -> Any:
        chooses = current.get().method == "auto"
        if chooses and self.number_of_terms() * right.number_of_terms() <= _FEW_PAIRS:
            return product.original(self, right)
        tower, run, result = engine_tower(self.parent()), Run(current.get()), None
        if tower and not (chooses and sage_is_better(tower, self, right, run)):
            result = attempt(adapter, DOT, Operands.product(self, right), run)
        return product.original(self, right) if result is None else product.serve(result)

    @stands_in_for(kind, "__pow__")
    def power(self: Any, n: Any, modulus: Any = None, /) -> Any:
        result = None
        if modulus is None and isinstance(n, int | Integer) and n > 2:
            terms = self.number_of_terms()
            if terms > 1 and terms * n >= _SMALL_POWER:
                operands = Operands.product(self, exponent=int(n))
                result = attempt(adapter, POWER, operands, Run(current.get()))
        return power.original(self, n, modulus) if result is None else power.serve(result)

    return product, power


OPERATORS = _entry_points(Polynomial_generic_sparse) + _entry_points(MPolynomial_polydict)
