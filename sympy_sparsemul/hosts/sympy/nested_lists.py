"""The nested lists inside a ``Poly``, to terms and back. The highest degree comes first."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import compress
from operator import itemgetter
from typing import Any

from sympy.polys.densebasic import dmp_zero
from sympy.polys.polyclasses import DMP, DMP_Python

from ...engine.polynomial import Polynomial
from ...runtime import Run, rough_count
from ..results import refuse_negative_exponents
from .domains import Codec, Exponent

# In bytes. FLINT's polynomials are copied from the list, by way of further lists.
_LIST_BYTES, _SLOT_BYTES, _FLINT_SLOT_BYTES = 56, 8, 32

_all_but_last, _last = itemgetter(slice(-1)), itemgetter(-1)


def read_terms(rep: Any) -> tuple[list[Exponent], list[Any]]:
    rows: list[tuple[Exponent, list[Any]]] = [((), rep.to_list())]
    for level in reversed(range(rep.lev)):
        zero = dmp_zero(level)
        rows = [
            ((*head, degree), child)
            for head, row in rows
            for degree, child in enumerate(reversed(row))
            if child != zero
        ]
    exponents: list[Exponent] = []
    values: list[Any] = []
    for head, row in rows:
        ascending = row[::-1]
        exponents += map(head.__add__, zip(compress(range(len(row)), ascending)))
        values += filter(None, ascending)
    return exponents, values


def terms_of_poly(poly: Any) -> int:
    return len(read_terms(poly.rep)[0])


def restore(codec: Codec, domain: Any, result: Polynomial, run: Run) -> Any:
    """The result as a ``DMP`` over the domain."""
    refuse_negative_exponents(result, "a Poly")
    nvars = result.nvars - codec.inner_variables
    exponents, values = codec.unpack(result, run)
    if not exponents:
        return DMP.zero(nvars - 1, domain)
    # Innermost first: which list each entry goes in and where, and the degree of each list.
    levels = []
    keys: Iterable[Exponent] = exponents
    for _ in range(nvars):
        heads, places = list(map(_all_but_last, keys)), list(map(_last, keys))
        keys = degrees = dict(zip(heads, places))
        levels.append((heads, places, degrees))
    lists = sum([len(degrees) for _, _, degrees in levels])
    slots = lists + sum([sum(degrees.values()) for _, _, degrees in levels])
    require_slots(domain, nvars, slots, run, lists)

    zero = domain.zero
    for level, (heads, places, degrees) in enumerate(levels):
        rows = {head: [zero] * (degree + 1) for head, degree in degrees.items()}
        for head, place, value in zip(heads, places, values):
            rows[head][~place] = value
        values, zero = list(rows.values()), [zero] if level else []
    return DMP.new(values[0], domain, nvars - 1)


def require_slots(domain: Any, nvars: int, slots: int, run: Run, lists: int = 1) -> None:
    in_flint = nvars == 1 and not isinstance(DMP.zero(0, domain), DMP_Python)
    run.memory.require_for_library(
        slots * (_FLINT_SLOT_BYTES if in_flint else _SLOT_BYTES) + lists * _LIST_BYTES,
        f"a Poly, which is dense (a PolyElement is not), with {rough_count(slots)} coefficients",
        slots * _SLOT_BYTES,
    )
