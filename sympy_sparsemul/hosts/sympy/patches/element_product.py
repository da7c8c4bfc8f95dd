"""``PolyElement.__mul__``."""

from __future__ import annotations

from typing import Any

from sympy.polys.rings import PolyElement

from ...entry_points import stands_in_for
from ..element import adapter
from ..element_jobs import FEWEST_PAIRS
from ..term_dicts import are_in_one_ring, multiplied

# SymPy's own loop is as quick as a native call up to here.
_FEWEST_NATIVE_PAIRS = 8
# The native loop holds its terms twice at the end, which the router does not allow for.
_MOST_NATIVE_PAIRS = 1 << 20


@stands_in_for(PolyElement, "__mul__")
def mul(f: Any, g: Any, /) -> Any:
    if type(g) is not type(f) or (len(f) * len(g) < _FEWEST_NATIVE_PAIRS and mul.min_pairs is None):
        return mul.original(f, g)
    is_long = len(f) * len(g) >= FEWEST_PAIRS or mul.min_pairs is not None
    product = adapter.offer(f, g, 1, mul.min_pairs) if is_long else None
    if product is None and len(f) * len(g) <= _MOST_NATIVE_PAIRS and are_in_one_ring(f, [g]):
        product = multiplied(f, g)
    return mul.original(f, g) if product is None else mul.serve(product)
