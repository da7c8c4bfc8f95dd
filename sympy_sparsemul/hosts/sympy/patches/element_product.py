"""``PolyElement.__mul__``."""

from __future__ import annotations

from typing import Any

from sympy.polys.rings import PolyElement

from ...patching import stands_in_for
from ..element import adapter
from ..element_jobs import FEWEST_PAIRS


@stands_in_for(PolyElement, "__mul__")
def mul(f: Any, g: Any) -> Any:
    if type(g) is not type(f) or (len(f) * len(g) < FEWEST_PAIRS and mul.min_pairs is None):
        return mul.original(f, g)
    product = adapter.offer(f, g, 1, mul.min_pairs)
    return mul.original(f, g) if product is None else product
