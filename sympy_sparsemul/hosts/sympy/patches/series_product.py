"""``rs_mul`` and ``rs_square``, on which all of ``ring_series`` is built."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from operator import itemgetter
from typing import Any

from sympy import Integer
from sympy.polys import ring_series
from sympy.polys.rings import PolyElement

from ....engine.operations.truncated import dot_below
from ....engine.polynomial import Polynomial
from ....engine.window import Window
from ....runtime import Run
from ...entry_points import stands_in_for
from ...router import start_time
from ..coefficient_costs import needs_blocks
from ..domains import MALFORMED
from ..element_jobs import FEWEST_PAIRS
from ..term_dicts import are_in_one_ring, in_engine, multiplied, pairs_for_engine

# In nanoseconds: what a window adds to the engine's set-up.
_CUTTING_TIME = 1e5


def _truncated(f: Any, g: Any, x: Any, prec: Any, min_pairs: int | None) -> Any | None:
    ring, limit = f.ring, prec.p if type(prec) is Integer else prec
    if not are_in_one_ring(f, [g, x]):
        return None
    if type(limit) is not int or limit.bit_length() > 62 or x not in ring.gens:
        return None
    at, product = ring.gens.index(x), None

    def cut_product(factors: list[Polynomial], run: Run) -> Polynomial:
        return dot_below(factors[:1], factors[1:], Window(({at: 1},), (limit,)), run)

    if _is_for_engine(f, g, at, limit, min_pairs):
        product = in_engine(cut_product, [f, g], ring.ngens, ring.domain, ring.dtype, True)
    return multiplied(f, g, (at, limit)) if product is None else product


def _is_for_engine(f: Any, g: Any, at: int, limit: int, min_pairs: int | None) -> bool:
    """A term of the result costs the engine no more than it costs SymPy, so only pairs count."""
    if min_pairs is None:
        if len(f) * len(g) < FEWEST_PAIRS:
            return False
        domain = f.ring.domain
        start = _CUTTING_TIME + start_time(f.ring.ngens, 1, needs_blocks(domain))
        min_pairs = 2 * pairs_for_engine(start, len(f) + len(g), domain)
    if len(f) * len(g) < min_pairs:
        return False
    try:
        degrees = sorted(map(itemgetter(at), g))
        counts = Counter(map(itemgetter(at), f)).items()
        return sum([n * bisect_left(degrees, limit - degree) for degree, n in counts]) >= min_pairs
    except MALFORMED:
        return False


@stands_in_for(ring_series, "rs_mul")
def rs_mul(p1: Any, p2: Any, x: Any, prec: Any) -> Any:
    is_exact = isinstance(p1, PolyElement) and p1.ring.domain.is_Exact
    product = _truncated(p1, p2, x, prec, rs_mul.min_pairs) if is_exact else None
    return rs_mul.original(p1, p2, x, prec) if product is None else rs_mul.serve(product)


@stands_in_for(ring_series, "rs_square")
def rs_square(p1: Any, x: Any, prec: Any) -> Any:
    is_exact = isinstance(p1, PolyElement) and p1.ring.domain.is_Exact
    square = _truncated(p1, p1, x, prec, rs_square.min_pairs) if is_exact else None
    return rs_square.original(p1, x, prec) if square is None else rs_square.serve(square)
