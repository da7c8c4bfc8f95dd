"""The same operands in each peer's own sparse type. Sage joins where it is installed."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import sympy

from sympy_sparsemul.rings import Ring

from .peers import flint_polynomials

Operands = list[dict[Any, Any]]


def _variables(operands: Operands) -> int:
    return len(next(iter(operands[0])))


def in_flint(operands: Operands, ring: Ring) -> list[Any]:
    return flint_polynomials(operands, ring.characteristic)


def in_sympy(operands: Operands, ring: Ring) -> list[Any]:
    n = ring.characteristic
    domain = sympy.GF(n) if n else sympy.QQ if ring.rational else sympy.ZZ
    host = sympy.ring(f"x:{_variables(operands)}", domain)[0]
    if ring.rational:
        return [host({e: domain(*c.as_integer_ratio()) for e, c in f.items()}) for f in operands]
    return [host(f) for f in operands]


def sage_session() -> Any:
    """The module with Sage's global names. It also registers the adapter, as a checkout needs."""
    import_module("sage_interface.requirement").require_sage()
    return import_module("sage.all" if find_spec("sage.all") else "passagemath_singular")


def in_sage(operands: Operands, ring: Ring) -> list[Any]:
    sage = sage_session()
    n, nvars = ring.characteristic, _variables(operands)
    base = sage.GF(n) if n else sage.QQ if ring.rational else sage.ZZ
    if ring.modulus:
        base = sage.GF(n**ring.parts, "a", modulus=base["z"](list(ring.modulus)))
        operands = [{e: base(list(c)) for e, c in f.items()} for f in operands]
    if nvars == 1:
        host = sage.PolynomialRing(base, "x", sparse=True)
        return [host({e: base(c) for (e,), c in f.items()}) for f in operands]
    host = sage.PolynomialRing(base, nvars, "x")
    return [host({e: base(c) for e, c in f.items()}) for f in operands]


PEERS: dict[str, Callable[[Operands, Ring], list[Any]]] = {"FLINT": in_flint, "SymPy": in_sympy}
if find_spec("sage"):
    PEERS["Sage"] = in_sage
