"""Dicts from exponents to coefficients, and their packed form."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any, TypeVar

from ..engine.polynomial import Polynomial
from ..rings import Ring, RingMismatchError, common_ring
from ..rings.elements import infer_ring, is_scalar
from ..runtime import Run, shown
from .adapter import Adapter, Converted, Operands, not_a_polynomial

_CHUNK = 1 << 14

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


def key_shape(terms: Mapping[Any, Any]) -> tuple[int, bool] | None:
    """The number of variables and whether keys are plain ints; None if nothing tells."""
    if isinstance(terms, PackedMapping):
        return (terms._polynomial.nvars, terms._scalar) if terms._polynomial.nvars else None
    for key in terms:
        return (len(key), False) if isinstance(key, tuple) else (1, True)
    return None


def from_mapping(terms: Mapping[Any, Any], ring: Ring, nvars: int) -> Polynomial:
    if isinstance(terms, PackedMapping):
        return terms._polynomial.over(ring)._replace(nvars=nvars)
    scalar = bool(terms) and not isinstance(next(iter(terms)), tuple)
    return Polynomial.from_terms(ring, nvars, terms.keys(), terms.values(), scalar)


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
        return unify(operands, ring)


adapter = DictAdapter()


def unify(operands: Operands[Any], ring: Ring | None = None) -> Converted:
    check_ring(ring)
    mappings = [operand for operand in operands if not _is_scalar_operand(operand)]
    packed = [operand for operand in mappings if isinstance(operand, PackedMapping)]
    shapes = list(filter(None, map(key_shape, mappings)))
    nvars, scalar = shapes[0] if shapes else (0, False)
    for other, _ in shapes:
        if other != nvars:
            raise ValueError(
                f"keys of different lengths: operands in {nvars} and {other} variables"
            )
    common = _common_ring(operands, packed, ring)

    def polynomial(operand: Any) -> Polynomial:
        if isinstance(operand, Mapping):
            return from_mapping(operand, common, nvars)
        return Polynomial.constant(common, nvars, operand)

    def restore(result: Polynomial) -> Any:
        return packed[0]._wrap(result, scalar) if packed else to_dict(result, scalar)

    return Converted(operands.map(polynomial), restore)


def _is_scalar_operand(operand: Any) -> bool:
    # SymPy's PolyElement is a dict too, but its variables have names.
    if isinstance(operand, Mapping) and not hasattr(operand, "as_expr"):
        return False
    if is_scalar(operand):
        return True
    if type(operand).__module__.partition(".")[0] in ("sympy", "flint", "sage"):
        raise TypeError(
            f"a {type(operand).__name__} cannot meet a dict or a SparsePoly, whose variables have "
            "no names: convert it with SparsePoly.from_host"
        )
    raise not_a_polynomial(operand)


def _common_ring(operands: Operands[Any], packed: list[PackedMapping], given: Ring | None) -> Ring:
    rings = [each._polynomial.ring for each in packed]
    if given:
        for own in rings:
            if common_ring(own, given) != given:
                raise RingMismatchError(own, given)
        return given
    # Plain coefficients are read in the ring of the packed operands, unless that is ZZ.
    if not any(ring.characteristic or ring.modulus for ring in rings):
        for operand in operands:
            if not isinstance(operand, PackedMapping):
                rings.append(
                    infer_ring(operand.values() if isinstance(operand, Mapping) else [operand])
                )
    return reduce(common_ring, rings)
