"""Reading expressions as dicts of terms, for ``Poly``, ``sring``, ``cancel`` and their like."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import filterfalse
from typing import Any

from sympy.polys import polyutils

from ...entry_points import stands_in_for
from ..expr.builder import sum_of_terms
from ..expr.generators import are_plain_symbols
from ..expr.polynomials import (
    Read,
    in_order,
    read_each,
    read_polynomial,
    symbols_of,
)


def _generators(polynomials: Sequence[Read], opt: Any) -> tuple[Any, ...] | None:
    if opt.gens:
        return tuple(opt.gens) if are_plain_symbols(opt.gens) else None
    # With these options SymPy may count a symbol as a coefficient.
    if opt.extension is True or not (opt.domain is None or opt.domain.is_Numerical):
        return None
    options = {name: tuple(opt[name]) for name in ("wrt", "sort") if name in opt}
    return in_order(symbols_of(polynomials), **options)


def _in_generators(polynomial: Read, generators: tuple[Any, ...]) -> dict[Any, Any] | None:
    """The other symbols go into the coefficients."""
    keys = polynomial.keys_in(generators)
    inner = tuple(filterfalse(set(generators).__contains__, polynomial.symbols))
    if not inner:
        return dict(zip(keys, polynomial.values))
    groups: dict[Any, dict[Any, Any]] = {}
    for key, rest, value in zip(keys, polynomial.keys_in(inner), polynomial.values):
        groups.setdefault(key, {})[rest] = value
    terms = {key: sum_of_terms(tuple(g), inner, *g.values()) for key, g in groups.items()}
    return None if any(value is None for value in terms.values()) else terms


def _dicts(exprs: Sequence[Any], opt: Any, min_pairs: int | None) -> tuple[list[Any], Any] | None:
    if opt.series or opt.expand is False:
        return None
    polynomials = read_each(partial(read_polynomial, min_pairs=min_pairs), exprs)
    if not (polynomials and (generators := _generators(polynomials, opt))):
        return None
    dicts = [_in_generators(polynomial, generators) for polynomial in polynomials]
    if None in dicts or not _fits(dicts, opt.domain):
        return None
    return dicts, opt.clone({"gens": generators})


def _fits(dicts: list[Any], domain: Any) -> bool:
    """Otherwise the error would name another coefficient, the first in SymPy's own order."""
    if domain is None:
        return True
    values = [value for terms in dicts for value in terms.values()]
    return all(value.is_Integer or (value.is_Rational and domain.is_QQ) for value in values)


@stands_in_for(polyutils, "_dict_from_expr")
def one(expr: Any, opt: Any) -> Any:
    both = _dicts([expr], opt, one.min_pairs)
    return one.original(expr, opt) if both is None else one.serve((both[0][0], both[1]))


@stands_in_for(polyutils, "_parallel_dict_from_expr")
def several(exprs: Any, opt: Any) -> Any:
    both = _dicts(exprs, opt, several.min_pairs) if type(exprs) in (list, tuple) else None
    return several.original(exprs, opt) if both is None else several.serve(both)
