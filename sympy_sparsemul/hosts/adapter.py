"""What an adapter provides."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from ..engine.polynomial import Polynomial
from ..packed.build import shown
from ..rings import Ring


class Converted(NamedTuple):
    """Operands over one ring and in the same variables."""

    polynomials: list[Polynomial]
    restore: Callable[[Polynomial], Any]
    """Makes the host's own type from a result."""
    ring_name: str | None = None
    """How the host writes the coefficient ring, if not as the engine does."""
    inner_variables: int = 0
    """How many of the last variables belong to a polynomial coefficient ring."""


class Generic(NamedTuple):
    """Operands over a ring that only the host's own arithmetic can serve."""

    operands: list[Any]
    ring_name: str
    count_terms: Callable[[Any], int]
    equal: Callable[[Any, Any], bool] = lambda a, b: bool(a == b)
    finish: Callable[[Any], Any] = lambda result: result
    """Applied to what the host's operators give, where that is not yet a polynomial's form."""
    multiply: Callable[[Any, Any], Any] = operator.mul
    power: Callable[[Any, int], Any] = operator.pow


class Adapter(Protocol):
    """A module with these functions, and with more if its host needs them.

    ``convert_pairs(operands, pairs, ring)`` replaces ``convert`` for a sum of products, where the
    grouping decides how the host unifies. The operands are the first factors, the second factors
    and perhaps a claimed result. ``require_room_for_power(f, n)`` refuses a power that the host's
    type could not hold. ``prefers_host(f, g)`` tells whether ``host_product`` would multiply.
    """

    def convert(self, operands: Sequence[Any], ring: Ring | None) -> Converted | Generic:
        """Unifies the operands as the host would. At least one is of the adapter's own type.

        The same object may come twice, and should then give the same polynomial.
        """

    def host_product(self, f: Any, g: Any) -> Any | None:
        """The host's own ``f * g`` where that is quicker than converting, else None."""


def convert_each(convert: Callable[[Any], Polynomial], operands: Sequence[Any]) -> list[Polynomial]:
    """Converts a repeated operand once, which also lets the engine see a square."""
    converted: dict[int, Polynomial] = {}
    for operand in operands:
        if id(operand) not in converted:
            converted[id(operand)] = convert(operand)
    return [converted[id(operand)] for operand in operands]


def refuse_ring(ring: Ring | None, host: str) -> None:
    if ring is not None:
        raise TypeError(f"ring= is for dicts: {host} brings its own coefficient ring")


def not_a_polynomial(operand: object) -> TypeError:
    return TypeError(
        f"the {type(operand).__name__} {shown(operand)} is not a polynomial: pass a dict, a "
        "SparsePoly, or a polynomial of SymPy, Sage or python-flint"
    )
