"""Which parts of an ``Expr`` can act as variables, so that the result is what ``expand`` gives.

A factor qualifies if SymPy multiplies its powers by adding exponents and does nothing else to them.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cmp_to_key
from itertools import pairwise
from math import lcm
from typing import Any, NamedTuple

from sympy import (
    Add,
    Basic,
    Derivative,
    Dummy,
    E,
    Expr,
    Function,
    I,
    Indexed,
    Integer,
    Mul,
    NumberSymbol,
    Pow,
    Rational,
    S,
    Symbol,
    default_sort_key,
    exp,
    factorint,
    pi,
)
from sympy.core.evalf import pure_complex
from sympy.core.parameters import global_parameters

from ....rings import QQ, ZZ, quotient_ring
from ....runtime import shown
from ...expressions import Node, OnlyHostCanExpand, Tree
from ...router import MANY
from .monomials import reader

# SymPy finds the square factors of a radicand only among the primes below this.
_TRIAL_DIVISION_LIMIT = 2**15
# A root of a higher degree would widen every coefficient too much.
_MAX_RING_DEGREE = 8

sympy_order = cmp_to_key(Basic.compare)

# A base and the symbolic part of an exponent, such as (x, 1) or (E, t).
_Family = tuple[Any, Any]


class Variable(NamedTuple):
    """Stands for ``base ** (scale / denominator)``."""

    base: Any
    scale: Any
    denominator: int

    @property
    def relation(self) -> tuple[int, int] | None:
        """For I or the root of a prime: its first power that is an integer, and that integer."""
        if self.base is I:
            return 2, -1
        return (self.denominator, self.base.p) if self.base.is_Integer else None

    def power(self, n: int) -> Any:
        return self.base ** (Rational(n, self.denominator) * self.scale)


def has_usual_settings() -> bool:
    parameters = global_parameters
    return bool(parameters.evaluate and parameters.distribute and not parameters.exp_is_pow)


def tree_of(expressions: Sequence[Any], rewritten: Mapping[Any, Any] = {}) -> Tree:
    def split(expr: Any) -> Node:
        kind = type(expr)
        if kind is Add or kind is Mul:
            return Node("sum" if kind is Add else "product", expr.args)
        if kind is Pow and type(expr.base) is Add and expr.exp.is_Integer and expr.exp.p > 1:
            # SymPy raises a + b*I to a power in integers.
            is_complex = len(expr.base.args) == 2 and pure_complex(expr.base)
            return Node("power", [expr.base], expr.exp.p, 2 if is_complex else MANY)
        return Node("sum", [rewritten[expr]]) if expr in rewritten else Node("leaf", (), expr)

    try:
        return Tree(expressions, split, key=lambda expr: expr)
    except RecursionError:
        raise OnlyHostCanExpand("very deep nesting") from None


class Generators:
    """The variables and the ring for a tree's leaves. It may raise ``OnlyHostCanExpand``.

    Unless ``deep``, each leaf stays as it is inside, and one over a sum is a variable too.
    """

    def __init__(self, leaves: Iterable[Any], deep: bool = True) -> None:
        if not has_usual_settings():
            raise OnlyHostCanExpand("changed evaluation settings")
        self.rewritten: dict[Any, Any] = {}
        """Factors such as exp(x + y) or sin(x*(y + 1)), and what they expand to."""
        self._found: dict[Any, list[tuple[_Family, Fraction]]] = {}
        self._rational = False
        try:
            for leaf in leaves:
                if deep or leaf.is_Rational:
                    self._scan(leaf, may_rewrite=True)
                else:
                    self._found[leaf] = _shallow_powers(leaf)
        except RecursionError:
            raise OnlyHostCanExpand("very deep nesting") from None

        variables = self._variables()
        algebraic = [v for v in variables if v.relation and v.relation[0] <= _MAX_RING_DEGREE]
        self.root = min(algebraic, key=lambda variable: variable.base is not I, default=None)
        """The one algebraic number that is part of the ring. Others are reduced at the end."""
        self.variables = [variable for variable in variables if variable is not self.root]
        self.ring = QQ if self._rational else ZZ
        if self.root and self.root.relation:
            degree, value = self.root.relation
            self.ring = quotient_ring(self.ring, [-value, *[0] * (degree - 1), 1], domain=True)

        places = {v[:2]: (at, v) for at, v in enumerate([*self.variables, self.root]) if v}
        self.exponents = {
            factor: [(places[f][0], int(e * places[f][1].denominator)) for f, e in powers]
            for factor, powers in self._found.items()
        }
        """For each plain factor, pairs of a variable's index and its exponent. The root is last."""

    def _scan(self, leaf: Any, may_rewrite: bool) -> None:
        if leaf.is_Rational:
            self._rational |= leaf.q != 1
        elif leaf not in self._found:
            expanded = _expanded_inside(leaf)
            if expanded == leaf:
                self._found[leaf] = _powers(leaf)
            elif may_rewrite:
                self.rewritten[leaf] = expanded
                for inner in tree_of([expanded]).leaves:
                    self._scan(inner, may_rewrite=False)
            else:
                raise OnlyHostCanExpand(shown(leaf))

    def _variables(self) -> list[Variable]:
        denominators: dict[_Family, int] = {}
        for powers in self._found.values():
            for family, exponent in powers:
                denominators[family] = lcm(denominators.get(family, 1), exponent.denominator)
        radicals = [q for (base, _), q in denominators.items() if base.is_Integer]
        # Products of such roots have no one form in SymPy.
        if len(radicals) > 1 and max(radicals) > 2:
            raise OnlyHostCanExpand("higher roots of several primes")
        for parts in zip(*denominators):
            # With a tie in SymPy's order, its result would depend on the order of its steps.
            for first, second in pairwise(sorted(set(parts), key=sympy_order)):
                if not first.compare(second):
                    raise OnlyHostCanExpand(f"two different things named {shown(first)}")
        try:
            families = sorted(denominators, key=lambda family: tuple(map(default_sort_key, family)))
        except TypeError:  # That key compares numbers by value, which NaN and zoo do not have.
            families = sorted(denominators, key=lambda family: tuple(map(sympy_order, family)))
        return [Variable(*family, denominators[family]) for family in families]


