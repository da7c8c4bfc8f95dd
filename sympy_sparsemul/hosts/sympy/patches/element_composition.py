"""``PolyElement.compose``."""

from __future__ import annotations

from typing import Any

from sympy.polys.rings import PolyElement

from ...entry_points import stands_in_for
from ...router import PRICES
from ..domains import MALFORMED
from ..substitution import composed, engine_time, formed_terms
from ..term_dicts import are_in_one_ring, kind_of

# In nanoseconds: SymPy's work for one term, and for each term of the sum that it copies then.
_TERM_TIME, _COPY_TIME = 8e3, 10
# With fewer, the patched powers and products are all that there is to gain.
_FEWEST_TERMS = 10


def _images(f: Any, x: Any, a: Any, min_pairs: int | None) -> dict[int, Any] | None:
    """By the position of their generators, if the engine is to do the work."""
    pairs = [(x, a)] if a is not None else list(x.items()) if type(x) is dict else x
    if type(pairs) is not list or not are_in_one_ring(f, [generator for generator, _ in pairs]):
        return None
    ring = f.ring
    images = {ring.gens.index(generator): image for generator, image in pairs}
    formed = formed_terms(f, {at: g for at, g in images.items() if isinstance(g, PolyElement)})
    if min_pairs is None:
        copied = _COPY_TIME * len(f) * formed / 2
        time = len(f) * _TERM_TIME + formed * 2 * PRICES["PolyElement entry"] + copied
        if time < engine_time(len(f), ring.domain):
            return None
    elif formed < min_pairs:
        return None
    if not (len(images) == len(pairs) > 0 and kind_of(ring.domain)):
        return None
    images = {at: ring.ring_new(image) for at, image in images.items()}
    return images if are_in_one_ring(f, list(images.values())) else None


@stands_in_for(PolyElement, "compose")
def compose(f: Any, /, x: Any, a: Any = None) -> Any:
    if (len(f) < _FEWEST_TERMS and compose.min_pairs is None) or not f.ring.domain.is_Exact:
        return compose.original(f, x, a)
    try:
        images = _images(f, x, a, compose.min_pairs)
    except (*MALFORMED, NotImplementedError):
        images = None  # SymPy raises its own error.
    ring = f.ring
    result = composed(f, images, ring.ngens, ring.domain, ring.dtype) if images else None
    return compose.original(f, x, a) if result is None else compose.serve(result)
