"""``Order.contains``, which a sum with ``O(x**n)`` asks about each of its terms."""

from __future__ import annotations

from typing import Any

from sympy import Order

from ...entry_points import stands_in_for
from ..cache import cached
from ..expr.orders import lowest_degree, power_in


@stands_in_for(Order, "contains")
@cached
def contains(self: Any, expr: Any) -> Any:
    if (power := power_in(self)) and (degree := lowest_degree(expr, power[0])) is not None:
        return contains.serve(degree >= power[1])
    return contains.original(self, expr)
