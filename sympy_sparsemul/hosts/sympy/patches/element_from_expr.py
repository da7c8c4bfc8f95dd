"""``PolyRing.from_expr``, behind ``ring(expr)``."""

from __future__ import annotations

from contextlib import suppress
from functools import reduce
from operator import mul
from typing import Any

from sympy import Add, Mul, Pow
from sympy.polys.rings import PolyRing

from ...entry_points import stands_in_for
from ..domains import MALFORMED
from ..expr.monomials import reader
from ..term_dicts import kind_of

# SymPy copies all the earlier terms of a sum for each new one, which shows from here on.
_FEWEST_NODES = 40
_NODES = frozenset([Add, Mul, Pow])


def _is_long(expr: Any) -> bool:
    """Whether it has that many nodes."""
    parts = list(expr.args)
    for part in parts:
        if len(parts) >= _FEWEST_NODES:
            return True
        parts += part.args
    return False


def _element(ring: Any, expr: Any) -> Any:
    places, convert = {symbol: at for at, symbol in enumerate(ring.symbols)}, ring.domain.convert

    def build(expr: Any) -> Any:
        kind = type(expr)
        if kind is Add:
            keys, numbers, others = reader.terms_of(expr, places, ring.ngens)
            total, zero = ring.zero, ring.domain.zero
            for terms in [zip(keys, map(convert, numbers)), *[build(e).items() for e in others]]:
                for key, value in terms:
                    total[key] = total.get(key, zero) + value
            total.strip_zero()
            return total
        if kind is Mul:
            return reduce(mul, map(build, expr.args))
        if kind is Pow and expr.exp.is_Integer and expr.exp.p > 1:
            return build(expr.base) ** expr.exp.p
        if expr.is_Number:
            return ring.ground_new(convert(expr))
        return ring.gens[places[expr]] if expr in places else from_expr.original(ring, expr)

    return build(expr)


@stands_in_for(PolyRing, "from_expr")
def from_expr(self: Any, expr: Any) -> Any:
    if (
        type(expr) in _NODES
        and (from_expr.min_pairs is not None or _is_long(expr))
        and type(self) is PolyRing
        and kind_of(self.domain)
        and all(symbol.is_Symbol for symbol in self.symbols)
    ):
        # SymPy's own error names the whole expression.
        with suppress(*MALFORMED):
            return from_expr.serve(_element(self, expr))
    return from_expr.original(self, expr)
