"""A host's polynomials and rings as ``SparsePoly`` sees them, and its own put into a host."""

from __future__ import annotations

from typing import Any

from ..engine.degrees import exponent_ranges
from ..engine.polynomial import Polynomial
from ..rings import Ring, RingMismatchError, common_ring
from ..runtime import Run, shown
from .adapter import Converted, HostOnly, Operands
from .frame import Frame, PackedMapping, frame_of
from .registry import adapter_for, adapter_for_ring, find_adapter
from .variables import Variables, listed_names, told_apart, united


def coefficient_ring(ring: Any) -> Ring:
    """Ours, from ours or from a host's."""
    if isinstance(ring, Ring):
        return ring
    adapter = adapter_for_ring(ring)
    if found := adapter and adapter.coefficient_ring(ring):
        return found
    raise TypeError(
        "ring must be sm.ZZ, sm.QQ, sm.Zmod(n), sm.GF(p) or such a ring of SymPy or Sage, not the "
        f"{type(ring).__name__} {shown(ring)}"
    )


def _converted(host: Any, run: Run) -> Converted | HostOnly:
    return find_adapter([host]).convert(Operands.product(host), None, run)


def frame_of_operands(converted: Converted) -> Frame:
    f = next(iter(converted.operands))
    generators, origin = converted.source()
    if generators is None:
        return frame_of(f.ring, f.nvars)
    return frame_of(f.ring, f.nvars, False, told_apart(generators), origin)


def from_host(host: Any, run: Run) -> tuple[Polynomial, Frame]:
    converted = _converted(host, run)
    if isinstance(converted, HostOnly):
        raise TypeError(f"a SparsePoly cannot have coefficients in {converted.ring_name}")
    return converted.operands.columns[0][0], frame_of_operands(converted)


def into_host(f: Polynomial, variables: Variables | None, like: Any, run: Run) -> Any:
    """``like`` is a host's polynomial, or a ring of those."""
    adapter = adapter_for_ring(like)
    zero = adapter.zero_of(like) if adapter else None
    if zero is None and not adapter_for(like.__class__):
        raise TypeError(
            'a polynomial ring such as sympy.ZZ["x", "y"] or a polynomial is needed, not the '
            f"{type(like).__name__} {shown(like)}"
        )
    converted = _converted(like if zero is None else zero, run)
    if isinstance(converted, HostOnly):
        raise RingMismatchError(f.ring, converted.ring_name)
    target = like._frame if isinstance(like, PackedMapping) else frame_of_operands(converted)
    ring = target.ring
    if f.ring.rational and target.origin and target.origin.takes_fractions:
        ring = ring.with_fractions
    if common_ring(f.ring, ring) != ring:
        raise RingMismatchError(f.ring, ring)
    return converted.restore(_placed(f, variables, target).over(ring))


def _placed(f: Polynomial, variables: Variables | None, target: Frame) -> Polynomial:
    nvars, theirs = target.nvars, target.variables
    places = united([theirs, variables])[1][1] if variables and theirs is not None else None
    if not f.nvars or (places and max(places) < nvars):
        return f.renumbered(places or [], nvars)
    if f.nvars == nvars:
        return f
    if not (places and variables):
        raise ValueError(f"{f.nvars} variables do not fit a host polynomial in {nvars}")
    ranges = exponent_ranges(f) if f.terms else []
    if missing := [
        v for v, at, used in zip(variables, places, ranges) if at >= nvars and any(used)
    ]:
        raise ValueError(
            f"{f.nvars} variables do not fit a host polynomial in {nvars}, which lacks "
            f"{listed_names(tuple(missing))}: pass a ring that has them all"
        )
    # The variables that the host lacks do not occur.
    exponents, values = f.renumbered(places, max(places) + 1).unpack()
    return Polynomial.from_terms(f.ring, nvars, [key[:nvars] for key in exponents], values)
