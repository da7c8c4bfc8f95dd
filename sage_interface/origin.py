"""The way back to the parent that a ``SparsePoly`` came from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from sympy_sparsemul.engine.polynomial import Polynomial
from sympy_sparsemul.hosts.adapter import Origin
from sympy_sparsemul.hosts.transfer import into_host
from sympy_sparsemul.hosts.variables import listed_names, name_of, told_apart
from sympy_sparsemul.runtime import Run

from .tower import tower_of


@dataclass(frozen=True)
class Parent(Origin):
    parent: Any

    def restore(self, f: Polynomial, variables: tuple[Any, ...], run: Run) -> Any:
        parent, tower = self.parent, tower_of(self.parent)
        assert tower and tower.coefficients
        names, base = tuple(map(name_of, variables)), tower.base
        if len(set(names)) < len(names):
            raise ValueError(f"Sage cannot tell the variables {listed_names(variables)} apart")
        if f.ring != tower.coefficients.ring:
            base = Zmod(f.ring.characteristic) if f.ring.characteristic else QQ
        if set(names) == set(told_apart(tower.names)):
            parent = parent if base is tower.base else _rebased(parent, len(tower.levels), base)
            return into_host(f, names, parent, run)
        make = LaurentPolynomialRing if tower.laurent_variables else PolynomialRing
        return into_host(f, None, make(base, len(names), names), run)


def _rebased(parent: Any, levels: int, base: Any) -> Any:
    return parent.change_ring(_rebased(parent.base_ring(), levels - 1, base)) if levels else base
