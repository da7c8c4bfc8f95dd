"""Multivariate polynomials kept by libsingular."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import chain
from math import comb
from typing import Any

from sage.rings.abc import IntegerModRing
from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.rational_field import QQ

from sympy_sparsemul.engine.polynomial import Polynomial
from sympy_sparsemul.hosts.router import PRICES, Costs, flint_times
from sympy_sparsemul.runtime.memory import Budget

from ..coefficients import Coefficients, Piece, as_integers
from ..interrupts import interrupts_deferred
from .base import INT_MAX, Box, Range, Representation, Shape, Terms, box_of

# In these orders degree() is the highest total degree of a term.
_UNWEIGHTED_ORDERS = ("lex", "invlex", "deglex", "degrevlex")
_UNSIGNED = (1 << 32) - 1
# The terms in each factor from which Singular calls FLINT.
_FLINT_FROM = 80


class _TermStream(dict[Any, Any]):
    """Sage takes terms only as a dict, but reads nothing except its items, so none are stored."""

    def __init__(self, pieces: Iterable[Piece], hear_interrupts: Callable[[], None]) -> None:
        self._pieces, self._hear_interrupts = pieces, hear_interrupts
        self.was_read = False
        self.error: BaseException | None = None

    def __bool__(self) -> bool:
        return True

    def items(self) -> Any:
        self.was_read = True
        return chain.from_iterable(self._runs())

    iteritems = items  # As older versions of Sage call it.

    def _runs(self) -> Iterator[Iterable[tuple[Any, Any]]]:
        # Sage leaks the terms so far if reading them raises, so the stream just ends.
        try:
            for piece in self._pieces:
                yield zip(*piece)
                self._hear_interrupts()
        except BaseException as error:
            self.error = error


class Singular(Representation):
    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self._unweighted = parent.term_order().name() in _UNWEIGHTED_ORDERS
        self.limit = self._highest_exponent()
        base = parent.base_ring()
        # An algebraic number is a list of terms too.
        components = int(base.degree()) if isinstance(base, FiniteField | NumberField) else 1
        self.term_bytes = 40 + 3 * len(self.names) + 48 * components

    def _monomial(self, exponent: int, coefficient: Any) -> Any:
        exponents = (exponent,) + (0,) * (len(self.names) - 1)
        return self.build([([exponents], [coefficient])], Budget(None))

    def _highest_exponent(self) -> int:
        """It depends on the ring and Sage does not tell. Sage's side passes exponents as C ints."""
        one = self.parent.base_ring().one()
        for bits in range(8, 32):
            exponent = (1 << bits) - 1
            try:
                if self._monomial(exponent, one).exponents()[0][0] != exponent:
                    return exponent >> 1
            except OverflowError:
                return exponent >> 1
        return INT_MAX

    @cached_property
    def _keeps_mpz(self) -> bool:
        """Whether Singular keeps a residue as the same GMP integer that it keeps over Z.

        A Sage integer can then stand for its residue, which avoids Sage's conversion of residues:
        that one makes and leaks a Singular ring for every coefficient.
        """
        base = self.parent.base_ring()
        n = int(base.characteristic())
        # Residues modulo a power of two that fits a word are plain words.
        if not isinstance(base, IntegerModRing) or (1 << 64) % n == 0:
            return False
        # Singular prints the upper residues of its word-size prime fields as negative numbers.
        expected = self._monomial(1, base(n - 2))
        if n < 5 or str(expected).startswith("-"):
            return False
        return bool(self._monomial(1, Integer(n - 2)) == expected)

    def size(self, f: Any) -> int:
        return f.number_of_terms()  # type: ignore[no-any-return]

    def reach(self, f: Any) -> int:
        if self._unweighted:
            return int(f.degree())
        return max(chain.from_iterable(self._exponents(f)), default=0)

    def most_terms(self, reach: int) -> int:
        if self._unweighted:
            return comb(reach + len(self.names), reach)
        return super().most_terms(reach)

    def box(self, f: Any) -> Box:
        exponents = self._exponents(f) or [(0,) * len(self.names)]
        return [Range(0, high) for _, high in box_of(exponents, univariate=False)]

    def _exponents(self, f: Any) -> list[tuple[int, ...]]:
        exponents: list[tuple[int, ...]] = f.exponents(as_ETuples=False)
        # Sage's own product can fill all 32 bits of a field, which it then reports as negative.
        if self.limit == INT_MAX and min(chain.from_iterable(exponents), default=0) < 0:
            return [tuple([e & _UNSIGNED for e in exponent]) for exponent in exponents]
        return exponents

    def samples(self, f: Any) -> list[Any]:
        return [f.lc()]

    def read(self, f: Any) -> Terms:
        return self._exponents(f), f.coefficients()

    def write(self, coefficients: Coefficients, polynomial: Polynomial, scalar: bool) -> Piece:
        if self._keeps_mpz:
            return as_integers(polynomial, scalar)
        return coefficients.write(polynomial, scalar)

    def build(self, pieces: Iterable[Piece], budget: Budget) -> Any:
        # Sage ignores an exception inside its conversion of a coefficient, and leaves a null
        # pointer in the polynomial.
        with interrupts_deferred() as hear_interrupts:
            stream = _TermStream(pieces, hear_interrupts)
            result = self.parent(stream, check=False)
            if not stream.was_read:
                result = self.parent(dict(stream.items()), check=False)
        if stream.error:
            del result  # The traceback would keep it.
            raise stream.error
        return result

    def costs(self, coefficients: Coefficients) -> Costs:
        in_gmp = self._keeps_mpz or self.parent.base_ring() is ZZ
        return coefficients.singular_costs().plus(Costs.of("Singular GMP", in_gmp))

    @cached_property
    def _uses_flint(self) -> bool:
        """Singular passes long products over Z, Q and its word-size prime fields to FLINT."""
        base = self.parent.base_ring()
        if isinstance(base, IntegerModRing):
            return bool(base.is_field()) and not self._keeps_mpz
        return base is ZZ or base is QQ

    def product_time(self, shape: Shape, pair_time: float) -> tuple[float, float]:
        if not self._uses_flint or min(shape.first, shape.second) < _FLINT_FROM:
            return super().product_time(shape, pair_time)
        pairs, variables = shape.first * shape.second, len(self.names)
        time, term_time = flint_times(pairs, shape.cells, variables, shape.limbs, "Singular heap")
        return time, term_time + PRICES["Singular result"]
