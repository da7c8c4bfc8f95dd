"""``PolyElement.__mul__``."""

from __future__ import annotations

from typing import Any

from sympy.polys.rings import PolyElement

from ...entry_points import stands_in_for
from ..element import adapter
from ..element_jobs import FEWEST_PAIRS
from ..term_dicts import are_in_one_ring, multiplied

# With fewer, the tests for a product that the native loop declines would show.
_FEWEST_NATIVE_PAIRS = 32
# The native loop holds its terms twice at the end, which the router does not allow for.
_MOST_NATIVE_PAIRS = 1 << 20
_WIDE = 1 << 62


def _suits_native_loop(f: Any, g: Any) -> bool:
    """One key mostly shows wide exponents, sooner than the loop could decline them."""
    return bool(sum(next(iter(f))) < _WIDE and are_in_one_ring(f, [g]))


@stands_in_for(PolyElement, "__mul__")
def mul(f: Any, g: Any, /) -> Any:
    if type(g) is not type(f) or (len(f) * len(g) < _FEWEST_NATIVE_PAIRS and mul.min_pairs is None):
        return mul.original(f, g)
    pairs, product = len(f) * len(g), None
    if pairs >= FEWEST_PAIRS or mul.min_pairs is not None:
        product = adapter.offer(f, g, 1, mul.min_pairs)
    if product is None and 0 < pairs <= _MOST_NATIVE_PAIRS and _suits_native_loop(f, g):
        product = multiplied(f, g)
    return mul.original(f, g) if product is None else mul.serve(product)
