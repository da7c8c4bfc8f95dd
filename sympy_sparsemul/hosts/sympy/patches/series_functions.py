"""``_series_inversion1`` and ``_exp1``, on which the functions of ``ring_series`` are built."""

from __future__ import annotations

from operator import itemgetter
from typing import Any

from sympy.polys import ring_series
from sympy.polys.rings import PolyElement

from ....engine.operations.series import series_exponential, series_inverse
from ....engine.polynomial import Polynomial
from ....runtime import Run
from ...entry_points import stands_in_for
from ..term_dicts import are_in_one_ring, in_engine, kind_of

# From here on it pays to stay in the engine between the products.
_FEWEST_PAIRS = 10_000
# SymPy's Newton iteration starts at this precision.
_START = 2
# With shorter coefficients than this, Newton's iteration gives an exponential sooner.
_TERMS_PER_DEGREE = 4


def _degrees(f: Any, x: Any, prec: Any, min_pairs: int | None) -> list[int]:
    """In x, of the terms below the precision. It is empty unless the engine should take f."""
    fewest = _FEWEST_PAIRS if min_pairs is None else min_pairs
    if not (isinstance(f, PolyElement) and len(f) ** 2 >= fewest and type(prec) is int):
        return []
    ring = f.ring
    if not (prec > _START and are_in_one_ring(f, [x]) and x in ring.gens and kind_of(ring.domain)):
        return []
    degrees = [n for n in map(itemgetter(ring.gens.index(x)), f) if n < prec]
    return degrees if len(degrees) ** 2 >= fewest else []


@stands_in_for(ring_series, "_series_inversion1")
def invert(p: Any, x: Any, prec: Any) -> Any:
    def operation(operands: list[Polynomial], run: Run) -> Polynomial:
        return series_inverse(operands[0], operands[1], _START, p.ring.gens.index(x), prec, run)

    result = None
    if _degrees(p, x, prec, invert.min_pairs):
        # This also raises SymPy's errors for a series that has no inverse.
        start, ring = invert.original(p, x, _START), p.ring
        result = in_engine(operation, [p, start], ring.ngens, ring.domain, ring.dtype)
    return invert.original(p, x, prec) if result is None else invert.serve(result)


@stands_in_for(ring_series, "_exp1")
def exponential(p: Any, x: Any, prec: Any) -> Any:
    def operation(operands: list[Polynomial], run: Run) -> Polynomial:
        return series_exponential(operands[0], p.ring.gens.index(x), prec, run)

    result, degrees = None, _degrees(p, x, prec, exponential.min_pairs)
    is_wide = degrees and (
        len(degrees) >= _TERMS_PER_DEGREE * prec or exponential.min_pairs is not None
    )
    if is_wide and min(degrees) > 0 and (ring := p.ring).domain.is_QQ:
        result = in_engine(operation, [p], ring.ngens, ring.domain, ring.dtype)
    return exponential.original(p, x, prec) if result is None else exponential.serve(result)
