"""The passes over all terms with which SymPy begins and ends the gcd of two ``PolyElement``."""

from __future__ import annotations

from itertools import chain
from operator import itemgetter
from typing import Any

import gmpy2
from sympy.polys.rings import PolyElement

from ...entry_points import stands_in_for
from ..term_dicts import are_in_one_ring

_FEWEST_TERMS = 4


def _has_integers(f: Any) -> bool:
    domain = f.ring.domain
    return bool(domain.is_ZZ and set(map(type, f.values())) == {domain.dtype})


def _has_no_step(polynomials: list[Any], at: int) -> bool:
    """Whether that variable occurs to the first power, or not at all."""
    exponents = map(itemgetter(at), chain(*polynomials))
    return 1 in exponents or not any(map(itemgetter(at), chain(*polynomials)))


@stands_in_for(PolyElement, "deflate")
def deflate(f: Any, /, *G: Any) -> Any:
    polynomials, nvars = [f, *G], f.ring.ngens
    if are_in_one_ring(f, G) and all(_has_no_step(polynomials, at) for at in range(nvars)):
        return deflate.serve(((1,) * nvars, polynomials))
    return deflate.original(f, *G)


@stands_in_for(PolyElement, "inflate")
def inflate(f: Any, /, J: Any) -> Any:
    if type(J) is tuple and (1,) * f.ring.ngens == J:
        return inflate.serve(f.ring.dtype(f))
    return inflate.original(f, J)


@stands_in_for(PolyElement, "content")
def content(f: Any, /) -> Any:
    if len(f) < _FEWEST_TERMS or not _has_integers(f):
        return content.original(f)
    dtype = f.ring.domain.dtype
    values = f.values() if dtype is gmpy2.mpz else map(int, f.values())
    return content.serve(dtype(int(gmpy2.gcd(*values))))


@stands_in_for(PolyElement, "max_norm")
def max_norm(f: Any, /) -> Any:
    if f and f.ring.domain.is_ZZ:
        return max_norm.serve(max(map(abs, f.values())))
    return max_norm.original(f)
