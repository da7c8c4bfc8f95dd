"""One product or power of sums, as SymPy's expansion forms it: nothing inside a term is touched."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain, starmap
from math import prod
from typing import Any

from sympy import Add, Float, Mul, fraction

from ....engine.operations.power import power
from ....engine.operations.product import product_below
from ...dispatch import handing_back, unforced_run
from ...expressions import OnlyHostCanExpand
from ...router import terms_of_power
from ..cache import cached
from .builder import build_expr
from .generators import Generators, is_variable
from .monomials import reader
from .orders import partners_that_count
from .reader import read_monomials

FEWEST_PAIRS = 30
"""With fewer products of terms, SymPy is as quick if its cache holds some of them."""


def _multiplied(sums: Sequence[Sequence[Any]], n: int = 1) -> Any | None:
    """The n-th power of the product of the sums, each given by its terms."""
    # SymPy's product with 1 would keep an unevaluated term as it is.
    if not all(map(_is_evaluated, chain.from_iterable(sums))):
        return None
    monomials = [[list(Mul.make_args(term)) for term in terms] for terms in sums]
    factors = {factor: 0 for terms in monomials for term in terms for factor in term}
    with suppress(OnlyHostCanExpand), unforced_run() as run, handing_back(run):
        generators = Generators(factors, deep=False)
        operands = [read_monomials(generators, terms) for terms in monomials]
        result = product_below(operands, None, run) if len(operands) > 1 else operands[0]
        expr = build_expr(generators, power(result, n, run) if n > 1 else result, run)
        run.report("done", 1.0)
        return expr
    return None


def _is_evaluated(term: Any) -> bool:
    return reader.symbols_if_expanded(term, True) is not None or Mul(*Mul.make_args(term)) == term


def distributed(expr: Any, min_pairs: int | None) -> Any | None:
    """A product with sums among its factors, if all their terms and the others are monomials."""
    pairs = prod([len(factor.args) for factor in expr.args if factor.is_Add])
    return (
        None if pairs < (FEWEST_PAIRS if min_pairs is None else min_pairs) else _distributed(expr)
    )


@cached
def _distributed(expr: Any) -> Any | None:
    # SymPy first takes the product apart as a fraction, and expands a product in the denominator.
    numerator, denominator = fraction(expr)
    if denominator.is_Mul or numerator / denominator != expr:
        return None
    sums = [factor.args for factor in expr.args if factor.is_Add]
    others = Mul._from_args([factor for factor in expr.args if not factor.is_Add])
    return _multiplied([*sums, [others]])


@cached
def product_of_sums(left: tuple[Any, ...], right: tuple[Any, ...]) -> Any | None:
    """SymPy still multiplies the pairs with a term that is no monomial, such as ``O(x**n)``."""
    factors = {factor for term in (*left, *right) for factor in Mul.make_args(term)}
    awkward = {factor for factor in factors if not (factor.is_Rational or is_variable(factor))}
    # A sum with a float depends on the order of its terms, and so may one with an infinity.
    if any(f.is_Number or f.has(Float) or not (f.is_Order or f.is_commutative) for f in awkward):
        return None
    plain = [[t for t in terms if awkward.isdisjoint(Mul.make_args(t))] for terms in (left, right)]
    if 2 * len(plain[0]) * len(plain[1]) <= len(left) * len(right):
        return None
    total = _multiplied(plain)
    if total is None or not awkward:
        return total
    first, second = map(set, plain)
    pairs = [(a, b) for a in left if a not in first for b in partners_that_count(a, right)]
    pairs += [(a, b) for b in right if b not in second for a in partners_that_count(b, plain[0])]
    return Add(total, *starmap(Mul, pairs))


def power_of_sum(base: Any, n: int, min_pairs: int | None) -> Any | None:
    if terms_of_power(len(base.args), n) < (FEWEST_PAIRS if min_pairs is None else min_pairs):
        return None
    # SymPy raises a + b*I to a power in integers.
    return None if base.is_number else _power_of_sum(base, n)


@cached
def _power_of_sum(base: Any, n: int) -> Any | None:
    return _multiplied([base.args], n)
