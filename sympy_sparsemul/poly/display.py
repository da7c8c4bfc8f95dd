"""Polynomials as text. Long ones show their ends only, and long numbers their first digits."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

from gmpy2 import mpz

from ..engine.polynomial import Polynomial
from ..runtime.memory import require_for_gmp

_END_TERMS = 6
_LONGEST_NUMBER_BITS = 400


class Style(NamedTuple):
    variable: str
    power: str
    times: str


TEXT = Style("x{}", "{}**{}", "*")
HTML = Style("<i>x</i><sub>{}</sub>", "{}<sup>{}</sup>", "&thinsp;")


def _ends(f: Polynomial, scalar: bool) -> tuple[list[tuple[Any, Any]], list[tuple[Any, Any]]]:
    """The lowest terms, and the highest ones if any were left out."""
    if f.terms <= 3 * _END_TERMS:
        return list(zip(*f.unpack(scalar))), []
    low, high = (
        f.part(rows).unpack(scalar) for rows in (slice(_END_TERMS), slice(-_END_TERMS, None))
    )
    return list(zip(*low))[:_END_TERMS], list(zip(*high))[-_END_TERMS:]


def _literal(value: Any) -> str:
    if isinstance(value, tuple):
        return "(" + ", ".join(map(_literal, value)) + ("," if len(value) == 1 else "") + ")"
    if isinstance(value, Fraction):
        return f"Fraction({_literal(value.numerator)}, {_literal(value.denominator)})"
    require_for_gmp(2 * value.bit_length())
    digits = str(mpz(value))
    if value.bit_length() <= _LONGEST_NUMBER_BITS:
        return digits
    return f"{digits[:12]}...({len(digits.lstrip('-')):,} digits)"


def as_constructor(f: Polynomial, scalar: bool) -> str:
    low, high = ([f"{_literal(e)}: {_literal(c)}" for e, c in end] for end in _ends(f, scalar))
    gap = [f"... {f.terms - len(low) - len(high):,} more terms ..."] if high else []
    return f"SparsePoly({{{', '.join(low + gap + high)}}}, ring={f.ring})"


def _term(exponents: tuple[int, ...], value: Any, style: Style) -> str:
    factors = []
    for variable, exponent in enumerate(exponents):
        name = style.variable.format(variable if len(exponents) > 1 else "")
        if exponent:
            factors.append(name if exponent == 1 else style.power.format(name, _literal(exponent)))
    if isinstance(value, tuple):
        return "+ " + style.times.join([_literal(value), *factors])
    number = _literal(abs(value.numerator))
    if value.denominator != 1:
        number += "/" + _literal(value.denominator)
    return ("- " if value < 0 else "+ ") + style.times.join(
        factors if number == "1" and factors else [number, *factors]
    )


def as_formula(f: Polynomial, style: Style) -> str:
    """Highest term first."""
    low, high = ([_term(e, c, style) for e, c in reversed(end)] for end in _ends(f, False))
    gap = [f"+ ... {f.terms - len(low) - len(high):,} more terms ..."] if high else []
    text = " ".join(high + gap + low) or "+ 0"
    return text[2:] if text[0] == "+" else "-" + text[2:]
