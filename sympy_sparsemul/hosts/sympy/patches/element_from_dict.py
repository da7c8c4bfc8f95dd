"""``PolyRing.from_dict``, by which ``ring_series`` and ``sring`` make each result."""

from __future__ import annotations

from typing import Any

from sympy.polys.rings import PolyRing

from ...entry_points import stands_in_for


@stands_in_for(PolyRing, "from_dict")
def from_dict(self: Any, element: Any, orig_domain: Any = None) -> Any:
    domain = self.domain
    if orig_domain is None and type(element) is dict and (domain.is_ZZ or domain.is_QQ):
        values = element.values()
        # SymPy would convert each of them to what it already is.
        if {type(domain.one)}.issuperset(map(type, values)) and all(values):
            return from_dict.serve(self.dtype(element))
    return from_dict.original(self, element, orig_domain)
