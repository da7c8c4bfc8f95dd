"""The passes over all terms with which SymPy begins and ends the gcd of two ``PolyElement``."""

from __future__ import annotations

from itertools import accumulate, chain
from operator import itemgetter
from typing import Any

from sympy.polys.rings import PolyElement

from ...entry_points import stands_in_for
from ..term_dicts import are_in_one_ring

_FEWEST_TERMS = 32


def _has_no_step(polynomials: list[Any], at: int) -> bool:
    """Whether that variable occurs to the first power, or not at all."""
    exponents = map(itemgetter(at), chain(*polynomials))
    return 1 in exponents or not any(map(itemgetter(at), chain(*polynomials)))


@stands_in_for(PolyElement, "deflate")
def deflate(f: Any, /, *G: Any) -> Any:
    if len(f) < _FEWEST_TERMS and deflate.min_pairs is None:
        return deflate.original(f, *G)
    polynomials, nvars = [f, *G], f.ring.ngens
    if are_in_one_ring(f, G) and all(_has_no_step(polynomials, at) for at in range(nvars)):
        return deflate.serve(((1,) * nvars, polynomials))
    return deflate.original(f, *G)


@stands_in_for(PolyElement, "inflate")
def inflate(f: Any, /, J: Any) -> Any:
    if len(f) < _FEWEST_TERMS and inflate.min_pairs is None:
        return inflate.original(f, J)
    is_copy = type(J) is tuple and (1,) * f.ring.ngens == J
    return inflate.serve(f.ring.dtype(f)) if is_copy else inflate.original(f, J)


@stands_in_for(PolyElement, "extract_ground")
def extract_ground(f: Any, /, g: Any) -> Any:
    if len(f) < _FEWEST_TERMS and extract_ground.min_pairs is None:
        return extract_ground.original(f, g)
    domain = f.ring.domain
    if domain.is_ZZ and are_in_one_ring(f, [g]):
        # Mostly the first few coefficients show that nothing is shared.
        shared = accumulate(chain(f.values(), g.values()), domain.gcd, initial=domain.zero)
        if 1 in shared:
            return extract_ground.serve((domain.one, f, g))
    return extract_ground.original(f, g)


@stands_in_for(PolyElement, "max_norm")
def max_norm(f: Any, /) -> Any:
    if f and f.ring.domain.is_ZZ:
        return max_norm.serve(max(map(abs, f.values())))
    return max_norm.original(f)
