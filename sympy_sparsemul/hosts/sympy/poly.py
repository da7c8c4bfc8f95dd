"""SymPy's dense ``Poly`` and ``PurePoly``.

SymPy itself decides the generators, domain and class of a result: it unifies zero polynomials that
stand in for the operands, which is quick however large those are.
"""

from __future__ import annotations

from collections.abc import Sequence
from operator import itemgetter
from typing import Any

from sympy import Expr, Poly, PurePoly, S, SympifyError, sympify
from sympy.polys.polyclasses import DMP
from sympy.polys.polyerrors import CoercionFailed, PolynomialError, UnificationFailed
from sympy.polys.polyutils import dict_from_expr

from ...engine.polynomial import Polynomial
from ...packed.build import shown
from ...rings import Ring
from ..adapter import Converted, Generic, convert_each, not_a_polynomial, refuse_ring
from . import nested_lists as sympy_dense
from .domains import Codec, DomainMismatchError, codec_of, ring_name
from .poly_jobs import may_pay, product_pays


class _Unifier:
    """Follows SymPy through a calculation, turning scalars and expressions into ``Poly``."""

    def __init__(self, operands: Sequence[Any]) -> None:
        self.operands = list(map(_sympified, operands))
        self.generators: dict[int, tuple[Any, ...]] = {}
        """By position: the generators of an operand that a ``PurePoly`` has renamed."""

    def lifted(self, position: int, beside: Any) -> Any:
        if not isinstance(self.operands[position], Poly):
            self.operands[position] = _as_poly(self.operands[position], beside)
        return self.operands[position]

    def product(self, positions: Sequence[int], beside: Any = None) -> Any:
        """A stand-in for the product. ``beside`` lends its generators if no factor has any."""
        operands, (first, *rest) = self.operands, positions
        # Leading expressions meet each other before they meet a Poly.
        while rest and not any(isinstance(operands[at], Poly) for at in (first, rest[0])):
            operands[first], operands[rest[0]] = S.One, operands[first] * operands[rest[0]]
            first = rest.pop(0)
        shape = self.lifted(first, operands[rest[0]] if rest else beside)
        for position in rest:
            shape = self.joined(shape, self.lifted(position, shape), [position])
        for position in positions:
            if not isinstance(operands[position], Poly):
                self.lifted(position, shape)
        return shape

    def joined(self, left: Any, right: Any, positions: Sequence[int]) -> Any:
        """A stand-in for both. The operands at ``positions`` went into ``right``."""
        if are_alike(left, right):
            return left
        try:
            _, build, zero, _ = _zero_like(left)._unify(_zero_like(right))
        except (UnificationFailed, CoercionFailed):
            raise _mismatch(left, right) from None
        if isinstance(left, PurePoly):
            names = dict(zip(right.gens, left.gens))
            for position in positions:
                self.generators[position] = tuple(map(names.get, self.generators_of(position)))
        return build(zero)

    def generators_of(self, position: int) -> tuple[Any, ...]:
        return self.generators.get(position) or self.operands[position].gens

    def converted(self, shape: Any, originals: Sequence[Any]) -> Converted | Generic:
        domain = shape.domain
        codec = codec_of(domain)
        if codec is None:
            return Generic(
                list(originals), str(domain), sympy_dense.count_terms, lambda a, b: not a - b
            )
        # Equal entries are made one object, which is then converted once.
        entries: dict[Any, tuple[Any, ...]] = {}
        for position, operand in enumerate(self.operands):
            generators = self.generators_of(position)
            entries[position] = entries.setdefault((id(operand), generators), (operand, generators))
        return Converted(
            convert_each(
                lambda entry: _pack(codec, shape, *entry),
                [entries[position] for position in range(len(self.operands))],
            ),
            lambda result: shape.per(sympy_dense.restore(codec, domain, result)),
            str(domain),
            codec.inner_variables,
        )


def convert(operands: Sequence[Any], ring: Ring | None) -> Converted | Generic:
    refuse_ring(ring, "a Poly")
    unifier = _Unifier(operands)
    return unifier.converted(unifier.product(range(len(operands))), operands)


def convert_pairs(operands: Sequence[Any], pairs: int, ring: Ring | None) -> Converted | Generic:
    refuse_ring(ring, "a Poly")
    unifier = _Unifier(operands)
    summands = [[i, pairs + i] for i in range(pairs)]
    summands += [[claimed] for claimed in range(2 * pairs, len(operands))]
    # Summands without a Poly take the generators of the first one that has some.
    leader = next(s for s in summands if any(isinstance(operands[at], Poly) for at in s))
    shape = unifier.product(leader)
    for summand in summands:
        if summand is not leader:
            shape = unifier.joined(shape, unifier.product(summand, shape), summand)
    return unifier.converted(shape, operands)


def require_room_for_power(f: Any, n: int) -> None:
    if not isinstance(f, Poly) or n < 2:
        return
    codec = codec_of(f.domain)
    # Among zero divisors, the degree of a power can be anything.
    if f and (codec is None or codec.ring.domain):
        sympy_dense.require_room(f.domain, len(f.gens), n * max(f.degree_list()) + 1)


def are_alike(f: Any, g: Any) -> bool:
    return bool(f.gens == g.gens and f.rep.dom == g.rep.dom)


def prefers_host(f: Any, g: Any) -> bool:
    alike = isinstance(f, Poly) and isinstance(g, Poly) and are_alike(f, g)
    return alike and not (may_pay(f, g) and product_pays(f, g))


def host_product(f: Any, g: Any) -> Any | None:
    return f * g if prefers_host(f, g) else None


def _sympified(operand: Any) -> Any:
    try:
        value = sympify(operand, strict=True)
    except SympifyError:
        raise not_a_polynomial(operand) from None
    if not isinstance(value, Poly | Expr) or value.is_Matrix:
        raise not_a_polynomial(operand)
    return value


def _as_poly(expr: Any, beside: Any) -> Any:
    """As SymPy's operators read an expression, but refusing a degree that would not fit."""
    if expr.is_Integer:
        return beside.from_expr(expr, *beside.gens, domain=beside.domain)
    try:
        terms, _ = dict_from_expr(expr, gens=beside.gens)
    except PolynomialError as error:
        raise TypeError(f"{shown(expr)} is not a polynomial in {beside.gens}: {error}") from None
    sympy_dense.require_room(beside.domain, len(beside.gens), max(map(max, terms), default=0) + 1)
    return beside.from_dict(terms, *beside.gens)


def _zero_like(poly: Any) -> Any:
    return poly.per(DMP.zero(poly.rep.lev, poly.domain))


def _mismatch(f: Any, g: Any) -> DomainMismatchError:
    return DomainMismatchError(ring_name(f.domain, f.gens), ring_name(g.domain, g.gens))


def _pack(codec: Codec, shape: Any, operand: Any, generators: tuple[Any, ...]) -> Polynomial:
    exponents, values = sympy_dense.read_terms(operand.rep)
    if operand.domain != shape.domain:
        try:
            values = [shape.domain.convert(value, operand.domain) for value in values]
        except CoercionFailed:
            raise _mismatch(shape, operand) from None
    if generators != shape.gens:
        # Generators that the operand lacks read a 0 that is added at the end.
        places = [generators.index(g) if g in generators else -1 for g in shape.gens]
        reordered = itemgetter(*places)
        exponents = [reordered((*exponent, 0)) for exponent in exponents]
    return codec.pack(len(shape.gens), exponents, values)
