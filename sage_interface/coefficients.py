"""Sage's base rings as the engine's, and their elements each way."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial, reduce
from itertools import repeat
from operator import add, itemgetter, mul, truediv
from typing import Any, TypeAlias

from sage.rings.abc import IntegerModRing
from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.rational_field import QQ

from sympy_sparsemul import rings
from sympy_sparsemul.engine.polynomial import Polynomial
from sympy_sparsemul.hosts.router import Costs

# Exponents, and their coefficients as Sage's elements. Those are made one at a time, since Singular
# only copies each, and Sage then recycles it.
Piece: TypeAlias = tuple[list[Any], Iterable[Any]]

# Sage makes an element slowly, so those of a ring up to this size are made once each.
_TABLED_RESIDUES = 1 << 16
# An element of an extension field is a sum of entries from tables up to this size.
_TABLED_VECTORS = 1 << 10


class Coefficients:
    """A base ring that the engine can multiply in."""

    ring: rings.Ring
    kind: str
    """The name of its prices."""

    def __init__(self, base: Any) -> None:
        self.base = base

    def costs(self) -> Costs:
        return Costs.of("Sage " + self.kind)

    def singular_costs(self) -> Costs:
        """The costs of Singular's numbers, which pass through Sage's elements."""
        return Costs(0, self.costs().term).plus(Costs.of("Singular word"))

    def read(self, elements: list[Any]) -> list[Any]:
        """What ``Polynomial.from_terms`` takes."""
        return elements

    def write(self, polynomial: Polynomial, scalar: bool) -> Piece:
        """The terms of a polynomial, which must have one run of them."""
        raise NotImplementedError

    def size(self, element: Any) -> int:
        """The bytes of an element, without the object around it."""
        return self.ring.parts * (self.ring.characteristic.bit_length() // 8 + 1)


def as_integers(polynomial: Polynomial, scalar: bool) -> Piece:
    exponents, integers = polynomial.unpack(scalar)
    return exponents, map(Integer, integers)


class Integers(Coefficients):
    ring, kind = rings.ZZ, "integer"

    def write(self, polynomial: Polynomial, scalar: bool) -> Piece:
        return as_integers(polynomial, scalar)

    def size(self, element: Any) -> int:
        return int(element.nbits()) // 8


def rational(numerator: int, denominator: int) -> Any:
    return Integer(numerator) / denominator


def _rational_size(value: Any) -> int:
    return int(value.numerator().nbits() + value.denominator().nbits()) // 8


class Rationals(Coefficients):
    ring, kind = rings.QQ, "rational"

    def write(self, polynomial: Polynomial, scalar: bool) -> Piece:
        shared, *others = polynomial.denominators()
        if others:
            return polynomial.unpack(scalar, rational=rational)
        exponents, numerators = polynomial.unpack(scalar, rational=None)
        if shared == 1:
            return exponents, map(QQ.coerce_map_from(int)._call_, numerators)
        return exponents, map(truediv, map(Integer, numerators), repeat(Integer(shared)))

    def size(self, element: Any) -> int:
        return _rational_size(element)


class _Table(dict[Any, Any]):
    """The values of a function with a small domain, each made on first use."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function

    def __missing__(self, key: Any) -> Any:
        value = self[key] = self._function(key)
        return value


class Residues(Coefficients):
    kind = "residue"

    def __init__(self, base: Any) -> None:
        super().__init__(base)
        n = int(base.characteristic())
        self.ring = rings.Zmod(n)
        self._element = _Table(base).__getitem__ if n <= _TABLED_RESIDUES else base

    def read(self, elements: list[Any]) -> list[Any]:
        return list(map(int, elements))

    def write(self, polynomial: Polynomial, scalar: bool) -> Piece:
        exponents, residues = polynomial.unpack(scalar)
        return exponents, map(self._element, residues)


def _combination(basis: Sequence[Any], components: Sequence[Any]) -> Any:
    return reduce(add, map(mul, basis, components))


