"""``SparsePoly``: the dict-of-exponents form, packed."""

from __future__ import annotations

from collections.abc import ItemsView, Iterator, Mapping, ValuesView
from html import escape
from itertools import chain
from operator import index
from typing import Any

from ..api.products import mul, power
from ..engine.polynomial import Polynomial
from ..hosts import dicts
from ..hosts.adapter import Converted, HostOnly, Operands, not_a_polynomial
from ..hosts.registry import find_adapter
from ..rings import Ring, RingMismatchError
from ..rings.elements import is_scalar
from ..runtime import Run
from ..runtime.settings import current
from . import display, state


class SparsePoly(dicts.PackedMapping):
    """An immutable mapping from exponents to non-zero coefficients, in ascending order.

    >>> f = SparsePoly({(2, 0): 3, (0, 1): -1})
    >>> f * f - 1
    SparsePoly({(0, 0): -1, (0, 2): 1, (2, 1): -6, (4, 0): 9}, ring=ZZ)
    >>> f[2, 0], len(f**10)
    (3, 11)
    """

    __slots__ = ()
    # NumPy then leaves ``scalar * polynomial`` to this class.
    __array_ufunc__ = None

    def __new__(
        cls, terms: Mapping[Any, Any] | None = None, ring: Ring | None = None
    ) -> SparsePoly:
        terms = {} if terms is None else terms
        if not isinstance(terms, Mapping):
            raise not_a_polynomial(terms)
        (polynomial,) = dicts.unify(Operands.product(terms), ring).operands
        return cls._wrap(polynomial, (dicts.key_shape(terms) or (0, False))[1])

    @classmethod
    def from_host(cls, polynomial: Any) -> SparsePoly:
        """From a polynomial of SymPy, Sage or python-flint. Keys follow its generators.

        >>> from sympy import Poly, symbols
        >>> x, y = symbols("x y")
        >>> SparsePoly.from_host(Poly(x**2 - y, x, y))
        SparsePoly({(0, 1): -1, (2, 0): 1}, ring=ZZ)
        """
        converted = _converted(polynomial)
        if isinstance(converted, HostOnly):
            raise TypeError(f"a SparsePoly cannot have coefficients in {converted.ring_name}")
        return cls._wrap(converted.operands.columns[0][0], False)

    def to_host(self, like: Any) -> Any:
        """As a polynomial of the same type, generators and ring as ``like``.

        >>> from sympy import Poly, symbols
        >>> SparsePoly({2: 1, 0: -1}).to_host(Poly(symbols("t")))
        Poly(t**2 - 1, t, domain='ZZ')
        """
        converted = _converted(like)
        if isinstance(converted, HostOnly):
            raise RingMismatchError(self.ring, converted.ring_name)
        (model,) = converted.operands
        own, _ = dicts.unify(Operands.product(self, self._wrap(model, False)), model.ring).operands
        if own.nvars != model.nvars:
            raise ValueError(f"{own.nvars} variables do not fit a host polynomial in {model.nvars}")
        return converted.restore(own)

    @property
    def ring(self) -> Ring:
        return self._polynomial.ring

    @property
    def nvars(self) -> int:
        return self._polynomial.nvars

    def to_dict(self) -> dict[Any, Any]:
        return dicts.to_dict(self._polynomial, self._scalar)

    def __len__(self) -> int:
        return self._polynomial.terms

    def _terms(self) -> Iterator[tuple[Any, Any]]:
        return chain.from_iterable(dicts.terms_in_order(self._polynomial, self._scalar))

    def __iter__(self) -> Iterator[Any]:
        return (key for key, _ in self._terms())

    def items(self) -> ItemsView[Any, Any]:
        return _Items(self)

    def values(self) -> ValuesView[Any]:
        return _Values(self)

    def __getitem__(self, key: Any) -> Any:
        try:
            exponents = [index(e) for e in (key if isinstance(key, tuple) else (key,))]
        except TypeError:
            raise KeyError(key) from None
        fits = len(exponents) == self.nvars and isinstance(key, tuple) != self._scalar
        value = self._polynomial.coefficient(exponents) if fits else None
        if value is None:
            raise KeyError(key)
        return value

    def __eq__(self, other: object) -> bool:
        """As polynomials in a common ring. A dict or a number is read in this one's."""
        if not _is_operand(other):
            return NotImplemented
        try:
            own, theirs = dicts.unify(Operands.product(self, other)).operands
        except (TypeError, ValueError):
            return False
        return own.equals(theirs)

    __hash__ = None  # type: ignore[assignment]

    def _combined(self, other: Any, subtract: bool) -> SparsePoly:
        if not _is_operand(other):
            return NotImplemented  # type: ignore[no-any-return]
        converted = dicts.unify(Operands.product(self, other))
        operation = Polynomial.minus if subtract else Polynomial.plus
        result: SparsePoly = converted.restore(operation(*converted.operands))
        return result

    def __add__(self, other: Any) -> SparsePoly:
        return self._combined(other, subtract=False)

    __radd__ = __add__

    def __sub__(self, other: Any) -> SparsePoly:
        return self._combined(other, subtract=True)

    def __rsub__(self, other: Any) -> SparsePoly:
        return (-self)._combined(other, subtract=False)

    def __neg__(self) -> SparsePoly:
        return self._wrap(self._polynomial.negated(), self._scalar)

    def __pos__(self) -> SparsePoly:
        return self

    def __mul__(self, other: Any) -> SparsePoly:
        product: SparsePoly = mul(self, other) if _is_operand(other) else NotImplemented
        return product

    __rmul__ = __mul__

    def __pow__(self, n: int) -> SparsePoly:
        result: SparsePoly = power(self, n)
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        from . import _restore

        return _restore, (state.dump(self._polynomial, self._scalar),)

    def __copy__(self) -> SparsePoly:
        return self

    def __deepcopy__(self, memo: object) -> SparsePoly:
        return self

    def __repr__(self) -> str:
        return display.as_constructor(self._polynomial, self._scalar)

    def __str__(self) -> str:
        return display.as_formula(self._polynomial, display.TEXT)

    def _repr_html_(self) -> str:
        formula = display.as_formula(self._polynomial, display.HTML)
        caption = f"{len(self):,} terms over {escape(repr(self.ring))}"
        return f"<div>{formula}<br><small>{caption}</small></div>"


def _converted(host: Any) -> Converted | HostOnly:
    return find_adapter([host]).convert(Operands.product(host), None, Run(current.get()))


def _is_operand(other: object) -> bool:
    return (isinstance(other, Mapping) and not hasattr(other, "as_expr")) or is_scalar(other)


class _Items(ItemsView[Any, Any]):
    _mapping: SparsePoly

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        return self._mapping._terms()


class _Values(ValuesView[Any]):
    _mapping: SparsePoly

    def __iter__(self) -> Iterator[Any]:
        return (value for _, value in self._mapping._terms())

    def __contains__(self, value: object) -> bool:
        return value in iter(self)
