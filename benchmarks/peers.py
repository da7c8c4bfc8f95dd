"""The same operands in python-flint's types, and comparing its results with ours."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import flint

import sympy_sparsemul as sm


def flint_polynomials(operands: list[dict[Any, Any]], modulus: int = 0) -> list[Any]:
    names = ("x", len(next(iter(operands[0]))))
    if modulus:
        kind = flint.nmod_mpoly_ctx if modulus < 1 << 64 else flint.fmpz_mod_mpoly_ctx
        context = kind.get(names, modulus=modulus)
    elif any(isinstance(c, Fraction) for c in operands[0].values()):
        context = flint.fmpq_mpoly_ctx.get(names)
        operands = [{e: flint.fmpq(*c.as_integer_ratio()) for e, c in f.items()} for f in operands]
    else:
        context = flint.fmpz_mpoly_ctx.get(names)
    return [context.from_dict(terms) for terms in operands]


def require_equal(ours: sm.SparsePoly, theirs: Any) -> None:
    """Term by term. FLINT lists the highest term first."""
    if len(ours) != len(theirs):
        raise AssertionError(f"{len(ours)} terms where FLINT has {len(theirs)}")
    for at, (exponents, value) in zip(range(len(ours) - 1, -1, -1), ours.items()):
        if isinstance(value, Fraction):
            value = flint.fmpq(value.numerator, value.denominator)
        if theirs.monomial(at) != exponents or theirs.coefficient(at) != value:
            raise AssertionError(f"the term at {exponents} differs from FLINT's")
