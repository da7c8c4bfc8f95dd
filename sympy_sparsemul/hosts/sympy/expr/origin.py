"""A named ``SparsePoly`` as an ``Expr``."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from sympy import Add, Integer, Mul, Pow, Rational, SympifyError, sympify

from ....engine.polynomial import Polynomial
from ....runtime import Run
from ...adapter import Origin
from ...expressions import OnlyHostCanExpand
from ...frame import Frame
from ...results import require_memory_for_objects
from ..origins import as_generators
from .builder import build_expr
from .generators import Generators


@dataclass(frozen=True)
class Expressions(Origin):
    root: Any = None
    """The algebraic number that generates the ring, if it has a generator."""

    takes_fractions = True

    def restore(self, f: Polynomial, variables: tuple[Any, ...], run: Run) -> Any:
        """Residues become integers."""
        if f.ring.modulus and self.root is None:
            raise TypeError(f"an Expr has no number for the generator of {f.ring}: pass a ring")
        bases = as_generators(variables)
        with suppress(OnlyHostCanExpand):
            generators = Generators([*bases, self.root] if f.ring.modulus else bases)
            places = {each.power(1): at for at, each in enumerate(generators.variables)}
            if places.keys() == set(bases) and bool(generators.root) == bool(f.ring.modulus):
                ordered = f.renumbered([places[base] for base in bases], f.nvars)
                return build_expr(generators, ordered, run)
        # Generators such as x and sqrt(x) are powers of each other, which SymPy has to combine.
        require_memory_for_objects(f, run)
        return Add(
            *[
                Mul(part, Pow(self.root or 1, n), *map(Pow, bases, exponents))
                for exponents, value in zip(*f.unpack(False, Integer, Rational))
                for n, part in enumerate(value if f.ring.modulus else [value])
            ]
        )


def as_expr(f: Polynomial, frame: Frame, run: Run) -> Any:
    """What ``sympify`` gives."""
    if frame.variables is None:
        advice = ValueError('its variables have no names: give some, as in names="x y"')
        raise SympifyError("a SparsePoly", advice)
    origin = frame.origin
    if origin and f.ring.modulus:
        # Only the host knows which number generates the ring.
        host = origin.restore(f, frame.variables, run)
        return host.as_expr() if hasattr(host, "as_expr") else sympify(host)
    try:
        return Expressions().restore(f, frame.variables, run)
    except TypeError as error:
        raise SympifyError("a SparsePoly", error) from None
