"""The adapter that ``sympy_sparsemul`` loads on first sight of a Sage object."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from sage.rings.integer import Integer
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.rational import Rational
from sage.structure.element import Expression
from sage.structure.element import parent as parent_of

from sympy_sparsemul.hosts.adapter import (
    Converted,
    Generic,
    convert_each,
    not_a_polynomial,
    refuse_ring,
)
from sympy_sparsemul.hosts.registry import find_adapter
from sympy_sparsemul.rings import Ring

from . import guarded
from .coercion import as_element, coerced, product_parent
from .plan import is_small_scaling, sage_is_better
from .tower import engine_tower, tower_of


def convert(operands: Sequence[Any], ring: Ring | None) -> Converted | Generic:
    if not any(map(_is_polynomial, operands)):
        return _as_scalars_of_another_host(operands, ring)
    refuse_ring(ring, "a Sage polynomial")
    elements = list(map(as_element, operands))
    parent = product_parent(elements)
    tower = engine_tower(parent)
    if tower is None:
        return Generic(
            list(operands),
            str(parent.base_ring() if tower_of(parent) else parent),
            guarded.count_terms,
            multiply=guarded.multiply,
            power=guarded.power,
        )
    return Converted(
        convert_each(lambda element: tower.read(coerced(element, tower)), elements),
        tower.write,
        tower.ring_name,
        tower.nvars - len(tower.levels[0].names),
    )


def _is_polynomial(operand: Any) -> bool:
    return tower_of(parent_of(operand)) is not None or isinstance(operand, Expression | MPolynomial)


def _as_scalars_of_another_host(operands: Sequence[Any], ring: Ring | None) -> Converted | Generic:
    """The preparser makes Sage's numbers even next to a SymPy expression."""
    plain = []
    for operand in operands:
        if isinstance(operand, Integer):
            operand = int(operand)
        elif isinstance(operand, Rational):
            operand = Fraction(int(operand.numerator()), int(operand.denominator()))
        elif any(kind.__module__.startswith("sage.") for kind in type(operand).__mro__):
            raise not_a_polynomial(operand)
        plain.append(operand)
    return find_adapter(plain).convert(plain, ring)


def host_product(f: Any, g: Any) -> Any | None:
    factors = _factors_for_sage(f, g)
    return factors[0] * factors[1] if factors else None


def prefers_host(f: Any, g: Any) -> bool:
    """Whether ``host_product`` gives a product."""
    return _factors_for_sage(f, g) is not None


def _factors_for_sage(f: Any, g: Any) -> tuple[Any, Any] | None:
    first, second = parent_of(f), parent_of(g)
    if first is second:
        tower = tower_of(first)
    elif is_small_scaling(f, first, second) or is_small_scaling(g, second, first):
        return f, g
    elif _is_polynomial(f) or _is_polynomial(g):
        f, g = as_element(f), as_element(g)
        # Over an inexact ring, coercing first could change the product.
        if tower := engine_tower(product_parent((f, g))):
            f, g = coerced(f, tower), coerced(g, tower)
    else:
        return None
    return (f, g) if tower and sage_is_better(tower, f, g) else None
