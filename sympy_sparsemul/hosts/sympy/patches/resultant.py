"""``dmp_resultant`` and ``dup_resultant``, which SymPy's discriminants call too."""

from __future__ import annotations

from functools import cache
from math import comb, prod
from typing import Any

from sympy.polys import euclidtools
from sympy.polys.domains import ZZ, PolynomialRing
from sympy.polys.polyconfig import query

from .... import _kernels
from ....engine.operations.resultant import resultant
from ....engine.polynomial import Polynomial
from ....runtime import Run
from ....runtime.settings import current
from ...entry_points import stands_in_for
from ...remainders import Terms
from ...router import MANY
from ..nested_lists import lists_of
from ..term_dicts import in_engine, kind_of

# The engine's set-up for each step is worth this many of SymPy's pairs of terms.
_PAIRS_PER_STEP = 2000


@cache
def _puts_higher_degree_first() -> bool:
    """SymPy 1.14 does, which changes the sign where both degrees are odd."""
    x, cubic = [ZZ(1), ZZ(0)], [ZZ(1), ZZ(0), ZZ(0), ZZ(1)]
    return bool(euclidtools.dup_resultant(x, cubic, ZZ) < 0)


def _pairs(f: Terms, g: Terms, m: int, n: int) -> float:
    """About how many pairs of terms SymPy multiplies, from a bound on the result's terms."""
    f_degrees, g_degrees = (list(map(max, zip(*h)))[1:] for h in (f, g))
    box = prod([n * a + m * b + 1 for a, b in zip(f_degrees, g_degrees)])
    terms = min(box, comb(len(f) + n - 1, n) * comb(len(g) + m - 1, m) // (m * n + 1), MANY)
    # A resultant of numbers is quick in SymPy at any degree.
    return m * n * (10 + terms) if box > 1 else 0


def _resultant(f: Any, g: Any, nvars: int, domain: Any, min_pairs: int | None) -> Terms | None:
    m, n = len(f) - 1, len(g) - 1
    if min(m, n) < (2 if min_pairs is None else 1) or query("USE_COLLINS_RESULTANT"):
        return None
    first, second = _kernels.dict_of_lists(f, nvars), _kernels.dict_of_lists(g, nvars)
    if not (first and second) or (max(first)[0], max(second)[0]) != (m, n):
        return None
    if {*map(type, first.values()), *map(type, second.values())} != {kind_of(domain)}:
        return None
    if min_pairs is None:
        min_pairs = _PAIRS_PER_STEP * min(m, n)
    if _pairs(_flattened(first, domain), _flattened(second, domain), m, n) < min_pairs:
        return None
    if m < n and _puts_higher_degree_first():
        first, second = second, first

    def operation(operands: list[Polynomial], run: Run) -> Polynomial:
        return resultant(operands[0], operands[1], 0, run)

    terms = in_engine(operation, [first, second], nvars, domain)
    return terms and {key[1:]: value for key, value in terms.items()}


def _flattened(terms: Terms, domain: Any) -> Terms:
    if type(domain) is not PolynomialRing:
        return terms
    return {key + inner: c for key, value in terms.items() for inner, c in value.items()}


@stands_in_for(euclidtools, "dup_resultant")
def dup_resultant(f: Any, g: Any, K: Any, includePRS: Any = False) -> Any:
    is_ours = type(K) is PolynomialRing and not includePRS
    terms = _resultant(f, g, 1, K, dup_resultant.min_pairs) if is_ours else None
    if terms is None:
        return dup_resultant.original(f, g, K, includePRS)
    return dup_resultant.serve(terms.get((), K.zero))


@stands_in_for(euclidtools, "dmp_resultant")
def dmp_resultant(f: Any, g: Any, u: Any, K: Any, includePRS: Any = False) -> Any:
    is_ours = u and not includePRS
    terms = _resultant(f, g, u + 1, K, dmp_resultant.min_pairs) if is_ours else None
    if terms is None:
        return dmp_resultant.original(f, g, u, K, includePRS)
    return dmp_resultant.serve(lists_of(terms, u, K, Run(current.get())))
