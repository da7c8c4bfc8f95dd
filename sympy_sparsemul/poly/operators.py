"""What the native operators of ``SparsePoly`` leave to Python, and division."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from operator import index
from typing import Any, TypeVar

from ..api.algebra import exquo
from ..api.products import power
from ..engine.operations.power import inverse_of_monomial
from ..engine.polynomial import Polynomial
from ..hosts import dicts
from ..hosts.adapter import Operands, not_a_polynomial
from ..hosts.dispatch import DOT, dispatch
from ..hosts.frame import PackedMapping
from ..hosts.positions import variable_of
from ..rings import QQ
from ..rings.arithmetic import NotAUnitError, as_element, as_value, inverse
from ..rings.elements import is_scalar
from ..runtime import Run, shown
from ..runtime.settings import current

Self = TypeVar("Self", bound="WithOperators")


class WithOperators(PackedMapping):
    __slots__ = ()
    # NumPy and SymPy then leave ``number * polynomial`` to this class.
    __array_ufunc__ = None
    _op_priority = 0.0

    # A binary method gets the other operand, and whether that is on the left.

    def _add(self, other: Any, _: bool) -> Any:
        return self._combined(other, Polynomial.plus)

    def _subtract(self, other: Any, is_reflected: bool) -> Any:
        return self._combined(
            other, (lambda f, g: g.minus(f)) if is_reflected else Polynomial.minus
        )

    def _combined(
        self, other: Any, operation: Callable[[Polynomial, Polynomial], Polynomial]
    ) -> Any:
        if not _may_meet(other):
            return NotImplemented
        converted = dicts.unify(Operands.product(self, other))
        return converted.restore(operation(*converted.operands))

    def _multiply(self, other: Any, _: bool) -> Any:
        if not _may_meet(other):
            return NotImplemented
        return dispatch(DOT, Operands.product(self, other), None, Run(current.get()))

    def _negate(self: Self) -> Self:
        return self._wrap(self._polynomial.negated(), self._frame)

    def __pos__(self: Self) -> Self:
        return self

    def _power(self: Self, n: Any) -> Self:
        if not hasattr(n, "__index__") or (n := index(n)) >= 0:
            return power(self, n)
        advice = f"the negative power {shown(n)} needs a single term whose coefficient is a unit"
        if not self:
            raise NotAUnitError(0, self._frame.ring, advice)
        if len(self) > 1:
            raise ValueError(f"{advice}, not {len(self):,} terms")
        try:
            inverted = inverse_of_monomial(self._polynomial)
        except NotAUnitError as error:
            raise NotAUnitError(error.args[0], self._frame.ring, advice) from None
        return self._wrap(inverted, self._frame) ** -int(n)

    def __truediv__(self, divisor: Any) -> Any:
        """By a polynomial it is ``sm.exquo``. By a number, the result over Z is over Q."""
        if not _may_meet(divisor):
            return NotImplemented
        if isinstance(divisor, Mapping):
            return exquo(self, divisor)
        if not divisor:
            raise ZeroDivisionError("a SparsePoly cannot be divided by zero")
        frame = self._frame
        if frame.ring.characteristic:
            base = frame.ring.base
            return self * as_value(base, inverse(base, as_element(base, divisor)))
        ratio = (
            divisor if type(divisor) in (int, Fraction) else as_value(QQ, as_element(QQ, divisor))
        )
        reciprocal = Fraction(ratio.denominator, ratio.numerator)
        if frame.ring.rational or not frame.ring.modulus:
            return self * reciprocal
        ring = frame.ring.with_fractions
        return self._wrap(self._polynomial.over(ring), frame.over(ring)) * reciprocal

    def __rtruediv__(self, dividend: Any) -> Any:
        return exquo(dividend, self) if _may_meet(dividend) else NotImplemented

    def _equal(self, other: object) -> Any:
        """As polynomials in a common ring. A dict or a number is read in this one's."""
        if not _is_operand(other):
            return NotImplemented
        try:
            own, theirs = dicts.unify(Operands.product(self, other)).operands
        except (TypeError, ValueError):
            return False
        return own.equals(theirs)

    def __hash__(self) -> int:
        """Only a variable has one, so that it can be a key in ``below=`` and in ``compose``.

        Variables meet by name or by position, so no other hash would agree with equality.
        """
        if variable_of(self._polynomial) is None:
            raise TypeError("unhashable type: a SparsePoly is hashable only if it is a variable")
        return 0

    def _look_up(self, key: Any) -> Any:
        try:
            exponents = [index(e) for e in (key if isinstance(key, tuple) else (key,))]
        except TypeError:
            raise KeyError(key) from None
        frame = self._frame
        fits = len(exponents) == frame.nvars and isinstance(key, tuple) != frame.scalar
        value = self._polynomial.coefficient(exponents) if fits else None
        if value is None:
            raise KeyError(key)
        return value


def _is_operand(other: object) -> bool:
    return dicts.is_plain_mapping(other) or is_scalar(other)


def _may_meet(other: object) -> bool:
    """Raises where the other operand's own operator cannot help either, and the remedy is known."""
    if _is_operand(other):
        return True
    if isinstance(other, str):
        raise not_a_polynomial(other)
    if hasattr(other, "as_expr") and not hasattr(other, "shape"):
        raise dicts.needs_converting(other)
    return False
