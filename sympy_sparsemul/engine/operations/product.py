"""Powers and products of many factors."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...rings.lift import frobenius
from ...runtime.run import Run
from ..planning import costs
from ..planning.fractions import has_boxed
from ..planning.plan import make_plan
from ..planning.sampling import sample_product
from ..polynomial import Polynomial
from ..problem import Problem, count_pairs
from .dot import block_pairs, multiply
from .power import require_room_for_power

# With fewer pairs, one product is cheaper than deciding against it.
_FEW_PAIRS = 50_000


class _Partial(NamedTuple):
    value: Polynomial
    factors: list[Polynomial]


def product(factors: Sequence[Polynomial], run: Run) -> Polynomial:
    """Of at least one factor.

    Neighbours are multiplied once they are of like size, which balances a product that grows and
    keeps the given order for one that telescopes.
    """
    if not all(factor.blocks for factor in factors):
        return factors[0]._replace(blocks=())
    stack: list[_Partial] = []
    for position, factor in enumerate(factors, 1):
        top = _Partial(factor, [factor])
        while stack and (position == len(factors) or 2 * top.value.terms >= stack[-1].value.terms):
            below = stack.pop()
            sizes = [each.terms for each in top.factors]
            if len(sizes) > 1 and _cheaper_in_steps(
                below.value, top.value, len(sizes), max(sizes), run
            ):
                value = _in_steps(below.value, top.factors, run)
            else:
                value = multiply(below.value, top.value, run)
            below.factors.extend(top.factors)
            top = _Partial(value, below.factors)
        stack.append(top)
    return stack[0].value


def power(f: Polynomial, n: int, run: Run) -> Polynomial:
    if n == 0:
        return Polynomial.constant(f.ring, f.nvars, 1)
    p = f.ring.characteristic
    if not f.ring.prime_characteristic or n < p or f.terms <= 1:
        return _by_doubling(f, n, run)
    # f^p only moves exponents and coefficients, so n is taken digit by digit in base p.
    factors: list[Polynomial] = []
    while n and f.blocks:
        n, digit = divmod(n, p)
        if digit:
            factors.append(_by_doubling(f, digit, run))
        blocks = [b.with_coefficients(frobenius(f.ring, b.coefficients)) for b in f.blocks]
        f = f._replace(
            blocks=tuple(b._replace(layout=b.layout.stretched(p)) for b in blocks if b.terms)
        )
    return f if n else product(factors, run)


def _by_doubling(f: Polynomial, n: int, run: Run) -> Polynomial:
    if not f.blocks:
        return f
    f = f._replace(blocks=tuple(block.in_lowest_terms() for block in f.blocks))
    require_room_for_power(f, n, run)
    result, reached = f, 1
    for bit in bin(n)[3:]:
        if reached > 1 and _cheaper_in_steps(result, result, reached, f.terms, run):
            result = _in_steps(result, [f] * reached, run)
        else:
            result = multiply(result, result, run)
        if bit == "1":
            result = multiply(result, f, run)
        reached = 2 * reached + int(bit)
    return result


def _in_steps(start: Polynomial, factors: Sequence[Polynomial], run: Run) -> Polynomial:
    for factor in factors:
        start = multiply(start, factor, run)
    return start


def _cheaper_in_steps(a: Polynomial, b: Polynomial, steps: int, step_terms: int, run: Run) -> bool:
    """Whether a times b is best had by multiplying a by the factors of b in turn."""
    pairs = block_pairs([a], [b])
    if count_pairs(pairs) < _FEW_PAIRS or steps * step_terms > b.terms or has_boxed(pairs):
        return False
    problem = Problem(a.ring, [max(pairs, key=lambda pair: count_pairs([pair]))])
    plan = make_plan(problem, run)
    if plan.options[0].memory > run.memory_limit(plan.options[0].memory):
        return False
    terms = max(plan.lifted_terms or sample_product(problem, run).lifted_terms, a.terms + 1)
    # The size is taken to grow geometrically on the way.
    mean_terms = round((terms - a.terms) / math.log(terms / a.terms))
    work = costs.classical_work(problem, mean_terms, mean_terms * step_terms)
    return steps * costs.predict(*work, run.threads) < plan.options[0].time
