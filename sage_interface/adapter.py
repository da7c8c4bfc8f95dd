"""The adapter that ``sympy_sparsemul`` loads on first sight of a Sage object."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import Any

from sage.rings.integer import Integer
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.rational import Rational
from sage.structure.element import Expression, Matrix
from sage.structure.element import parent as parent_of
from sage.structure.parent import Parent as SageParent

from sympy_sparsemul.hosts.adapter import (
    Adapter,
    Converted,
    HostMatrix,
    HostOnly,
    Operands,
    not_a_polynomial,
    refuse_ring,
)
from sympy_sparsemul.hosts.algebra import HostAlgebra
from sympy_sparsemul.hosts.registry import find_adapter
from sympy_sparsemul.rings import Ring
from sympy_sparsemul.runtime import Run

from . import guarded
from .coefficients import coefficients_of
from .coercion import as_element, coerced, product_parent
from .origin import Parent
from .routing import is_small_scaling, sage_is_better
from .tower import engine_tower, tower_of


class SageAdapter(Adapter):
    def convert(self, operands: Operands[Any], ring: Ring | None, run: Run) -> Converted | HostOnly:
        if not any(map(_is_polynomial, operands)):
            plain = operands.map(_as_plain_number)
            return find_adapter(list(plain)).convert(plain, ring, run)
        refuse_ring(ring, "a Sage polynomial")
        elements = operands.map(as_element)
        parent = product_parent(list(elements))
        tower = engine_tower(parent)
        if tower is None:
            return HostOnly(
                operands,
                str(parent.base_ring() if tower_of(parent) else parent),
                guarded.terms_of_element,
                multiply=partial(guarded.multiply, run=run),
                power=partial(guarded.power, run=run),
                algebra=partial(_algebra, parent, list(elements)),
            )
        return Converted(
            elements.map(lambda element: tower.read(coerced(element, tower, run))),
            partial(tower.write, run=run),
            tower.ring_name,
            tower.nvars - len(tower.levels[0].names),
            lambda: (tower.names, Parent(parent)),
            tower.laurent_variables,
            lambda result, at: result[0] if not at and tower.levels[0].univariate else result,
        )

    def coefficient_ring(self, ring: Any) -> Ring | None:
        coefficients = coefficients_of(ring)
        return coefficients.ring if coefficients else None

    def zero_of(self, ring: Any) -> Any | None:
        return ring.zero() if isinstance(ring, SageParent) and tower_of(ring) else None

    def read_matrix(self, matrix: Any) -> HostMatrix | None:
        if not isinstance(matrix, Matrix):
            return None
        entries, columns = matrix.list(), matrix.ncols()
        rows = [entries[i * columns : (i + 1) * columns] for i in range(matrix.nrows())]
        is_ours = entries and _is_polynomial(entries[0])
        return HostMatrix(rows, columns, None if is_ours else matrix.det)

    def symbols_of(self, operand: Any) -> list[Any] | None:
        if isinstance(operand, Expression):
            return list(operand.variables())
        return None if _is_polynomial(operand) else []

    def factors_for_host(self, f: Any, g: Any, run: Run) -> tuple[Any, Any] | None:
        first, second = parent_of(f), parent_of(g)
        if first is second:
            tower = tower_of(first)
        elif is_small_scaling(f, first, second) or is_small_scaling(g, second, first):
            return f, g
        elif _is_polynomial(f) or _is_polynomial(g):
            f, g = as_element(f), as_element(g)
            # Over an inexact ring, coercing first could change the product.
            if tower := engine_tower(product_parent((f, g))):
                f, g = coerced(f, tower, run), coerced(g, tower, run)
        else:
            return None
        return (f, g) if tower and sage_is_better(tower, f, g, run) else None


adapter = SageAdapter()


def _algebra(parent: Any, operands: list[Any]) -> HostAlgebra:
    from .generic import PolynomialAlgebra, SymbolicAlgebra  # Sage's matrices take long to load.

    is_symbolic = isinstance(parent.zero(), Expression)
    return SymbolicAlgebra(parent, operands) if is_symbolic else PolynomialAlgebra(parent)


def _is_polynomial(operand: Any) -> bool:
    return tower_of(parent_of(operand)) is not None or isinstance(operand, Expression | MPolynomial)


def _as_plain_number(operand: Any) -> Any:
    """The preparser makes Sage's numbers even next to a SymPy expression."""
    if isinstance(operand, Integer):
        return int(operand)
    if isinstance(operand, Rational):
        return Fraction(int(operand.numerator()), int(operand.denominator()))
    if any(kind.__module__.startswith("sage.") for kind in type(operand).__mro__):
        raise not_a_polynomial(operand)
    return operand
