"""Dicts from exponents to coefficients, and their packed form."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import chain
from math import nan
from operator import attrgetter, methodcaller
from typing import Any, TypeVar

from ..engine.methods.short_products import sum_short_products
from ..engine.polynomial import Polynomial
from ..packed.stack import Stack, stack_of_terms
from ..rings import Ring, RingMismatchError, common_ring
from ..rings.elements import encode, infer_ring, is_scalar
from ..runtime import Run, shown
from .adapter import Adapter, Converted, Operands, not_a_polynomial

_CHUNK = 1 << 14
_unwrapped = attrgetter("_polynomial")

Self = TypeVar("Self", bound="PackedMapping")


class PackedMapping(Mapping[Any, Any]):
    """The base of ``SparsePoly``, which adds the operations."""

    __slots__ = ("_polynomial", "_scalar")
    _polynomial: Polynomial
    _scalar: bool
    """Whether keys are plain ints."""

    @classmethod
    def _wrap(cls: type[Self], polynomial: Polynomial, scalar: bool) -> Self:
        wrapper = object.__new__(cls)
        wrapper._polynomial, wrapper._scalar = polynomial, scalar
        return wrapper


def key_shape(terms: Any) -> tuple[int, bool] | None:
    """The number of variables and whether keys are plain ints; None if nothing tells."""
    # isinstance would take the slow way through the ABC.
    if PackedMapping in type(terms).__mro__:
        return (nvars, terms._scalar) if (nvars := terms._polynomial.nvars) else None
    for key in terms:
        return (len(key), False) if isinstance(key, tuple) else (1, True)
    return None


def terms_in_order(f: Polynomial, scalar: bool) -> Iterator[Iterator[tuple[Any, Any]]]:
    """Yields them in chunks, so that few objects are alive at once and Ctrl-C is noticed."""
    if len(f.blocks) > 1 or f.terms <= _CHUNK:
        yield zip(*f.unpack(scalar))
        return
    for at in range(0, f.terms, _CHUNK):
        yield zip(*f.part(slice(at, at + _CHUNK)).unpack(scalar))


def to_dict(f: Polynomial, scalar: bool) -> dict[Any, Any]:
    terms: dict[Any, Any] = {}
    for chunk in terms_in_order(f, scalar):
        terms.update(chunk)
    return terms


def check_ring(ring: Any) -> None:
    if ring is not None and not isinstance(ring, Ring):
        raise TypeError(f"ring must be sm.ZZ, sm.QQ, sm.Zmod(n) or sm.GF(p), not {shown(ring)}")


class DictAdapter(Adapter):
    def convert(self, operands: Operands[Any], ring: Ring | None, run: Run) -> Converted:
        return unify(operands, ring, run)


adapter = DictAdapter()


def unify(operands: Operands[Any], ring: Ring | None = None, run: Run | None = None) -> Converted:
    """With a ``run``, the short products of dicts in a long sum are added up on the way."""
    if ring is None and (alike := _already_alike(operands)):
        return alike
    check_ring(ring)
    # A long sum has many operands but few types, and testing a type against an ABC is slow.
    distinct = operands.distinct()
    kinds = list(map(type, distinct))
    roles = {kind: _role(each) for kind, each in dict(zip(kinds, distinct)).items()}
    by_role: dict[str, list[Any]] = {"number": [], "plain": [], "packed": []}
    for kind, operand in zip(kinds, distinct):
        by_role[roles[kind]].append(operand)
    numbers, plain, packed = by_role.values()
    mappings = [each for each in distinct if roles[type(each)] != "number"] if numbers else distinct
    nvars, scalar = _common_shape(mappings)
    values = chain(numbers, chain.from_iterable(map(methodcaller("values"), plain)))
    common = _common_ring(values, packed, ring)

    def polynomial(operand: Any) -> Polynomial:
        role = roles[type(operand)]
        if role == "packed":
            own: Polynomial = operand._polynomial
            return own.over(common)._replace(nvars=nvars)
        if role == "plain":
            has_int_keys = bool(operand) and not isinstance(next(iter(operand)), tuple)
            return Polynomial.from_terms(
                common, nvars, operand.keys(), operand.values(), has_int_keys
            )
        return Polynomial.constant(common, nvars, operand)

    def restore(result: Polynomial) -> Any:
        return packed[0]._wrap(result, scalar) if packed else to_dict(result, scalar)

    if not (run and plain and len(operands.columns) == 2 and len(operands.columns[0]) > 1):
        return Converted(operands.map(polynomial), restore)

    def size(f: Any) -> float:
        return len(f) if roles[type(f)] == "plain" else nan

    def stack(factors: Sequence[Any]) -> Stack | None:
        terms = encode(common, list(chain.from_iterable(map(methodcaller("values"), factors))))
        keys = tuple(chain.from_iterable(factors))
        return stack_of_terms(keys, terms, nvars, scalar, list(map(len, factors)))

    fs, gs = operands.columns
    blocks, *columns = sum_short_products(common, fs, gs, size, stack, run)
    if len(columns[0]) == len(fs):
        return Converted(operands.map(polynomial), restore)
    converted = Operands(columns, operands.claimed).map(polynomial)
    summand = Polynomial(common, nvars).sum_of(blocks), Polynomial.constant(common, nvars, 1)
    converted.columns = [[*column, h] for column, h in zip(converted.columns, summand)]
    return Converted(converted, restore)


def _already_alike(operands: Operands[Any]) -> Converted | None:
    """In a chain of operations all are packed, in one ring and as many variables."""
    first = next(iter(operands))
    if PackedMapping not in type(first).__mro__ or len(set(map(type, operands))) > 1:
        return None
    *columns, claimed = [list(map(_unwrapped, c)) for c in (*operands.columns, operands.claimed)]
    unwrapped = Operands(columns, claimed, operands.exponent)
    rings, nvars = map(id, map(attrgetter("ring"), unwrapped)), map(attrgetter("nvars"), unwrapped)
    if len(set(rings)) > 1 or len(set(nvars)) > 1:
        return None
    return Converted(unwrapped, lambda result: first._wrap(result, first._scalar))


def _common_shape(mappings: Sequence[Any]) -> tuple[int, bool]:
    shapes = list(filter(None, dict.fromkeys(map(key_shape, mappings))))
    nvars, scalar = shapes[0] if shapes else (0, False)
    for other, _ in shapes:
        if other != nvars:
            raise ValueError(
                f"keys of different lengths: operands in {nvars} and {other} variables"
            )
    return nvars, scalar


def _role(operand: Any) -> str:
    # SymPy's PolyElement is a dict too, but its variables have names.
    if isinstance(operand, Mapping) and not hasattr(operand, "as_expr"):
        return "packed" if isinstance(operand, PackedMapping) else "plain"
    if is_scalar(operand):
        return "number"
    if type(operand).__module__.partition(".")[0] in ("sympy", "flint", "sage"):
        raise TypeError(
            f"a {type(operand).__name__} cannot meet a dict or a SparsePoly, whose variables have "
            "no names: convert it with SparsePoly.from_host"
        )
    raise not_a_polynomial(operand)


def _common_ring(values: Iterable[Any], packed: list[PackedMapping], given: Ring | None) -> Ring:
    """``values`` are the coefficients that are not packed yet."""
    rings = list({id(each._polynomial.ring): each._polynomial.ring for each in packed}.values())
    if given:
        for own in rings:
            if common_ring(own, given) != given:
                raise RingMismatchError(own, given)
        return given
    # Plain coefficients are read in the ring of the packed operands, unless that is ZZ.
    if not any(ring.characteristic or ring.modulus for ring in rings):
        rings.append(infer_ring(values))
    return reduce(common_ring, rings)
