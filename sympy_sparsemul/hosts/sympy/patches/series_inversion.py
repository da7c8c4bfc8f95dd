"""``_series_inversion1``, behind the inverses, logarithms and exponentials of ``ring_series``."""

from __future__ import annotations

from typing import Any

from sympy.polys import ring_series
from sympy.polys.rings import PolyElement

from ....engine.operations.series_inverse import series_inverse
from ....engine.polynomial import Polynomial
from ....runtime import Run
from ...entry_points import stands_in_for
from ..term_dicts import are_in_one_ring, in_engine, kind_of

# From here on it pays to stay in the engine between the products.
_FEWEST_PAIRS = 10_000
_START = 2


def _inverse(f: Any, x: Any, prec: int, min_pairs: int | None) -> Any | None:
    ring, fewest = f.ring, _FEWEST_PAIRS if min_pairs is None else min_pairs
    if len(f) ** 2 < fewest or not (are_in_one_ring(f, [x]) and kind_of(ring.domain)):
        return None
    at = ring.gens.index(x)
    if sum([key[at] < prec for key in f]) ** 2 < fewest:
        return None
    # This also raises SymPy's errors for a series that has no inverse.
    start = invert.original(f, x, _START)

    def operation(operands: list[Polynomial], run: Run) -> Polynomial:
        return series_inverse(operands[0], operands[1], _START, at, prec, run)

    return in_engine(operation, [f, start], ring.ngens, ring.domain, ring.dtype)


@stands_in_for(ring_series, "_series_inversion1")
def invert(p: Any, x: Any, prec: Any) -> Any:
    is_ours = isinstance(p, PolyElement) and type(prec) is int and prec > _START
    inverse = _inverse(p, x, prec, invert.min_pairs) if is_ours else None
    return invert.original(p, x, prec) if inverse is None else invert.serve(inverse)
