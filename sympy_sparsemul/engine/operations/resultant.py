"""Resultants and discriminants. The variable's exponents are not negative, and results keep it."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from ...runtime import Run
from .. import bounds
from ..circuit import Circuit, Node
from ..lifting import lifted, lowered
from ..planning.plan import check_method
from ..planning.programs import QUOTIENT_TIME, product_time
from ..polynomial import Polynomial
from .at_points import by_best_method
from .derivative import derivative
from .dot import multiply
from .power import power
from .quotient import exquo
from .slices import coefficients_in
from .subresultants import by_subresultants

# Where the degrees are this many times the terms, the steps skip most of them.
_SPARSE = 64
_SAMPLED_STEPS = 12


def resultant(f: Polynomial, g: Polynomial, variable: int, run: Run) -> Polynomial:
    """Sylvester's determinant, with the rows of f first."""
    check_method(run)
    if not (f.terms and g.terms):
        return f.with_terms(())
    a, b = coefficients_in(f, variable), coefficients_in(g, variable)
    m, n = max(a), max(b)
    if not (m and n):
        return power(g, m, run) if m else power(f, n, run)

    def build(circuit: Circuit) -> Node:
        first, second = ({e: circuit.input(c) for e, c in h.items()} for h in (a, b))
        return circuit.resultant(first, second, m, n)

    in_steps = partial(_resultant_in_steps, f, g, variable)
    return by_best_method(f, build, len(a) + len(b), in_steps, _steps_time(a, b, m, n), run)


def discriminant(f: Polynomial, variable: int, run: Run) -> Polynomial:
    """The general discriminant of f's degree, at its coefficients. That of a constant is 0."""
    check_method(run)
    a = coefficients_in(f, variable)
    n = max(a, default=0)
    if n < 2:
        return Polynomial.constant(f.ring, f.nvars, n)

    def build(circuit: Circuit) -> Node:
        # The two partial derivatives of the binary form give it with no division by a polynomial.
        nodes = {e: circuit.input(c) for e, c in a.items()}
        first = {e - 1: circuit.multiples([e], [c]) for e, c in nodes.items() if e}
        second = {e: circuit.multiples([n - e], [c]) for e, c in nodes.items() if e < n}
        both = circuit.resultant(first, second or {0: circuit.zero}, n - 1, n - 1)
        return circuit.multiples([Fraction(_sign(n), n ** (n - 2))], [both])

    in_steps = partial(_discriminant_in_steps, f, variable)
    return by_best_method(f, build, len(a), in_steps, _steps_time(a, a, n, n - 1), run)


def _sign(degree: int) -> int:
    return -1 if degree % 4 > 1 else 1


def _resultant_in_steps(f: Polynomial, g: Polynomial, variable: int, run: Run) -> Polynomial:
    if not f.ring.is_domain:
        return lowered(_resultant_in_steps(lifted(f), lifted(g), variable, run), f, run)
    places = list(range(f.nvars))
    places[0], places[variable] = variable, 0
    first, second = f.renumbered(places, f.nvars), g.renumbered(places, f.nvars)
    return by_subresultants(first, second, run).renumbered(places, f.nvars)


def _discriminant_in_steps(f: Polynomial, variable: int, run: Run) -> Polynomial:
    if not f.ring.is_domain:
        return lowered(_discriminant_in_steps(lifted(f), variable, run), f, run)
    slope = derivative(f, variable)
    if not slope.terms:
        return slope
    n, lead = max(coefficients_in(f, variable).items())
    result = _resultant_in_steps(f, slope, variable, run)
    # In characteristic p the derivative's degree can be below n - 1.
    missing = n - 1 - max(coefficients_in(slope, variable))
    if missing:
        result = multiply(result, power(lead, missing - 1, run), run)
    else:
        result = exquo(result, lead, run)
    return result if _sign(n) > 0 else result.negated()


def _steps_time(a: dict[int, Polynomial], b: dict[int, Polynomial], m: int, n: int) -> float:
    if m + n > _SPARSE * sum([c.terms for c in (*a.values(), *b.values())]):
        return 0.0
    first, second = ({e: bounds.bounds_of(c) for e, c in h.items()} for h in (a, b))
    answer, ring = bounds.of_resultant(first, second, m, n), a[max(a)].ring
    steps, time = min(m, n), 0.0
    stride = -(-steps // _SAMPLED_STEPS)
    for left in range(1, steps + 1, stride):
        # A remainder with that many coefficients is made of minors of this share of the matrix.
        share = (m + n - 2 * left) / (m + n)
        minor, square = answer.scaled(share), answer.scaled(2 * share)
        square = square._replace(terms=min(square.terms, minor.terms**2))
        time += stride * (3 * QUOTIENT_TIME + 4 * left * product_time(ring, minor, square))
    return time + abs(m - n) * product_time(ring, bounds.of_sum(list(second.values())), answer)
