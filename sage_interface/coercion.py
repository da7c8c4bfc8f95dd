"""Bringing operands into the parent that Sage's own product would have."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any

from sage.structure.coerce import py_scalar_to_element
from sage.structure.element import Element

from sympy_sparsemul.hosts.adapter import not_a_polynomial
from sympy_sparsemul.rings import RingMismatchError
from sympy_sparsemul.runtime import Run

from .identity_cache import cached_by_identity
from .representations.base import Range
from .tower import Tower, tower_of

# Every parent holds exponents up to this size, in little memory.
_HARMLESS_REACH = 127


def as_element(operand: Any) -> Any:
    element = operand if isinstance(operand, Element) else py_scalar_to_element(operand)
    if not isinstance(element, Element):
        raise not_a_polynomial(operand)
    return element


def product_parent(elements: Sequence[Any]) -> Any:
    parents = {id(parent): parent for parent in [element.parent() for element in elements]}
    return reduce(lambda first, second: _partners(first)(second), parents.values())


@cached_by_identity
def _partners(first: Any) -> Any:
    @cached_by_identity
    def parent_of_product(second: Any) -> Any:
        # An action can give another parent than coercion does, so Sage is asked for a product.
        try:
            return (first.one() * second.one()).parent()
        except (AttributeError, TypeError):
            raise RingMismatchError(first, second) from None

    return parent_of_product


def _check_coercion(element: Any, target: Tower, run: Run) -> None:
    """Sage's coercion wraps exponents that do not fit, and fills dense rings without a limit."""
    source = tower_of(element.parent())
    if source is None or source.parent is target.parent:
        return
    if len(source.levels) == 1 and source.levels[0].reach(element) <= _HARMLESS_REACH:
        return
    ranges: dict[str, Range] = {}
    for level, box in zip(source.levels, source.boxes(element)):
        ranges = dict(zip(level.names, box)) | ranges
    target.check(
        [[ranges.get(n, Range(0, 0)) for n in level.names] for level in target.levels], run
    )


def coerced(element: Any, target: Tower, run: Run) -> Any:
    parent = target.parent
    if element.parent() is parent:
        return element
    _check_coercion(element, target, run)
    try:
        return parent.coerce(element)
    except TypeError:
        raise RingMismatchError(element.parent(), parent) from None
