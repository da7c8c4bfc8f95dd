"""``Poly.sqr`` and ``Poly.pow``."""

from __future__ import annotations

from typing import Any

from sympy import Integer, Poly

from ...entry_points import stands_in_for
from ..poly import adapter


@stands_in_for(Poly, "sqr")
def sqr(f: Any, /) -> Any:
    result = adapter.offer(f, f, 2, sqr.min_pairs)
    return sqr.original(f) if result is None else sqr.serve(result)


@stands_in_for(Poly, "pow")
def power(f: Any, /, n: Any) -> Any:
    k = n.p if type(n) is Integer else n
    result = adapter.offer(f, f, k, power.min_pairs) if type(k) is int and k > 1 else None
    return power.original(f, n) if result is None else power.serve(result)
