"""``_construct_composite``, which finds the domain of coefficients as in ``Poly(expr, x)``."""

from __future__ import annotations

from typing import Any

from sympy.polys import constructor

from ...entry_points import stands_in_for
from ..expr.generators import has_usual_settings
from ..expr.polynomials import in_order, read_each, read_expanded, ring_for, symbols_of


def _in_polynomial_ring(coefficients: Any) -> tuple[Any, list[Any]] | None:
    """SymPy would first split each of their terms into a numerator and a denominator."""
    if not (polynomials := read_each(read_expanded, coefficients)):
        return None
    if not (generators := in_order(symbols_of(polynomials))):
        return None
    ring = ring_for(polynomials, generators)
    return ring.to_domain(), [each.in_ring(ring) for each in polynomials]


@stands_in_for(constructor, "_construct_composite")
def construct(coeffs: Any, opt: Any) -> Any:
    both = _in_polynomial_ring(coeffs) if not opt.field and has_usual_settings() else None
    return construct.original(coeffs, opt) if both is None else construct.serve(both)
