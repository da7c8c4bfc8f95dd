"""``PolyElement.evaluate``, which puts a number in the place of a variable."""

from __future__ import annotations

from typing import Any

from sympy.polys.rings import PolyElement

from .... import _kernels
from ...entry_points import stands_in_for
from ..term_dicts import are_in_one_ring, kind_of

_FEWEST_TERMS = 8


def _evaluated(f: Any, x: Any, a: Any) -> Any | None:
    ring, domain = f.ring, f.ring.domain
    if not (ring.ngens > 1 and are_in_one_ring(f, [x]) and (kind := kind_of(domain))):
        return None
    at, value = ring.index(x), domain.convert(a)
    result = ring.drop(x).zero
    is_done = _kernels.evaluate_dict(result, f, ring.ngens, kind, domain.is_ZZ, at, value)
    return result if is_done else None


@stands_in_for(PolyElement, "evaluate")
def evaluate(f: Any, /, x: Any, a: Any = None) -> Any:
    is_long = len(f) >= _FEWEST_TERMS or evaluate.min_pairs is not None
    result = _evaluated(f, x, a) if is_long else None
    return evaluate.original(f, x, a) if result is None else evaluate.serve(result)