def _expanded_inside(factor: Any) -> Any:
    if type(factor) is exp:
        return factor.expand()
    base, exponent = factor.args if type(factor) is Pow else (factor, S.One)
    if not isinstance(base, Function | Derivative | Indexed):
        return factor
    if not (is_inert(base) and exponent.is_Rational):
        raise OnlyHostCanExpand(shown(factor))
    expanded = base.expand()
    return factor if expanded == base else expanded**exponent


def is_variable(factor: Any) -> bool:
    """Whether ``Generators`` that are not deep take it."""
    try:
        return bool(_shallow_powers(factor))
    except OnlyHostCanExpand:
        return False


def _shallow_powers(factor: Any) -> list[tuple[_Family, Fraction]]:
    base, exponent = factor.args if type(factor) is Pow else (factor, S.One)
    is_inverse = type(base) is Add and exponent.is_Integer and exponent.p < 0
    if is_inverse and reader.symbols_if_expanded(base, False):
        return [((base, S.One), Fraction(exponent.p))]
    return _powers(factor)


def _powers(factor: Any) -> list[tuple[_Family, Fraction]]:
    if factor is I or factor is E or is_inert(factor):
        base, exponent = factor, S.One
    elif type(factor) is exp and factor.exp not in (0, 1):
        base, exponent = E, factor.exp
    elif type(factor) is Pow and factor.base.is_Integer:
        return _prime_roots(factor)
    elif type(factor) is Pow and is_inert(factor.base) and factor.exp not in (0, 1):
        base, exponent = factor.args
    else:
        raise OnlyHostCanExpand(shown(factor))
    ratio, scale = exponent.as_coeff_Mul(rational=True)
    symbolic = (base is E or base.is_Symbol) and _is_plain_exponent(exponent, scale)
    if not (scale is S.One or symbolic):
        raise OnlyHostCanExpand(shown(factor))
    # SymPy splits a power of a numeric sum into real and imaginary parts, which may simplify.
    if factor is not I and factor.is_number and factor.as_real_imag() != (factor, 0):
        raise OnlyHostCanExpand(shown(factor))
    return [((base, scale), Fraction(ratio.p, ratio.q))]


def is_inert(base: Any) -> bool:
    """Whether sums, products and powers leave it as it is, as they do a symbol."""
    kind = type(base)
    if kind is not Symbol and kind is not Dummy:
        if not isinstance(base, Function | Derivative | Indexed | NumberSymbol):
            return False
        hooks = ("_eval_power", "__add__", "__mul__", "__rmul__", "__pow__", "_op_priority")
        if any(getattr(kind, hook) != getattr(Expr, hook) for hook in hooks):
            return False
        if base.as_base_exp() != (base, 1):
            return False
        if not Basic._constructor_postprocessor_mapping.keys().isdisjoint(kind.__mro__):
            return False
    return bool(base.is_commutative and base.is_finite is not False and not base.is_zero)


def are_plain_symbols(symbols: Iterable[Any]) -> bool:
    return all(type(symbol) in (Symbol, Dummy) and is_inert(symbol) for symbol in symbols)


def _is_plain_exponent(exponent: Any, scale: Any) -> bool:
    """Whether no multiple of it makes a power evaluate, as exp(2*pi*I*n) does."""
    factors = Mul.make_args(scale)
    symbolic = [factor.as_base_exp() for factor in factors if factor not in (I, pi)]
    return (
        bool(symbolic)
        and not (I in factors and pi in factors)
        and all(type(b) in (Symbol, Dummy) and is_inert(b) and e.is_Rational for b, e in symbolic)
        and exponent == Mul(*Mul.make_args(exponent))
    )


def _prime_roots(radical: Any) -> list[tuple[_Family, Fraction]]:
    radicand, exponent = radical.args
    if radicand > 1 and exponent.is_Rational and Pow(radicand, exponent) == radical:
        primes = factorint(radicand.p, _TRIAL_DIVISION_LIMIT, use_rho=False, use_pm1=False)
        if max(primes) < _TRIAL_DIVISION_LIMIT:
            return [
                ((Integer(prime), S.One), Fraction(int(count) * exponent.p, exponent.q))
                for prime, count in primes.items()
            ]
    raise OnlyHostCanExpand(shown(radical))
