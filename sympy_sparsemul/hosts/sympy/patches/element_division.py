"""``PolyElement.div`` and ``rem``, which ``quo``, ``exquo``, ``/``, ``//`` and ``%`` call."""

from __future__ import annotations

from typing import Any

from sympy.polys.rings import PolyElement

from ...entry_points import stands_in_for
from ..term_dicts import are_in_one_ring, divide


def _divided(f: Any, by: Any, wants_quotients: bool, min_pairs: int | None) -> Any | None:
    divisors = list(by) if type(by) in (list, tuple) else [by]
    if not (divisors and are_in_one_ring(f, divisors)):
        return None
    ring = f.ring
    quotients, remainder = [ring.zero for _ in divisors] if wants_quotients else [], ring.zero
    if divide(quotients, remainder, f, divisors, ring.ngens, ring.domain, ring.order, min_pairs):
        return quotients, remainder
    return None


@stands_in_for(PolyElement, "div")
def div(f: Any, /, fv: Any) -> Any:
    if not f or not (both := _divided(f, fv, True, div.min_pairs)):
        return div.original(f, fv)
    return div.serve((both[0][0], both[1]) if type(fv) is type(f) else both)


@stands_in_for(PolyElement, "rem")
def rem(f: Any, /, G: Any) -> Any:
    if not f or not (both := _divided(f, G, False, rem.min_pairs)):
        return rem.original(f, G)
    return rem.serve(both[1])
