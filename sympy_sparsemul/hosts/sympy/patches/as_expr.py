"""``expr_from_dict``, behind the ``as_expr`` of ``Poly`` and ``PolyElement``."""

from __future__ import annotations

from typing import Any

from sympy import Rational
from sympy.polys import polyutils

from ...entry_points import stands_in_for
from ..cache import cached
from ..expr.builder import sum_of_terms

_remembered = cached(sum_of_terms)


@stands_in_for(polyutils, "expr_from_dict")
def as_expr(rep: Any, *gens: Any) -> Any:
    expr = None
    if isinstance(rep, dict) and isinstance(next(iter(rep.values()), None), Rational):
        expr = _remembered(tuple(rep), gens, *rep.values())
    return as_expr.original(rep, *gens) if expr is None else as_expr.serve(expr)
