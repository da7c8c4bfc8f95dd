"""Exact quotients, determinants, resultants and discriminants."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import isqrt
from numbers import Rational
from typing import Any, NoReturn, cast

from ..engine.degrees import exponent_ranges
from ..engine.operations import quotient
from ..engine.operations import resultant as elimination
from ..engine.operations.determinant import determinant
from ..engine.polynomial import Polynomial
from ..hosts.adapter import (
    Converted,
    HostMatrix,
    HostOnly,
    Operands,
    refuse_forced_method,
    refuse_ring,
)
from ..hosts.dispatch import Operation, dispatch
from ..hosts.positions import positions_in
from ..hosts.registry import adapter_for, adapter_for_ring, find_adapter
from ..rings import Ring
from ..runtime import NotDivisibleError, Run, shown
from ..runtime.settings import DEFAULT, Listener, resolve
from .arguments import Number, P, describes_keywords


@describes_keywords
def exquo(
    f: P | Number,
    g: P | Number,
    *,
    ring: Ring | None = None,
    method: str = DEFAULT,
    epsilon: float = DEFAULT,
    seed: int | None = DEFAULT,
    threads: int | None = DEFAULT,
    max_memory: int | None = DEFAULT,
    progress: Listener = DEFAULT,
    **unknown: NoReturn,
) -> P:
    """The quotient ``f / g``, which must be exact. Otherwise it raises ``NotDivisibleError``.

    A host's quotient must lie in the host's ring. Dicts and ``SparsePoly`` may have negative
    exponents, so there a monomial divides anything.

    >>> exquo({28: 1, 0: 4}, {14: 1, 7: 2, 0: 2})
    {0: 2, 7: -2, 14: 1}
    """
    run = Run(resolve(method, epsilon, seed, threads, max_memory, progress, **unknown))
    try:
        return cast(P, dispatch(_QUOTIENT, Operands([[f, g]], divides=True), ring, run))
    except NotDivisibleError as error:
        raise find_adapter([f, g]).not_divisible(*error.args) from None


def _quotient(converted: Converted, run: Run) -> Polynomial:
    f, g = converted.operands
    return quotient.exquo(f, g, run, set(range(f.nvars)).difference(converted.laurent))


_QUOTIENT = Operation(_quotient, lambda host: host.algebra().exquo(*host.operands))


@describes_keywords
def det(
    matrix: Any,
    *,
    ring: Ring | None = None,
    method: str = DEFAULT,
    epsilon: float = DEFAULT,
    seed: int | None = DEFAULT,
    threads: int | None = DEFAULT,
    max_memory: int | None = DEFAULT,
    progress: Listener = DEFAULT,
    **unknown: NoReturn,
) -> Any:
    """The determinant, expanded, in the type of the entries. 1 if there are none.

    :param matrix: rows in lists, or a ``Matrix``, a ``DomainMatrix`` or a Sage matrix.

    >>> det([[{1: 1}, 1], [1, {1: 1}]])
    {0: -1, 2: 1}
    """
    run = Run(resolve(method, epsilon, seed, threads, max_memory, progress, **unknown))
    adapter = adapter_for_ring(matrix)
    rows, columns, own_determinant = (adapter and adapter.read_matrix(matrix)) or _listed(matrix)
    if len(rows) != columns:
        raise ValueError(f"the matrix must be square, not {len(rows)} by {columns}")
    if own_determinant and adapter:
        refuse_ring(ring, "a host's matrix")
        if rows:
            refuse_forced_method(run, "a matrix whose ring is not one of polynomials")
    if own_determinant:
        with run:
            result = own_determinant()
            run.report("done", 1.0)
            return result
    entries = [entry for row in rows for entry in row]
    if all(isinstance(entry, Rational) and not hasattr(entry, "as_expr") for entry in entries):
        constants = Operands([[{(): entry} for entry in entries]])
        return _number_like(entries, dispatch(_DETERMINANT, constants, ring, run).get((), 0))
    return dispatch(_DETERMINANT, Operands([entries]), ring, run)


def _number_like(entries: Sequence[Any], value: Number) -> Any:
    """In a host's numbers, if an entry is one."""
    model = next((entry for entry in entries if adapter_for(entry.__class__)), None)
    if model is None:
        return value
    numerator = 0 * model + value.numerator
    return numerator if value.denominator == 1 else numerator / value.denominator


