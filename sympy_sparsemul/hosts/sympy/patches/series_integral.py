"""``rs_integrate``, a step of each logarithm, exponential and inverse function of a series."""

from __future__ import annotations

from operator import itemgetter
from typing import Any

from sympy.polys import ring_series
from sympy.polys.rings import PolyElement

from ...entry_points import stands_in_for
from ..term_dicts import are_in_one_ring

_FEWEST_TERMS = 3


def _integral(f: Any, x: Any) -> Any | None:
    ring = f.ring
    if not (are_in_one_ring(f, [x]) and x in ring.gens):
        return None
    if set(map(type, f.values())) != {type(ring.domain.one)}:
        return None
    (step,), at = x, ring.gens.index(x)
    if set(map(type, map(itemgetter(at), f))) != {int}:
        return None
    return ring.dtype(
        {ring.monomial_mul(key, step): c / (key[at] + 1) for key, c in f.items() if c}
    )


@stands_in_for(ring_series, "rs_integrate")
def rs_integrate(p: Any, x: Any) -> Any:
    is_ours = isinstance(p, PolyElement) and len(p) >= _FEWEST_TERMS and p.ring.domain.is_QQ
    integral = _integral(p, x) if is_ours else None
    return rs_integrate.original(p, x) if integral is None else rs_integrate.serve(integral)
