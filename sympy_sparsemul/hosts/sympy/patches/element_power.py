"""``PolyElement.square`` and ``PolyElement.__pow__``."""

from __future__ import annotations

from typing import Any

from sympy.polys.rings import PolyElement

from ...entry_points import stands_in_for
from ..element import adapter
from ..element_jobs import FEWEST_PAIRS


@stands_in_for(PolyElement, "square")
def square(self: Any, /) -> Any:
    if square.min_pairs is None and len(self) ** 2 < FEWEST_PAIRS:
        return square.original(self)
    result = adapter.offer(self, self, 2, square.min_pairs)
    return square.original(self) if result is None else square.serve(result)


@stands_in_for(PolyElement, "__pow__")
def power(self: Any, n: Any, /) -> Any:
    # SymPy's second and third powers call ``square`` and ``*``.
    if (power.min_pairs is None and len(self) < 2) or type(n) is not int or n < 4:
        return power.original(self, n)
    result = adapter.offer(self, self, n, power.min_pairs)
    return power.original(self, n) if result is None else power.serve(result)
