"""``dup_div`` and ``dmp_div``, behind the quotients and remainders of ``Poly``."""

from __future__ import annotations

from typing import Any

from sympy.polys import densearith
from sympy.polys.densebasic import dmp_zero_p

from .... import _kernels
from ...entry_points import stands_in_for
from ...remainders import Terms
from ..nested_lists import lists_of
from ..term_dicts import divide, kind_of

# Converting costs what the native loop saves with fewer steps in one variable, and with fewer pairs
# of coefficients in several.
_FEWEST_STEPS, _FEWEST_PAIRS = 3, 4


def _divided(f: Any, g: Any, nvars: int, domain: Any, min_pairs: int | None) -> Any | None:
    if not 0 < len(g) <= len(f):
        return None
    # SymPy may stop at its first step, before all the terms could have been read.
    if nvars > 1 and len(g[0]) > 1:
        _, rest = densearith.dmp_div(f[0], g[0], nvars - 2, domain)
        if not dmp_zero_p(rest, nvars - 2):
            return lists_of({}, nvars, domain), f
    dividend, divisor = _kernels.dict_of_lists(f, nvars), _kernels.dict_of_lists(g, nvars)
    if not (dividend and divisor and _is_stripped(f, dividend) and _is_stripped(g, divisor)):
        return None
    quotient: Terms = {}
    remainder: Terms = {}
    if not divide([quotient], remainder, dividend, [divisor], nvars, domain, None, min_pairs):
        return None
    return lists_of(quotient, nvars, domain), lists_of(remainder, nvars, domain)


def _is_stripped(lists: Any, terms: Terms) -> bool:
    return next(reversed(terms))[0] == len(lists) - 1


@stands_in_for(densearith, "dup_div")
def dup_div(f: Any, g: Any, K: Any) -> Any:
    if (len(f) - len(g) + 1 < _FEWEST_STEPS and dup_div.min_pairs is None) or not kind_of(K):
        return dup_div.original(f, g, K)
    both = _divided(f, g, 1, K, dup_div.min_pairs)
    return dup_div.original(f, g, K) if both is None else dup_div.serve(both)


@stands_in_for(densearith, "dmp_div")
def dmp_div(f: Any, g: Any, u: Any, K: Any) -> Any:
    steps = len(f) - len(g) + 1
    # The degree in one of the first two variables may leave no step to take.
    if u and (steps < 1 or len(f[0]) < len(g[0])):
        return dmp_div.serve((lists_of({}, u + 1, K), f))
    is_short = steps * len(g) < _FEWEST_PAIRS if u else steps < _FEWEST_STEPS
    if (is_short and dmp_div.min_pairs is None) or not kind_of(K):
        return dmp_div.original(f, g, u, K)
    both = _divided(f, g, u + 1, K, dmp_div.min_pairs)
    return dmp_div.original(f, g, u, K) if both is None else dmp_div.serve(both)
