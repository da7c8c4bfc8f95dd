"""The stand-ins for the products and quotients of multivariate power series.

Sage keeps such a series as one in a further variable, whose exponent is the total degree.
"""

from __future__ import annotations

from math import comb
from typing import Any

from sage.rings.infinity import infinity
from sage.rings.multi_power_series_ring_element import MPowerSeries

from sympy_sparsemul.engine.operations.truncated import dot_below
from sympy_sparsemul.engine.polynomial import Polynomial
from sympy_sparsemul.engine.window import Window
from sympy_sparsemul.hosts.adapter import Converted, Operands
from sympy_sparsemul.hosts.dispatch import Operation, attempt, unforced_run
from sympy_sparsemul.hosts.entry_points import stands_in_for
from sympy_sparsemul.runtime import Run

from .adapter import adapter
from .tower import engine_tower

# Sage multiplies this many pairs of terms while the engine is set up, and converts one term.
_SETUP_PAIRS, _TERM_PAIRS = 30_000, 80
# With a factor of a lower degree, counting the terms would show.
_LOWEST_DEGREE = 3


def _is_for_engine(series: Any, f: Any, g: Any, prec: Any) -> bool:
    """Sage multiplies every pair of terms, whatever the precision."""
    first, second, nvars = _terms(f), _terms(g), series.parent().ngens()
    pairs, degrees = first * second, int(min(prec, f.degree() + g.degree() + 1))
    converted = first + second + min(pairs, comb(degrees + nvars - 1, nvars))
    return pairs > _SETUP_PAIRS + _TERM_PAIRS * converted and bool(engine_tower(f.parent()))


def _terms(f: Any) -> int:
    return sum([part.number_of_terms() for part in f.coefficients()])


def _product(left: Any, right: Any) -> Any | None:
    f, g = left._bg_value.polynomial(), right._bg_value.polynomial()
    if min(f.degree(), g.degree()) < _LOWEST_DEGREE:
        return None
    prec = left._bg_value._mul_prec(right._bg_value)
    if not _is_for_engine(left, f, g, prec):
        return None
    window = None if prec is infinity else Window(({0: 1},), (int(prec),))

    def cut_product(converted: Converted, run: Run) -> Polynomial:
        first, second = converted.operands
        return dot_below([first], [second], window, run)

    product = attempt(adapter, Operation(cut_product), Operands.product(f, g), unforced_run())
    if product is None:
        return None
    return MPowerSeries(left.parent(), left._bg_value.parent()(product, prec), prec=prec)


@stands_in_for(MPowerSeries, "_mul_")
def product(left: Any, right: Any, /) -> Any:
    result = _product(left, right)
    return product.original(left, right) if result is None else product.serve(result)


@stands_in_for(MPowerSeries, "_div_")
def quotient(self: Any, denominator: Any, /) -> Any:
    # Sage's own product here would not pass through the stand-in above.
    if self._bg_value.degree() >= _LOWEST_DEGREE and denominator.is_unit():
        return quotient.serve(self.parent((self * ~denominator)._bg_value))
    return quotient.original(self, denominator)


SERIES = product, quotient
