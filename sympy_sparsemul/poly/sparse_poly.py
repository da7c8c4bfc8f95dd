"""``SparsePoly``: the dict-of-exponents form, packed, and the members that users call."""

from __future__ import annotations

from collections.abc import ItemsView, Iterator, Mapping, Sequence, ValuesView
from html import escape
from itertools import chain
from math import inf
from typing import Any, TypeAlias

from numpy.typing import ArrayLike, NDArray

from ..api.composition import compose
from ..engine.degrees import exponent_ranges, total_degree
from ..engine.operations.derivative import derivative
from ..engine.operations.evaluate import evaluated, value_at
from ..engine.polynomial import Polynomial
from ..hosts import dicts, transfer
from ..hosts.adapter import Operands
from ..hosts.frame import Frame, frame_of
from ..hosts.positions import position_of
from ..hosts.variables import listed_names, read_names
from ..rings import ZZ, Ring, RingMismatchError, common_ring
from ..rings.elements import is_scalar
from ..runtime import Run, shown
from ..runtime.settings import current
from . import arrays, display, state
from .operators import WithOperators

Names: TypeAlias = str | Sequence[Any]


class SparsePoly(WithOperators):
    """An immutable mapping from exponents to non-zero coefficients, in ascending order.

    ``terms`` is a dict, a number, or a polynomial of SymPy, Sage or python-flint.

    >>> f = SparsePoly({(2, 0): 3, (0, 1): -1}, names="x y")
    >>> print(f * f - 1)
    9*x**4 - 6*x**2*y + y**2 - 1
    >>> f[2, 0], len(f**10), f(2, 3)
    (3, 11, 9)
    """

    __slots__ = ()

    def __new__(cls, terms: Any = None, ring: Any = None, names: Names | None = None) -> SparsePoly:
        terms = {} if terms is None else terms
        ring = None if ring is None else transfer.coefficient_ring(ring)
        if isinstance(terms, SparsePoly):
            f, frame = terms._polynomial, terms._frame
        elif dicts.is_plain_mapping(terms) or _is_number(terms):
            (f,) = dicts.unify(Operands.product(terms), ring).operands
            shape = dicts.key_shape(terms) if isinstance(terms, Mapping) else None
            frame = frame_of(f.ring, f.nvars, bool(shape and shape[1]))
        else:
            f, frame = transfer.from_host(terms, _run())
        if ring and ring is not f.ring:
            if common_ring(f.ring, ring) != ring:
                raise RingMismatchError(f.ring, ring)
            f, frame = f.over(ring), frame.over(ring)
        return cls._named(f, frame, names)

    @classmethod
    def _named(cls, f: Polynomial, frame: Frame, names: Names | None) -> SparsePoly:
        if names is None:
            return cls._wrap(f, frame)
        variables = read_names(names)
        if f.nvars and f.nvars != len(variables):
            raise ValueError(
                f"the names {listed_names(variables)} do not fit keys in {f.nvars} variables"
            )
        f = f if f.nvars else f.renumbered([], len(variables))
        return cls._wrap(f, frame_of(f.ring, f.nvars, frame.scalar, variables))

    @classmethod
    def from_host(cls, polynomial: Any) -> SparsePoly:
        """From a polynomial of SymPy, Sage or python-flint, whose generators it keeps.

        >>> from sympy import Poly, symbols
        >>> x, y = symbols("x y")
        >>> SparsePoly.from_host(Poly(x**2 - y, x, y))
        SparsePoly({(0, 1): -1, (2, 0): 1}, ring=ZZ, names=('x', 'y'))
        """
        if isinstance(polynomial, SparsePoly):
            return polynomial
        return cls._wrap(*transfer.from_host(polynomial, _run()))

    def to_host(self, like: Any = None) -> Any:
        """Back to where ``from_host`` took it from, or into a host's ring or a polynomial's.

        Variables go by name if ``like`` has all the names, and otherwise by position.

        >>> from sympy import Poly, symbols
        >>> SparsePoly({2: 1, 0: -1}).to_host(Poly(symbols("t")))
        Poly(t**2 - 1, t, domain='ZZ')
        >>> (SparsePoly(Poly(symbols("t"))) / 2).to_host()
        Poly(1/2*t, t, domain='QQ')
        """
        frame = self._frame
        if like is not None:
            return transfer.into_host(self._polynomial, frame.variables, like, _run())
        if frame.origin is None:
            raise ValueError(
                "this SparsePoly did not come straight from a host: pass a ring or a polynomial, "
                'as in f.to_host(sympy.ZZ["x", "y"]), or call sympy.sympify(f) if it has names'
            )
        return frame.origin.restore(self._polynomial, frame.variables or (), _run())

    def _sympy_(self) -> Any:
        from ..hosts.sympy.expr.origin import as_expr

        return as_expr(self._polynomial, self._frame, _run())

    @classmethod
    def from_arrays(
        cls,
        exponents: ArrayLike,
        coefficients: ArrayLike,
        ring: Any = None,
        names: Names | None = None,
    ) -> SparsePoly:
        """From a row of exponents and a coefficient for each term. Repeated rows add up.

        >>> print(SparsePoly.from_arrays([[2, 0], [0, 1], [2, 0]], [1, -1, 2], names="x y"))
        3*x**2 - y
        """
        ring = None if ring is None else transfer.coefficient_ring(ring)
        f, scalar = arrays.from_arrays(exponents, coefficients, ring)
        if scalar and not f.terms and names is not None and len(read_names(names)) != 1:
            f, scalar = Polynomial(f.ring, 0), False
        return cls._named(f, frame_of(f.ring, f.nvars, scalar), names)

    def to_arrays(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """New arrays of the exponents, a row for each term, and of the coefficients.

        Each holds ``int64`` if everything fits, and otherwise Python's numbers.

        >>> SparsePoly({(2, 0): 3, (0, 1): -1}).to_arrays()[0].tolist()
        [[0, 1], [2, 0]]
        """
        return arrays.to_arrays(self._polynomial, _run())

    def to_dict(self) -> dict[Any, Any]:
        return dicts.to_dict(self._polynomial, self._frame.scalar)

    @property
    def ring(self) -> Ring:
        return self._frame.ring

    @property
    def nvars(self) -> int:
        return self._frame.nvars

    @property
    def names(self) -> tuple[str, ...] | None:
        return self._frame.names

    def degree(self, variable: Any = None) -> int | float:
        """The total degree, or the degree in one variable. That of zero is ``-inf``.

        >>> x, y = gens("x y")
        >>> f = x**3 * y + y**2
        >>> f.degree(), f.degree("y"), f.degree(x), f.degrees()
        (4, 2, 3, (3, 2))
        """
        if variable is not None:
            return self.degrees()[position_of(variable, self._frame)]
        return total_degree(self._polynomial) if self else -inf

    def degrees(self) -> tuple[int | float, ...]:
        """The degree in each variable."""
        if not self:
            return (-inf,) * self.nvars
        return tuple([high for _, high in exponent_ranges(self._polynomial)])

    def diff(self, variable: Any = None) -> SparsePoly:
        """The derivative. The variable may be left out if there is only one.

        >>> x, y = gens("x y")
        >>> print((x**3 * y + x**-1).diff("x"))
        3*x**2*y - x**-2
        """
        if variable is None and self.nvars != 1:
            raise TypeError(
                f"diff needs to know which of the {self.nvars} variables, as in diff(0)"
            )
        position = 0 if variable is None else position_of(variable, self._frame)
        return self._wrap(derivative(self._polynomial, position), self._frame)

    def __call__(self, /, *values: Any, **named: Any) -> Any:
        """The value at numbers for all the variables, or a polynomial if only some are named.

        With a polynomial among the values, it is ``sm.compose``.

        >>> x, y = gens("x y")
        >>> f = x**2 * y + 1
        >>> f(2, 3), str(f(x=2)), str(f(x=y + 1))
        (13, '4*y + 1', 'y**3 + 2*y**2 + y + 1')
        """
        frame, point = self._frame, dict(enumerate(values))
        for name, value in named.items():
            if (position := position_of(name, frame)) in point:
                raise TypeError(f"the variable {name!r} was given two values")
            point[position] = value
        if values and len(point) != frame.nvars:
            raise TypeError(
                f"{len(point)} values do not fit {frame.nvars} variables: give one for each, or "
                "name some, as in f(x=2)"
            )
        for value in point.values():
            is_element = is_scalar(value) or (frame.ring.modulus and type(value) is tuple)
            if not (is_element or dicts.is_plain_mapping(value)):
                raise TypeError(
                    "a variable's value must be a SparsePoly, an integer or a rational such as "
                    f"Fraction(1, 2), not the {type(value).__name__} {shown(value)}"
                )
        if any(isinstance(value, Mapping) for value in point.values()):
            tuples = {
                v: SparsePoly({(): c}, frame.ring) for v, c in point.items() if type(c) is tuple
            }
            return compose(self, point | tuples)
        if len(point) == frame.nvars:
            return value_at(self._polynomial, point, _run())
        result = evaluated(self._polynomial, point, _run())
        return self._wrap(result, frame.over(result.ring))

    def _terms(self) -> Iterator[tuple[Any, Any]]:
        return chain.from_iterable(dicts.terms_in_order(self._polynomial, self._frame.scalar))

    def __iter__(self) -> Iterator[Any]:
        return (key for key, _ in self._terms())

    def items(self) -> ItemsView[Any, Any]:
        return _Items(self)

    def values(self) -> ValuesView[Any]:
        return _Values(self)

    def __reduce__(self) -> tuple[Any, ...]:
        from . import _restore

        return _restore, (state.dump(self._polynomial, self._frame),)

    def __copy__(self) -> SparsePoly:
        return self

    def __deepcopy__(self, memo: object) -> SparsePoly:
        return self

    def __repr__(self) -> str:
        return display.as_constructor(self._polynomial, self._frame)

    def __str__(self) -> str:
        return display.as_formula(self._polynomial, self._frame, display.TEXT)

    def _repr_latex_(self) -> str:
        return (
            rf"$\displaystyle {display.as_formula(self._polynomial, self._frame, display.LATEX)}$"
        )

    def _repr_html_(self) -> str | None:
        """Notebooks prefer HTML, so a polynomial with names has none and shows as LaTeX."""
        if self.names:
            return None
        formula = display.as_formula(self._polynomial, self._frame, display.HTML)
        caption = f"{len(self):,} terms over {escape(repr(self.ring))}"
        return f"<div>{formula}<br><small>{caption}</small></div>"


def gens(names: Names, ring: Any = ZZ) -> tuple[SparsePoly, ...]:
    """A tuple of named variables, as ``SparsePoly``.

    :param names: ``"x y"``, ``"x, y"``, ``"x:3"`` for x0, x1 and x2, or a sequence of names.
    :param ring: the coefficient ring, ours or a host's.

    >>> x, y = gens("x y")
    >>> print((x + y) ** 2 / 2)
    1/2*x**2 + x*y + 1/2*y**2
    """
    variables, ring = read_names(names), transfer.coefficient_ring(ZZ if ring is None else ring)
    frame = frame_of(ring, len(variables), False, variables)
    x = Polynomial.from_terms(ring, 1, [(1,)], [1])
    return tuple(
        [SparsePoly._wrap(x.renumbered([v], frame.nvars), frame) for v in range(frame.nvars)]
    )


def _run() -> Run:
    return Run(current.get())


def _is_number(value: Any) -> bool:
    """A host's constant polynomials and expressions may have an index too."""
    return is_scalar(value) and not (hasattr(value, "variables") or hasattr(value, "as_expr"))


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
