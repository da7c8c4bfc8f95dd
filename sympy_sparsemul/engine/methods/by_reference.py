"""``method="reference"``: the paper's algorithms, which take dicts with natural exponents."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from operator import add, sub
from typing import Any

from ...runtime import Run
from ..polynomial import Polynomial


def multiply_by_reference(
    fs: Sequence[Polynomial], gs: Sequence[Polynomial], run: Run
) -> Polynomial:
    check_ring(fs[0])
    first, *rest = [_product(f, g, run) for f, g in zip(fs, gs)]
    return first.plus(*rest)


def check_ring(f: Polynomial) -> None:
    ring = f.ring
    if not ring.is_domain or (ring.modulus and not ring.characteristic):
        raise ValueError(
            f'method="reference" covers Z, Q and finite fields, not {ring}: use method="auto"'
        )


def _product(f: Polynomial, g: Polynomial, run: Run) -> Polynomial:
    from ...reference import multiply  # Most programs never need it.

    ring = f.ring
    (f_terms, f_shift, f_scale), (g_terms, g_shift, g_scale) = _normalized(f), _normalized(g)
    product = multiply(
        f_terms,
        g_terms,
        characteristic=ring.characteristic,
        modulus=tuple(map(int, ring.modulus)) or None,
        epsilon=2.0 ** -run.error_bits(),
        rng=run.verifier_random,
    )
    shift = tuple(map(add, f_shift, g_shift))
    exponents = [tuple(map(add, exponent, shift)) for exponent in product]
    values = [Fraction(c, f_scale * g_scale) if ring.rational else c for c in product.values()]
    return Polynomial.from_terms(ring, f.nvars, exponents, values)


def _normalized(f: Polynomial) -> tuple[dict[tuple[int, ...], Any], list[int], int]:
    """The terms without negative exponents or denominators, and the shift and scale to undo."""
    exponents, values = f.unpack()
    shift = [min(0, *column) for column in zip(*exponents)]
    scale = lcm(*[value.denominator for value in values]) if f.ring.rational else 1
    if f.ring.rational:
        values = [int(value * scale) for value in values]
    return {tuple(map(sub, e, shift)): value for e, value in zip(exponents, values)}, shift, scale
