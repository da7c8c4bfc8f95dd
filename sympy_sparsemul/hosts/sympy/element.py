"""SymPy's sparse ``PolyElement``."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Number
from typing import Any

from sympy import Expr
from sympy.polys.domains import PolynomialRing
from sympy.polys.domains.domainelement import DomainElement
from sympy.polys.polyerrors import CoercionFailed
from sympy.polys.rings import PolyElement

from ...engine.polynomial import Polynomial
from ...packed.build import shown
from ...rings import Ring
from ..adapter import Converted, Generic, convert_each, not_a_polynomial, refuse_ring
from .domains import Codec, DomainMismatchError, codec_of, ring_name
from .element_jobs import product_pays


def convert(operands: Sequence[Any], ring: Ring | None) -> Converted | Generic:
    refuse_ring(ring, "a PolyElement")
    host = _outermost_ring(operands)
    lifted = {id(operand): _as_element(host, operand) for operand in operands}
    codec = codec_of(host.domain)
    if codec is None:
        return Generic(list(operands), str(host.domain), len)
    return Converted(
        convert_each(lambda operand: pack(codec, lifted[id(operand)]), operands),
        lambda result: restore(codec, host, result),
        str(host.domain),
        codec.inner_variables,
    )


def pack(codec: Codec, element: Any) -> Polynomial:
    return codec.pack(element.ring.ngens, element, element.values())


def restore(codec: Codec, host: Any, result: Polynomial) -> Any:
    return host.dtype(zip(*codec.unpack(result)))


def prefers_host(f: Any, g: Any) -> bool:
    alike = isinstance(f, PolyElement) and isinstance(g, PolyElement) and f.ring == g.ring
    return alike and not product_pays(f, g)


def host_product(f: Any, g: Any) -> Any | None:
    return f * g if prefers_host(f, g) else None


def _is_coefficient_ring(inner: Any, outer: Any) -> bool:
    return isinstance(outer.domain, PolynomialRing) and bool(outer.domain.ring == inner)


def _outermost_ring(operands: Sequence[Any]) -> Any:
    host, *others = [operand.ring for operand in operands if isinstance(operand, PolyElement)]
    for other in others:
        if _is_coefficient_ring(host, other):
            host = other
    return host


def _as_element(host: Any, operand: Any) -> Any:
    if isinstance(operand, PolyElement):
        own = operand.ring
        if own is host or own == host:
            return operand
        if not _is_coefficient_ring(own, host):
            raise _mismatch(host, ring_name(own.domain, own.symbols))
    try:
        return host.ground_new(operand)
    except (CoercionFailed, TypeError, ValueError, NotImplementedError):
        if isinstance(operand, Number | Expr | DomainElement) or hasattr(operand, "denominator"):
            raise _mismatch(
                host, f"that of the {type(operand).__name__} {shown(operand)}"
            ) from None
        raise not_a_polynomial(operand) from None


def _mismatch(host: Any, other: str) -> DomainMismatchError:
    return DomainMismatchError(ring_name(host.domain, host.symbols), other)
