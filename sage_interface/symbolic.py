"""Expanding polynomial expressions of the symbolic ring."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from typing import Any, NamedTuple

from sage.rings.integer import Integer
from sage.rings.rational import Rational
from sage.structure.element import Element, Expression

from sympy_sparsemul.engine.operations import product as chain
from sympy_sparsemul.engine.polynomial import Polynomial
from sympy_sparsemul.packed.build import shown
from sympy_sparsemul.rings import QQ
from sympy_sparsemul.runtime.run import Run, rough_count
from sympy_sparsemul.runtime.settings import Settings

from .coefficients import rational
from .tower import tower_of

# Building a term of the result takes about as long as this many of the products that Sage forms.
_PRODUCTS_PER_TERM = 4
# And the engine takes as long as this many over each sum, product and power.
_PRODUCTS_PER_STEP = 50
_TERM_BYTES, _FACTOR_BYTES = 400, 100
# Counts of products stop here, far past what could be formed.
_COUNTLESS = 1 << 62


class _Step(NamedTuple):
    """One instruction for a stack machine."""

    kind: str
    argument: Any
    """A number, the index of a symbol, a power, or how many terms or factors to take."""


def expanded(expression: Any, settings: Settings) -> Any:
    if not isinstance(expression, Expression):
        if isinstance(expression, int | Integer | Rational) or (
            isinstance(expression, Element) and tower_of(expression.parent())
        ):
            return expression
        raise TypeError(
            f"the {type(expression).__name__} {shown(expression)} is not an expression of Sage's "
            "symbolic ring"
        )
    symbols = expression.variables()
    steps = _compiled(expression, symbols)
    if steps is None:
        if settings.method not in ("auto", "classical"):
            raise ValueError(
                f"method={settings.method!r} needs a polynomial in symbols with rational "
                'coefficients, and only Sage can expand this expression: use method="auto"'
            )
        return expression.expand()
    products = _products_in_sage(steps) if settings.method == "auto" else math.inf
    if products <= _PRODUCTS_PER_STEP * len(steps) and not settings.max_memory:
        return expression.expand()
    with Run(settings) as run:
        polynomial = _evaluated(steps, len(symbols), run)
        term_bytes = _TERM_BYTES + _FACTOR_BYTES * min(len(symbols), 8)
        run.require_memory(
            sum(b.terms * (term_bytes + 8 * b.coefficient_limbs) for b in polynomial.blocks),
            f"a symbolic expression with {rough_count(polynomial.terms)} terms",
        )
        if products <= _PRODUCTS_PER_TERM * polynomial.terms:
            return expression.expand()
        return _as_expression(polynomial, symbols, expression.parent())


def _compiled(expression: Any, symbols: Sequence[Any]) -> list[_Step] | None:
    """Operands before their operator. None unless it is a polynomial over the rationals."""
    from sage.symbolic.operators import add_vararg, mul_vararg

    # Symbols are told apart by name: == between expressions makes an equation.
    positions = {str(symbol): position for position, symbol in enumerate(symbols)}
    if len(positions) < len(symbols):
        return None
    steps, pending = [], [expression]
    while pending:
        node = pending.pop()
        head = node.operator()
        if head is add_vararg or head is mul_vararg:
            operands = node.operands()
            steps.append(_Step("sum" if head is add_vararg else "product", len(operands)))
            pending += operands
        elif head is operator.pow:
            base, exponent = node.operands()
            n = _number(exponent)
            if n is None or n.denominator() != 1 or n < 0:
                return None
            steps.append(_Step("power", int(n)))
            pending.append(base)
        elif node.is_symbol():
            steps.append(_Step("symbol", positions[str(node)]))
        elif (number := _number(node)) is not None:
            steps.append(_Step("number", number))
        else:
            return None
    return steps[::-1]


def _number(node: Any) -> Any | None:
    value = node.pyobject() if node.is_numeric() else None
    return Rational(value) if isinstance(value, int | Integer | Rational) else None


def _take(stack: list[Any], count: int) -> list[Any]:
    taken = stack[-count:]
    del stack[-count:]
    return taken


def _products_in_sage(steps: list[_Step]) -> int:
    """About how many products of terms Sage forms, if no two of them collect on the way."""
    stack: list[int] = []
    for kind, argument in steps:
        if kind == "sum":
            count = sum(_take(stack, argument))
        elif kind == "product":
            count = math.prod(_take(stack, argument))
        elif kind == "power":
            fewer, more = sorted((stack.pop() - 1, argument))
            count = math.comb(fewer + more, fewer) if fewer < 64 else _COUNTLESS
        else:
            count = 1
        stack.append(min(count, _COUNTLESS))
    return stack[0]


def _evaluated(steps: list[_Step], nvars: int, run: Run) -> Polynomial:
    symbols = [
        Polynomial.from_terms(QQ, nvars, [tuple(int(i == j) for j in range(nvars))], [1])
        for i in range(nvars)
    ]
    stack: list[Polynomial] = []
    for kind, argument in steps:
        if kind == "sum":
            value = Polynomial.plus(*_take(stack, argument))
        elif kind == "product":
            value = chain.product(_take(stack, argument), run)
        elif kind == "power":
            value = chain.power(stack.pop(), argument, run)
        elif kind == "symbol":
            value = symbols[argument]
        else:
            value = Polynomial.constant(QQ, nvars, argument)
        stack.append(value)
    return stack[0]


def _as_expression(polynomial: Polynomial, symbols: Sequence[Any], ring: Any) -> Any:
    exponents, coefficients = polynomial.unpack(rational=rational)
    powers = [
        {n: symbol ** Integer(n) for n in set(column)}
        for symbol, column in zip(symbols, zip(*exponents))
    ]
    terms = []
    for exponent, coefficient in zip(exponents, coefficients):
        term = ring(coefficient.numerator() if coefficient.denominator() == 1 else coefficient)
        for table, n in zip(powers, exponent):
            if n:
                term *= table[n]
        terms.append(term)
    # A sum copies both sides, so one term at a time would take quadratic time.
    while len(terms) > 1:
        terms = [*map(operator.add, terms[::2], terms[1::2]), *terms[len(terms) // 2 * 2 :]]
    return terms[0] if terms else ring.zero()
