"""An expression as a quotient of two polynomials over Z, in which shared factors never expand."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from math import lcm, prod
from typing import Any, NamedTuple

from sympy import Add, Mul, Pow

from .generators import are_plain_symbols
from .monomials import reader


def symbols_if_rational(expr: Any) -> set[Any] | None:
    """None unless it is made of rationals and symbols, by sums, products and integer powers."""
    seen, waiting, symbols = {id(expr)}, [expr], set()
    while waiting:
        node = waiting.pop()
        if (own := reader.symbols_if_expanded(node, False)) is not None:
            symbols.update(own)
        elif type(node) in (Add, Mul) or (type(node) is Pow and node.exp.is_Integer):
            waiting += [part for part in node.args if id(part) not in seen]
            seen.update(map(id, node.args))
        else:
            return None
    return symbols if are_plain_symbols(symbols) else None


class _Product(NamedTuple):
    number: Fraction
    factors: Counter[Any]
    """Primitive polynomials with positive leading coefficients, and exponents of either sign."""


def numerator_and_denominator(expr: Any, ring: Any) -> tuple[Any, Any]:
    """They may still share a factor. Raises ``ZeroDivisionError`` if a denominator is zero."""
    places = {symbol: at for at, symbol in enumerate(ring.symbols)}
    integer = ring.domain.dtype

    def expanded(number: int, factors: Iterable[tuple[Any, int]]) -> Any:
        powers = sorted([f if n == 1 else f**n for f, n in factors if n > 0], key=len)
        return prod(powers, start=ring.ground_new(number))

    def primitive(f: Any, denominator: int) -> _Product:
        content, f = f.primitive()
        if f.LC < 0:
            content, f = -content, -f
        return _Product(
            Fraction(int(content), denominator), Counter({} if f.is_ground else {f.copy(): 1})
        )

    def total(summands: list[_Product]) -> _Product:
        # Only a denominator, or a factor of the first summand, can be one of them all.
        factors = {
            f for each in summands for f, n in each.factors.items() if n < 0 or each is summands[0]
        }
        shared = Counter({f: min([each.factors[f] for each in summands]) for f in factors})
        denominator, terms = lcm(*[each.number.denominator for each in summands]), ring.zero
        for number, own in summands:
            rest = own.copy()
            rest.subtract(shared)
            for key, value in expanded(int(number * denominator), rest.items()).items():
                terms[key] = terms.get(key, 0) + value
        terms.strip_zero()
        result = primitive(terms, denominator)
        result.factors.update(shared)
        return result

    @cache
    def read(node: Any) -> _Product:
        if node.is_Rational:
            return _Product(Fraction(node.p, node.q), Counter())
        if type(node) is Pow:
            (number, own), n = read(node.base), node.exp.p
            return _Product(number**n, Counter({f: k * n for f, k in own.items()}))
        if type(node) is Mul:
            parts, factors = list(map(read, node.args)), Counter[Any]()
            for part in parts:
                factors.update(part.factors)
            return _Product(prod([part.number for part in parts], start=Fraction(1)), factors)
        keys, numbers, others = reader.terms_of(node, places, ring.ngens)
        denominator, terms = lcm(*[number.q for number in numbers]), ring.zero
        for key, number in zip(keys, numbers):
            terms[key] = terms.get(key, 0) + integer(number.p * (denominator // number.q))
        terms.strip_zero()
        summands = [primitive(terms, denominator)] if terms else []
        summands += map(read, others)
        return summands[0] if len(summands) == 1 else total(summands)

    number, factors = read(expr)
    inverses = [(f, -n) for f, n in factors.items()]
    return expanded(number.numerator, factors.items()), expanded(number.denominator, inverses)
