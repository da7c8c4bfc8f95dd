"""The stand-ins for the products, inverses and quotients of multivariate power series.

Sage keeps such a series as one in a further variable, whose exponent is the total degree.
"""

from __future__ import annotations

from math import comb
from typing import Any

from sage.rings.infinity import infinity
from sage.rings.multi_power_series_ring_element import MPowerSeries

from sympy_sparsemul.engine.operations.series_inverse import series_inverse
from sympy_sparsemul.engine.operations.truncated import dot_below
from sympy_sparsemul.engine.polynomial import Polynomial
from sympy_sparsemul.engine.window import Window
from sympy_sparsemul.hosts.adapter import Converted, Operands
from sympy_sparsemul.hosts.dispatch import Operation, attempt
from sympy_sparsemul.hosts.entry_points import stands_in_for
from sympy_sparsemul.hosts.router import terms_of_power
from sympy_sparsemul.runtime import Run
from sympy_sparsemul.runtime.settings import current

from .adapter import adapter
from .routing import sage_is_better
from .tower import engine_tower

# Below these counts, Sage is done before the engine could be set up.
_FEWEST_DEGREES, _FEWEST_INVERSE_TERMS = 3, 500


def _series(like: Any, operation: Operation, operands: Operands[Any], prec: Any) -> Any | None:
    """In the further variable."""
    polynomial = attempt(adapter, operation, operands, Run(current.get()))
    return None if polynomial is None else like._bg_value.parent()(polynomial, prec)


def _product(left: Any, right: Any) -> Any | None:
    f, g = left._bg_value.polynomial(), right._bg_value.polynomial()
    if min(f.degree(), g.degree()) < _FEWEST_DEGREES or not (tower := engine_tower(f.parent())):
        return None
    if sage_is_better(tower, f, g, Run(current.get())):
        return None
    prec = left._bg_value._mul_prec(right._bg_value)
    window = None if prec is infinity else Window(({0: 1},), (int(prec),))

    def cut_product(converted: Converted, run: Run) -> Polynomial:
        first, second = converted.operands
        return dot_below([first], [second], window, run)

    return _series(left, Operation(cut_product), Operands.product(f, g), prec)


def _inverse(series: Any) -> Any | None:
    f, parent = series._bg_value.polynomial(), series.parent()
    if f.degree() < 1 or not (engine_tower(f.parent()) and series.is_unit()):
        return None
    prec = parent.default_prec() if series.prec() is infinity else series.prec()
    terms = sum([part.number_of_terms() for part in f.coefficients()])
    # The inverse has the terms of the powers that stay below the precision.
    reached = terms_of_power(terms, int(prec - 1) // int(f.degree()))
    if min(reached, comb(prec + parent.ngens() - 1, parent.ngens())) < _FEWEST_INVERSE_TERMS:
        return None

    def inverse(converted: Converted, run: Run) -> Polynomial:
        packed, start = converted.operands
        return series_inverse(packed, start, 1, 0, int(prec), run)

    start = f.parent()(f[0].constant_coefficient().inverse_of_unit())
    return _series(series, Operation(inverse), Operands([[f, start]]), prec)


@stands_in_for(MPowerSeries, "_mul_")
def product(left: Any, right: Any, /) -> Any:
    result = _product(left, right)
    if result is None:
        return product.original(left, right)
    return product.serve(MPowerSeries(left.parent(), result, prec=result.prec()))


@stands_in_for(MPowerSeries, "__invert__")
def invert(self: Any, /) -> Any:
    result = _inverse(self)
    return invert.original(self) if result is None else invert.serve(self.parent(result))


@stands_in_for(MPowerSeries, "_div_")
def quotient(self: Any, denominator: Any, /) -> Any:
    if denominator.is_unit():
        return quotient.serve(self.parent((self * ~denominator)._bg_value))
    return quotient.original(self, denominator)


SERIES = product, invert, quotient
