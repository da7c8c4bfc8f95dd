"""``Poly.mul``."""

from __future__ import annotations

from typing import Any

from sympy import Poly

from ...entry_points import stands_in_for
from ..poly import PLAIN_POLYS, adapter
from ..poly_jobs import is_large


@stands_in_for(Poly, "mul")
def mul(f: Any, /, g: Any) -> Any:
    if type(g) not in PLAIN_POLYS or type(f) not in PLAIN_POLYS:
        return mul.original(f, g)
    may_gain = mul.min_pairs is not None or is_large(f, g)
    if f.gens != g.gens or (f.rep.dom is not g.rep.dom and f.rep.dom != g.rep.dom):
        if not may_gain:
            return mul.original(f, g)
        _, build, first, second = f._unify(g)
        f, g = build(first), build(second)
    product = adapter.offer(f, g, 1, mul.min_pairs) if may_gain else None
    # The original would only unify once more, and leaving that out pays for the tests.
    return f.per(f.rep.mul(g.rep)) if product is None else mul.serve(product)
