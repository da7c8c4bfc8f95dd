"""A polynomial as one in some of its variables, whose coefficients are polynomials in the rest."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

from ..polynomial import Polynomial


def monomial(like: Polynomial, variable: int, exponent: int) -> Polynomial:
    power = Polynomial.from_terms(like.ring, 1, [(exponent,)], [1])
    return power.renumbered([variable], like.nvars)


def coefficients_in(f: Polynomial, variable: int) -> dict[int, Polynomial]:
    """By exponent. They keep all the variables."""
    groups: dict[int, tuple[list[Any], list[Any]]] = {}
    for key, value in zip(*f.unpack()):
        keys, values = groups.setdefault(key[variable], ([], []))
        keys.append((*key[:variable], 0, *key[variable + 1 :]))
        values.append(value)
    return {e: Polynomial.from_terms(f.ring, f.nvars, *terms) for e, terms in groups.items()}


def leading(f: Polynomial) -> tuple[int, Polynomial]:
    """The degree of a non-zero polynomial in the first variable, and that power's coefficient."""
    runs = list(f.pieces(lambda size: size.terms))
    degree = max([_degree_at(run, run.terms - 1) for run in runs])
    if not degree:
        return 0, f
    tops = [run.part(slice(_first_row(run, degree), None)) for run in runs]
    return degree, Polynomial.plus(*[coefficients_in(top, 0)[degree] for top in tops if top.terms])


def _first_row(run: Polynomial, degree: int) -> int:
    rows: Sequence[int] = range(run.terms)
    return bisect_left(rows, degree, key=lambda row: _degree_at(run, row))


def _degree_at(run: Polynomial, row: int) -> int:
    return int(run.part(slice(row, row + 1)).unpack()[0][0][0])
