"""SymPy's sparse ``PolyElement``."""

from __future__ import annotations

from functools import partial
from numbers import Number
from typing import Any

from sympy import Expr, MatrixBase, S
from sympy.polys.domains import Domain, PolynomialRing
from sympy.polys.domains.domainelement import DomainElement
from sympy.polys.fields import FracElement
from sympy.polys.matrices import DomainMatrix
from sympy.polys.polyerrors import CoercionFailed
from sympy.polys.rings import PolyElement, PolyRing

from ...rings import Ring
from ...runtime import Run, shown
from ..adapter import Converted, HostMatrix, HostOnly, Operands, not_a_polynomial, refuse_ring
from ..router import Job
from .domains import DomainMismatchError, codec_of, ring_name
from .element_jobs import power_job, product_job
from .generic import ElementAlgebra, FractionAlgebra, QuotientFailed
from .origins import ElementRing
from .routed import RoutedAdapter


class ElementAdapter(RoutedAdapter):
    not_divisible = QuotientFailed

    def convert(self, operands: Operands[Any], ring: Ring | None, run: Run) -> Converted | HostOnly:
        refuse_ring(ring, "a PolyElement")
        host = _outermost_ring(operands)
        if any(_is_in_fraction_field(operand, host) for operand in operands):
            return _in_fraction_field(operands, host)
        elements = operands.map(partial(_as_element, host))
        codec = codec_of(host.domain)
        if codec is None:
            algebra = partial(ElementAlgebra, host, partial(_as_element, host))
            return HostOnly(operands, str(host.domain), len, algebra=algebra)
        return Converted(
            elements.map(lambda f: codec.pack(host.ngens, f, f.values())),
            lambda result: host.dtype(zip(*codec.unpack(result, run))),
            str(host.domain),
            codec.inner_variables,
            lambda: (codec.generators(host.symbols), ElementRing(host)),
            without=lambda result, at: result.drop(at) if at < host.ngens else result,
        )

    def coefficient_ring(self, ring: Any) -> Ring | None:
        codec = codec_of(ring) if isinstance(ring, Domain) else None
        return codec.ring if codec and not codec.tower else None

    def zero_of(self, ring: Any) -> Any | None:
        return ring.zero if isinstance(ring, PolyRing | PolynomialRing) else None

    def read_matrix(self, matrix: Any) -> HostMatrix | None:
        if isinstance(matrix, MatrixBase):
            return HostMatrix(matrix.tolist(), matrix.cols, None if matrix.rows else lambda: S.One)
        if not isinstance(matrix, DomainMatrix):
            return None
        rows, domain = matrix.to_list(), matrix.domain
        if not rows:
            return HostMatrix(rows, matrix.shape[1], lambda: domain.one)
        is_ours = isinstance(domain, PolynomialRing)
        return HostMatrix(rows, matrix.shape[1], None if is_ours else matrix.det)

    def factors_for_host(self, f: Any, g: Any, run: Run) -> tuple[Any, Any] | None:
        alike = isinstance(f, PolyElement) and isinstance(g, PolyElement) and f.ring == g.ring
        return (f, g) if alike and not self.run_if_quicker(f, g, 1, run) else None

    def job(self, f: Any, g: Any, n: int) -> Job | None:
        return product_job(f, g, 1 / n) if n <= 2 else power_job(f, n)

    def are_plain(self, f: Any, g: Any) -> bool:
        return type(f) is type(g) is type(f.ring.zero) and f.ring == g.ring


adapter = ElementAdapter()


def _is_in_fraction_field(operand: Any, host: Any) -> bool:
    """Whether it is a quotient of the host ring's elements, or has those as its coefficients."""
    if not isinstance(operand, FracElement):
        return False
    own = operand.field.ring
    return bool(own == host or _is_coefficient_ring(host, own))


def _in_fraction_field(operands: Operands[Any], host: Any) -> HostOnly:
    field = next(each.field for each in operands if _is_in_fraction_field(each, host))
    for operand in operands:
        if not (isinstance(operand, FracElement) and operand.field == field):
            _as_element(field.ring, operand)  # It raises for an operand that does not belong.
    return HostOnly(
        operands,
        str(field.to_domain()),
        lambda f: len(f.numer),
        lambda a, b: not a - b,
        algebra=partial(FractionAlgebra, field),
    )


def _is_coefficient_ring(inner: Any, outer: Any) -> bool:
    return isinstance(outer.domain, PolynomialRing) and bool(outer.domain.ring == inner)


def _outermost_ring(operands: Operands[Any]) -> Any:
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
