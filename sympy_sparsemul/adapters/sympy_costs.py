"""Whether the engine, conversions included, would beat SymPy's own arithmetic."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from math import comb
from operator import iadd
from typing import Any, NamedTuple

from sympy.polys.polyclasses import DMP_Python

from .sympy_dense import count_terms

# Counts stop here, long after any choice is clear.
MANY = 10**12


class Rules(NamedTuple):
    """Which products go to the engine. Dense rules take ``Poly``, sparse ones ``PolyElement``."""

    fewest_terms: int
    """No sparse product is taken if a factor has fewer."""
    fewest_terms_in_power: int
    sparse_product: Callable[[Any, Any], bool]
    sparse_power: Callable[[Any, int], bool]
    dense_product: Callable[[Any, Any], bool]
    dense_power: Callable[[Any, int], bool]


def terms_of_power(terms: int, n: int) -> int:
    """If no two of them are alike."""
    n, others = min(n, MANY), terms - 1
    return min(comb(n + others, min(n, others, 40)), MANY) if terms else 0


def by_pairs(least: int) -> Rules:
    """A power counts as the product of its two halves."""

    def power(terms: int, n: int) -> bool:
        return terms_of_power(terms, n // 2) * terms_of_power(terms, n - n // 2) >= least

    return Rules(
        0,
        0,
        lambda f, g: len(f) * len(g) >= least,
        lambda f, n: power(len(f), n),
        lambda f, g: count_terms(f) * count_terms(g) >= least,
        lambda f, n: power(count_terms(f), n),
    )


def sparse_product_pays(f: Any, g: Any) -> bool:
    return min(len(f), len(g)) >= 4 and len(f) * len(g) >= 1000


def sparse_power_pays(f: Any, n: int) -> bool:
    return terms_of_power(len(f), n) >= 1000


def dense_product_pays(f: Any, g: Any) -> bool:
    return type(f.rep) is DMP_Python and _slots(f.rep) * _slots(g.rep) >= 1000


def dense_power_pays(f: Any, n: int) -> bool:
    return type(f.rep) is DMP_Python and terms_of_power(_slots(f.rep), n) >= 1000


def _slots(rep: Any) -> int:
    rows = rep.to_list()
    for _ in range(rep.lev):
        rows = reduce(iadd, rows, [])
    return len(rows)


BY_COST = Rules(4, 2, sparse_product_pays, sparse_power_pays, dense_product_pays, dense_power_pays)