def _powers(generator: Any, count: int) -> list[Any]:
    return [generator**i for i in range(count)]


class ExtensionField(Coefficients):
    def __init__(self, base: Any) -> None:
        super().__init__(base)
        p, degree = int(base.characteristic()), int(base.degree())
        self.ring = rings.quotient_ring(rings.Zmod(p), map(int, base.modulus()), domain=True)
        self._is_small = small = p**degree <= _TABLED_RESIDUES
        self._components = _Table(_field_components).__getitem__ if small else _field_components

        powers = _powers(base.gen(), degree)
        width = max(w for w in range(1, 11) if w == 1 or p**w <= _TABLED_VECTORS)
        self._summands = []
        for start in range(0, degree, width):
            run = slice(start, start + width)
            summand: Callable[[Any], Any] = partial(_combination, powers[run])
            if p <= _TABLED_VECTORS:
                summand = _Table(summand).__getitem__
            self._summands.append((itemgetter(run), summand))

    def costs(self) -> Costs:
        pair, term = Costs.of("Sage field", self.ring.parts)
        if self._is_small:
            return Costs(Costs.of("Sage residue").pair, term)
        if self.ring.characteristic == 2:
            return Costs(pair / 8, term).plus(Costs.of("Sage NTL"))
        return Costs(pair, term).plus(Costs.of("Sage PARI"))

    def singular_costs(self) -> Costs:
        # Singular has no packed elements: each is a polynomial in the generator.
        pair, term = Costs.of("Singular field", self.ring.parts)
        return super().singular_costs().plus(Costs(pair * self.ring.parts, term))

    def read(self, elements: list[Any]) -> list[Any]:
        return list(map(self._components, elements))

    def write(self, polynomial: Polynomial, scalar: bool) -> Piece:
        exponents, vectors = polynomial.unpack(scalar)
        columns: list[Iterator[Any]] = [
            map(summand, map(run, vectors)) for run, summand in self._summands
        ]
        return exponents, reduce(partial(map, add), columns)


def _field_components(element: Any) -> list[int]:
    return list(map(int, element.polynomial().list()))


class AlgebraicNumbers(Coefficients):
    """A number field, in the powers of its absolute generator."""

    def __init__(self, base: Any) -> None:
        super().__init__(base)
        modulus = [
            Fraction(int(c.numerator()), int(c.denominator())) for c in base.absolute_polynomial()
        ]
        self.ring = rings.quotient_ring(rings.QQ, modulus, domain=True)
        self._powers = _powers(base.absolute_generator(), self.ring.parts)

    def costs(self) -> Costs:
        degree = self.ring.parts
        return Costs.of("Sage quadratic") if degree == 2 else Costs.of("Sage algebraic", degree)

    def singular_costs(self) -> Costs:
        return super().singular_costs().plus(Costs.of("Singular algebraic", self.ring.parts))

    def read(self, elements: list[Any]) -> list[Any]:
        if self.base.is_absolute():
            return [element.list() for element in elements]
        return [element.polynomial().list() for element in elements]

    def write(self, polynomial: Polynomial, scalar: bool) -> Piece:
        exponents, vectors = polynomial.unpack(scalar, rational=rational)
        return exponents, map(_combination, repeat(self._powers), vectors)

    def size(self, element: Any) -> int:
        return sum(map(_rational_size, self.read([element])[0]))


def coefficients_of(base: Any) -> Coefficients | None:
    """None for a ring that only Sage can multiply in."""
    if base is ZZ:
        return Integers(base)
    if base is QQ:
        return Rationals(base)
    if isinstance(base, IntegerModRing):
        return Residues(base)
    if isinstance(base, FiniteField):
        return Residues(base) if base.degree() == 1 else ExtensionField(base)
    # The universal cyclotomic field and others of infinite degree have no defining polynomial.
    if isinstance(base, NumberField) and hasattr(base, "absolute_polynomial"):
        return AlgebraicNumbers(base)
    return None