def _listed(matrix: Any) -> HostMatrix:
    def items(what: str, value: Any) -> list[Any]:
        is_polynomial = isinstance(value, Mapping) or hasattr(value, "monomials")
        if is_polynomial or isinstance(value, str | set) or not isinstance(value, Iterable):
            raise TypeError(f"{what}, not the {type(value).__name__} {shown(value)}")
        return list(value)

    given = items("a matrix or a list of rows is needed", matrix)
    rows = [items("a row must be a list of polynomials", row) for row in given]
    for at, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise ValueError(
                f"the matrix is ragged: rows 0 and {at} have lengths {len(rows[0])} and {len(row)}"
            )
    return HostMatrix(rows, len(rows[0])) if rows else HostMatrix([], 0, lambda: 1)


def _square(entries: Sequence[Any]) -> list[Sequence[Any]]:
    order = isqrt(len(entries))
    return [entries[at : at + order] for at in range(0, len(entries), order)]


_DETERMINANT = Operation(
    lambda converted, run: determinant(_square(list(converted.operands)), run),
    lambda host: host.algebra().det(_square(list(host.operands))),
)


@describes_keywords
def resultant(
    f: P | Number,
    g: P | Number,
    x: Any,
    *,
    ring: Ring | None = None,
    method: str = DEFAULT,
    epsilon: float = DEFAULT,
    seed: int | None = DEFAULT,
    threads: int | None = DEFAULT,
    max_memory: int | None = DEFAULT,
    progress: Listener = DEFAULT,
    **unknown: NoReturn,
) -> Any:
    """The determinant of Sylvester's matrix of f and g in x, with the rows of f first.

    It loses the variable where the host's own resultant does; a dict or a ``SparsePoly`` keeps it.

    :param x: the host's generator, its name or its position.

    >>> resultant({(2, 0): 1, (0, 1): -1}, {(1, 0): 1, (0, 0): -3}, 0)
    {(0, 0): 9, (0, 1): -1}
    """
    run = Run(resolve(method, epsilon, seed, threads, max_memory, progress, **unknown))
    return dispatch(_RESULTANT, Operands([[f, g]], variables=[x]), ring, run)


@describes_keywords
def discriminant(
    f: P,
    x: Any,
    *,
    ring: Ring | None = None,
    method: str = DEFAULT,
    epsilon: float = DEFAULT,
    seed: int | None = DEFAULT,
    threads: int | None = DEFAULT,
    max_memory: int | None = DEFAULT,
    progress: Listener = DEFAULT,
    **unknown: NoReturn,
) -> Any:
    """The discriminant in x, in the type that ``resultant`` gives. 0 if f is constant in x.

    :param x: the host's generator, its name or its position.

    >>> discriminant({(2, 0): 1, (0, 1): -1}, 0)
    {(0, 1): 4}
    """
    run = Run(resolve(method, epsilon, seed, threads, max_memory, progress, **unknown))
    return dispatch(_DISCRIMINANT, Operands([[f]], variables=[x]), ring, run)


def _eliminating(in_engine: Callable[..., Polynomial], name: str) -> Operation:
    def eliminated(converted: Converted, run: Run) -> Any:
        operands = list(converted.operands)
        if not any(f.nvars or f.terms for f in operands):
            return operands[0]  # Empty dicts do not tell their variables.
        (position,) = positions_in(converted)
        if any(f.terms and exponent_ranges(f)[position][0] < 0 for f in operands):
            raise ValueError(f"a {name} is not defined where its variable has a negative exponent")
        result = converted.restore(in_engine(*operands, position, run))
        return converted.without(result, position)

    def in_host(host: HostOnly) -> Any:
        return getattr(host.algebra(), name)(*host.operands, *host.operands.variables)

    return Operation(eliminated, in_host)


_RESULTANT = _eliminating(elimination.resultant, "resultant")
_DISCRIMINANT = _eliminating(elimination.discriminant, "discriminant")
