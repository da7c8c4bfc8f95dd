"""``PolyRing.from_expr``, behind ``ring(expr)``."""

from __future__ import annotations

from functools import reduce
from operator import mul
from typing import Any

from sympy import Add, Mul, Pow
from sympy.polys.rings import PolyRing

from ...entry_points import stands_in_for
from ..domains import MALFORMED
from ..expr.monomials import reader
from ..term_dicts import kind_of


def _element(ring: Any, expr: Any) -> Any:
    """As SymPy builds it, but its sums copy all the earlier terms for each new one."""
    places, convert = {symbol: at for at, symbol in enumerate(ring.symbols)}, ring.domain.convert

    def build(expr: Any) -> Any:
        keys, numbers, others = reader.terms_of(expr, places, ring.ngens)
        total, zero = ring.zero, ring.domain.zero
        for terms in [zip(keys, map(convert, numbers)), *[other(e).items() for e in others]]:
            for key, value in terms:
                total[key] = total.get(key, zero) + value
        total.strip_zero()
        return total

    def other(expr: Any) -> Any:
        if type(expr) is Mul:
            return reduce(mul, map(build, expr.args))
        if type(expr) is Pow and expr.exp.is_Integer and expr.exp.p > 1:
            return build(expr.base) ** expr.exp.p
        return from_expr.original(ring, expr)

    return build(expr)


@stands_in_for(PolyRing, "from_expr")
def from_expr(self: Any, expr: Any) -> Any:
    is_ours = type(self) is PolyRing and type(expr) in (Add, Mul, Pow) and kind_of(self.domain)
    if is_ours and all(symbol.is_Symbol for symbol in self.symbols):
        try:
            return from_expr.serve(_element(self, expr))
        except MALFORMED:
            pass  # SymPy's own error names the whole expression.
    return from_expr.original(self, expr)
