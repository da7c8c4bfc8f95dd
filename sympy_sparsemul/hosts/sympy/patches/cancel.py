"""``cancel`` of a rational function in symbols. The gcd is still SymPy's.

Its result has one form however it is reached, so SymPy's rewriting of the expression can go.
"""

from __future__ import annotations

from typing import Any

from sympy import ZZ, Add, Mul, Pow
from sympy.polys import polytools
from sympy.polys.rings import PolyRing

from ...entry_points import stands_in_for
from ..expr.generators import has_usual_settings
from ..expr.polynomials import in_order
from ..expr.rational_functions import numerator_and_denominator, symbols_if_rational


def _cancelled(expr: Any) -> Any | None:
    symbols = symbols_if_rational(expr)
    if not (symbols and has_usual_settings() and (generators := in_order(frozenset(symbols)))):
        return None
    try:
        numerator, denominator = numerator_and_denominator(expr, PolyRing(generators, ZZ))
    except ZeroDivisionError:
        return None
    numerator, denominator = numerator.cancel(denominator)
    return numerator.as_expr() / denominator.as_expr()


@stands_in_for(polytools, "cancel")
def cancel(f: Any, *gens: Any, _signsimp: Any = True, **args: Any) -> Any:
    result = _cancelled(f) if type(f) in (Add, Mul, Pow) and not (gens or args) else None
    return (
        cancel.original(f, *gens, _signsimp=_signsimp, **args)
        if result is None
        else cancel.serve(result)
    )
