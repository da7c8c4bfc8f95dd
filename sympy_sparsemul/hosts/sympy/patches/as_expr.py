"""``expr_from_dict``, behind the ``as_expr`` of ``Poly`` and ``PolyElement``."""

from __future__ import annotations

from typing import Any

from sympy import cacheit
from sympy.polys import polyutils

from ...entry_points import stands_in_for
from ..expr.builder import sum_of_terms

# SymPy's own constructors are as quick up to here, when they find their results in its cache.
_FEWEST_TERMS = 4

_remembered = cacheit(sum_of_terms)


@stands_in_for(polyutils, "expr_from_dict")
def as_expr(rep: Any, *gens: Any) -> Any:
    expr = None
    if isinstance(rep, dict) and len(rep) >= (_FEWEST_TERMS if as_expr.min_pairs is None else 1):
        expr = _remembered(tuple(rep), gens, *rep.values())
    return as_expr.original(rep, *gens) if expr is None else as_expr.serve(expr)
