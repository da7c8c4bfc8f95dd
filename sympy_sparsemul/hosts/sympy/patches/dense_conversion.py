"""``dmp_from_dict`` and ``dmp_to_dict``, by which a ``Poly`` is made and read."""

from __future__ import annotations

from typing import Any

from sympy.polys import densebasic

from .... import _kernels
from ...entry_points import stands_in_for


@stands_in_for(densebasic, "dmp_from_dict")
def from_dict(f: Any, u: Any, K: Any) -> Any:
    is_plain = isinstance(f, dict) and f and type(u) is int and u >= 0
    lists = _kernels.lists_of_dict(f, u + 1, K.zero, None) if is_plain else None
    return from_dict.original(f, u, K) if lists is None else from_dict.serve(lists)


@stands_in_for(densebasic, "dmp_to_dict")
def to_dict(f: Any, u: Any, K: Any = None, zero: Any = False) -> Any:
    terms = _kernels.dict_of_lists(f, u + 1) if type(u) is int and u >= 0 else None
    return to_dict.serve(terms) if terms else to_dict.original(f, u, K, zero)
