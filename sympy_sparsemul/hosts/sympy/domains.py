"""Ring detection: SymPy's domains as the engine's rings, and their elements there and back."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import chain, groupby, starmap
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

from sympy.polys.agca.extensions import FiniteExtension
from sympy.polys.densebasic import dup_strip
from sympy.polys.domains import PolynomialRing
from sympy.polys.domains.modularinteger import ModularInteger
from sympy.polys.polyclasses import DMP
from sympy.polys.polyerrors import CoercionFailed, UnificationFailed

from ...engine.polynomial import Polynomial
from ...rings import QQ, ZZ, Ring, RingMismatchError, Zmod, quotient_ring
from ...runtime import Run
from ..results import require_memory_for_objects

Exponent = tuple[int, ...]
MALFORMED = (TypeError, ValueError, AttributeError, CoercionFailed)
"""Raised by what SymPy tolerates in a polynomial: fractional exponents, foreign coefficients."""
_SHOWN_GENERATORS = 6


class DomainMismatchError(RingMismatchError, UnificationFailed):  # type: ignore[misc]
    """Also caught by code that was written for SymPy's own error."""


class Codec(NamedTuple):
    """How the coefficients of one domain become the engine's, and back."""

    ring: Ring
    integer: Callable[[int], Any] | None = None
    rational: Callable[[int, int], Any] = Fraction
    read: Callable[[Any], Any] | None = None
    """Turns a coefficient into a number, or into its components with the constant term first."""
    write: Callable[[list[Any]], Iterable[Any]] | None = None
    """Turns tuples of components into coefficients."""
    tower: tuple[Any, ...] = ()
    """The polynomial rings between the domain and its numbers, outermost first."""

    @property
    def inner_variables(self) -> int:
        return sum([ring.ngens for ring in self.tower])

    def generators(self, outer: Sequence[Any]) -> list[Any]:
        """Those of the tower follow the given ones."""
        return [*outer, *[symbol for ring in self.tower for symbol in ring.symbols]]

    def pack(self, nvars: int, exponents: Iterable[Any], values: Iterable[Any]) -> Polynomial:
        """The generators of the tower follow the ``nvars`` given ones."""
        for ring in self.tower:
            inner = [v if isinstance(v, dict) else ring.ground_new(v) for v in values]
            exponents = [outer + e for outer, terms in zip(exponents, inner) for e in terms]
            values = chain.from_iterable(map(dict.values, inner))
            nvars += ring.ngens
        if self.read:
            values = map(self.read, values)
        return Polynomial.from_terms(self.ring, nvars, exponents, values)

    def unpack(self, polynomial: Polynomial, run: Run) -> tuple[list[Exponent], list[Any]]:
        """Exponents in ascending lexicographic order, and their coefficients."""
        require_memory_for_objects(polynomial, run)
        exponents, values = polynomial.unpack(False, self.integer, self.rational)
        if self.write:
            values = list(self.write(values))
        nvars = polynomial.nvars
        for ring in reversed(self.tower):
            nvars -= ring.ngens
            exponents, values = _nested(ring, nvars, exponents, values)
        return exponents, values


def _nested(
    ring: Any, outer: int, exponents: list[Exponent], values: list[Any]
) -> tuple[list[Exponent], list[Any]]:
    """Gathers the terms that share their first ``outer`` exponents into elements of ``ring``."""
    terms = zip(map(itemgetter(slice(outer, None)), exponents), values)
    heads, elements = [], []
    for head, run in groupby(map(itemgetter(slice(outer)), exponents)):
        heads.append(head)
        elements.append(ring.dtype(map(itemgetter(1), zip(run, terms))))
    return heads, elements


def codec_of(domain: Any) -> Codec | None:
    """None for a domain that only SymPy's own arithmetic can serve."""
    if isinstance(domain, PolynomialRing):
        inner = codec_of(domain.domain)
        return inner and inner._replace(tower=(domain.ring, *inner.tower))
    if domain.is_GaussianRing or domain.is_GaussianField:
        return _gaussian(domain)
    if domain.is_AlgebraicField:
        return _quotient(domain, domain.one.per, lambda c: c.to_DMP(), irreducible=True)
    if isinstance(domain, FiniteExtension):
        return _quotient(domain, lambda rep: domain.dtype(rep, domain), attrgetter("rep"))
    return _numbers(domain)


def _numbers(domain: Any) -> Codec | None:
    if domain.is_ZZ:
        return Codec(ZZ, None if domain.dtype is int else domain.dtype)
    if domain.is_QQ:
        return Codec(QQ, rational=domain.dtype)
    if domain.is_FiniteField:
        return Codec(Zmod(int(domain.mod)), _residue_maker(domain), read=int)
    return None


def _residue_maker(domain: Any) -> Callable[[int], Any]:
    kind, integer = domain.dtype, domain.dom.dtype
    if not isinstance(domain.one, ModularInteger):
        return kind  # type: ignore[no-any-return]

    def residue(value: int) -> Any:
        # The constructor would convert and reduce once more, which takes most of the time.
        element = object.__new__(kind)
        element.val = integer(value)
        return element

    return residue


def _gaussian(domain: Any) -> Codec | None:
    def read(value: Any) -> tuple[Any, Any]:
        element = value if isinstance(value, domain.dtype) else domain.convert(value)
        return element.x, element.y

    base = _numbers(domain.dom)
    return base and base._replace(
        ring=quotient_ring(base.ring, (1, 0, 1), domain=True),
        read=read,
        write=lambda pairs: starmap(domain.dtype.new, pairs),
    )


def _quotient(
    domain: Any, wrap: Callable[[Any], Any], unwrap: Callable[[Any], Any], irreducible: bool = False
) -> Codec | None:
    """The codec of a domain whose elements wrap a dense polynomial modulo ``domain.mod``."""
    modulus, ground = domain.mod, domain.mod.dom
    base, degree = _numbers(ground), modulus.degree()
    if base is None or degree < 1:
        return None

    def components(rep: Any) -> list[Any]:
        numbers = rep.to_list()[::-1]
        return list(map(int, numbers)) if ground.is_FiniteField else numbers

    def read(value: Any) -> list[Any]:
        rep = unwrap(value if isinstance(value, domain.dtype) else domain.convert(value))
        # SymPy's constructors do not reduce an element.
        return components(rep if rep.degree() < degree else rep.rem(modulus))

    def write(vectors: list[Any]) -> list[Any]:
        return [wrap(DMP.new(dup_strip(list(vector[::-1])), ground, 0)) for vector in vectors]

    plain = [
        Fraction(int(c.numerator), int(c.denominator)) if ground.is_QQ else int(c)
        for c in components(modulus)
    ]
    ring = quotient_ring(base.ring, plain, domain=irreducible)
    return base._replace(ring=ring, read=read, write=write)


def ring_name(domain: Any, generators: Sequence[Any]) -> str:
    names = list(map(str, generators[:_SHOWN_GENERATORS]))
    return f"{domain}[{','.join(names)}{',...' if len(generators) > len(names) else ''}]"
