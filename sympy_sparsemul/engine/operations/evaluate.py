"""Putting numbers in the place of variables."""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce
from itertools import compress
from typing import Any

from gmpy2 import mpq, mpz

from ...packed.block import BOX_LIMBS, SCRATCH_COPIES
from ...rings import ZZ, Ring
from ...rings.arithmetic import arithmetic_of, as_element, as_value, inverse
from ...rings.elements import infer_ring
from ...runtime import Run
from ..degrees import exponent_ranges
from ..polynomial import Polynomial

# Powers are taken relative to the lowest in a piece, so that a long polynomial's stay short.
_PIECE_TERMS = 1024


def evaluated(f: Polynomial, point: Mapping[int, Any], run: Run) -> Polynomial:
    """A polynomial in the same variables, of which those in ``point`` no longer occur."""
    ring, sums = _sums(f, point, run)
    return Polynomial.from_terms(ring, f.nvars, sums, sums.values())


def value_at(f: Polynomial, point: Mapping[int, Any], run: Run) -> Any:
    """``point`` has a number for every variable."""
    ring, sums = _sums(f, point, run)
    return as_value(ring, sums.popitem()[1] if sums else as_element(ring, 0))


def _ring_for(f: Polynomial, point: Mapping[int, Any]) -> Ring:
    """Over Z, a fraction or a negative power of a number leads to Q."""
    ring = f.ring
    if ring.rational or ring.characteristic:
        return ring
    numbers = [c for value in point.values() for c in (value if type(value) is tuple else [value])]
    is_integral = infer_ring(numbers) == ZZ
    if is_integral and any(low < 0 for _, low, _ in f.box()):
        ranges = exponent_ranges(f)
        is_integral = all(ranges[v][0] >= 0 or value in (1, -1) for v, value in point.items())
    return ring if is_integral else ring.with_fractions


def _sums(f: Polynomial, point: Mapping[int, Any], run: Run) -> tuple[Ring, dict[Any, Any]]:
    """The ring of the result, and its coefficient at each exponent."""
    ring = _ring_for(f, point)
    times, plus, power = arithmetic_of(ring)
    bases = {variable: as_element(ring, value) for variable, value in point.items()}
    growth = {variable: growth_of(ring, base) for variable, base in bases.items()}
    one, most_bits = as_element(ring, 1), 0
    own_limbs = max([size.number_limbs for size in f.sizes()], default=0)
    sums: dict[Any, Any] = {}
    for piece in f.pieces(lambda _: _PIECE_TERMS):
        term_bytes = 16 * (BOX_LIMBS + piece.sizes()[0].number_limbs)
        run.memory.require_for_library(piece.terms * term_bytes, "the value")
        exponents, values = piece.unpack(False, mpz, mpq)
        columns = list(zip(*exponents))
        distinct = {variable: set(columns[variable]) for variable in bases}
        ranges = {v: (min(found), max(found)) for v, found in distinct.items() if any(found)}
        most_bits = max(most_bits, sum([growth[v] * max(-a, b) for v, (a, b) in ranges.items()]))
        span_bits = sum([growth[v] * (high - low) for v, (low, high) in ranges.items()])
        results = SCRATCH_COPIES + (len(bases) < f.nvars) * (len(sums) + piece.terms)
        need = results * (most_bits // 8 + 8 * own_limbs) + 3 * piece.terms * span_bits // 8
        run.memory.require_for_library(ring.parts * need, "the value")

        scale = one
        for variable, (low, _) in ranges.items():
            base, column = bases[variable], columns[variable]
            powers = {exponent: power(base, exponent - low) for exponent in distinct[variable]}
            # With many variables most exponents are 0, and those terms stay as they are.
            for row in range(piece.terms) if low else compress(range(piece.terms), column):
                values[row] = times(values[row], powers[column[row]])
            scale = times(scale, power(inverse(ring, base) if low < 0 else base, abs(low)))
            columns[variable] = (0,) * piece.terms
        groups: dict[Any, list[Any]] = {(): values} if len(bases) == f.nvars else {}
        if not groups:
            for key, value in zip(zip(*columns), values):
                groups.setdefault(key, []).append(value)
        for key, group in groups.items():
            value = times(reduce(plus, group), scale)
            sums[key] = plus(sums[key], value) if key in sums else value
    return ring, sums


def growth_of(ring: Ring, base: Any) -> int:
    """A bound on the bits that a number gains each time it is multiplied by ``base``."""
    first, *others = components = base if ring.modulus else (base,)
    if ring.characteristic or (abs(first) in (0, 1) and not any(others)):
        return 0
    numbers = (*components, *ring.modulus)
    return int(sum([c.numerator.bit_length() + c.denominator.bit_length() for c in numbers]))
