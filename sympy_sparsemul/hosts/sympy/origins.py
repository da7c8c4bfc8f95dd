"""The way back to the ``Poly`` or ``PolyElement`` that a ``SparsePoly`` came from."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import sympy
from sympy.polys.polyclasses import DMP
from sympy.polys.rings import PolyRing

from ...engine.polynomial import Polynomial
from ...rings import Ring
from ...runtime import Run
from ..adapter import Origin
from ..transfer import into_host
from .domains import codec_of


def as_generators(variables: Iterable[Any]) -> tuple[Any, ...]:
    return tuple([sympy.Symbol(each) if isinstance(each, str) else each for each in variables])


def _grown(domain: Any, variables: tuple[Any, ...], ring: Ring) -> tuple[tuple[Any, ...], Any]:
    """The generators and the domain that hold those variables over that ring."""
    codec = codec_of(domain)
    assert codec
    inner = set(codec.generators(()))
    generators = tuple([each for each in as_generators(variables) if each not in inner])
    if ring != codec.ring:
        numbers = codec.tower[-1].domain if codec.tower else domain
        if ring.characteristic:
            domain = sympy.GF(ring.characteristic)
        elif numbers.is_FiniteExtension:
            domain = numbers.set_domain(sympy.QQ)
        else:
            domain = numbers.get_field()
        for level in reversed(codec.tower):
            domain = domain.poly_ring(*level.symbols, order=level.order)
    return generators, domain


@dataclass(frozen=True)
class PolyKind(Origin):
    kind: Any
    domain: Any

    def restore(self, f: Polynomial, variables: tuple[Any, ...], run: Run) -> Any:
        generators, domain = _grown(self.domain, variables, f.ring)
        zero = self.kind.new(DMP.zero(len(generators) - 1, domain), *generators)
        return into_host(f, as_generators(variables), zero, run)


@dataclass(frozen=True)
class ElementRing(Origin):
    ring: Any

    def restore(self, f: Polynomial, variables: tuple[Any, ...], run: Run) -> Any:
        ring = self.ring
        grown = _grown(ring.domain, variables, f.ring)
        if grown != (ring.symbols, ring.domain):
            ring = PolyRing(*grown, ring.order)
        return into_host(f, as_generators(variables), ring, run)
