"""``_det_bareiss``, the default method of ``Matrix.det`` from four rows on.

SymPy expands and cancels each entry of each step. For polynomials that is exact division in a ring.
"""

from __future__ import annotations

from typing import Any

from sympy import QQ, ZZ, MatrixBase, S
from sympy.matrices.utilities import _is_zero_after_expand_mul
from sympy.polys.rings import PolyRing

from ...entry_points import stands_in_for
from ..bareiss import eliminated
from ..expr.builder import sum_of_terms
from ..expr.polynomials import read_expanded, read_polynomial


class _MayStayUncancelled(Exception):
    """SymPy takes a sum such as x/(x + 1) + 1/(x + 1) to be too short to simplify."""


def _quotient(f: Any, g: Any) -> Any:
    if len(f) == len(g) == 2:
        raise _MayStayUncancelled
    return f.exquo(g)


def _determinant(matrix: Any, min_pairs: int | None) -> Any | None:
    entries, order = [], matrix.rows
    # SymPy does not expand powers to find its first pivot, and divides by that as it stands.
    first = next((expr for expr in matrix.flat()[::order] if expr is not S.Zero), None)
    if first is None or not ((pivot := read_expanded(first)) and any(pivot.values)):
        return None
    for expr in matrix.flat():
        if (entry := read_polynomial(expr, min_pairs)) is None:
            return None
        entries.append(entry)
    symbols = tuple({symbol: 0 for entry in entries for symbol in entry.symbols})
    is_whole = all(value.is_Integer for entry in entries for value in entry.values)
    ring = PolyRing(symbols, ZZ if is_whole else QQ)
    elements = [ring.from_dict(dict(zip(e.keys_in(symbols), e.values))) for e in entries]
    rows = [elements[at : at + order] for at in range(0, order**2, order)]
    try:
        result = eliminated(rows, divide=_quotient)
    except _MayStayUncancelled:
        return None
    return sum_of_terms(tuple(result), symbols, *map(ring.domain.to_sympy, result.values()))


@stands_in_for(MatrixBase, "_eval_det_bareiss")
def det(self: Any, iszerofunc: Any = _is_zero_after_expand_mul) -> Any:
    result = None
    if iszerofunc is _is_zero_after_expand_mul and self.rows == self.cols > 2:
        result = _determinant(self, det.min_pairs)
    return det.original(self, iszerofunc) if result is None else det.serve(result)
