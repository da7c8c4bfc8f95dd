"""Predicted nanoseconds for a program at many points, and for one step of the other way.

Neither the answer's size nor that of the steps is known beforehand, so these are rougher than the
costs of a product. The constants are for AVX-512, and scale with the fitted cost of a transform.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from ... import _kernels
from ...rings import Ring
from ..bounds import Bounds
from ..circuit import Operation
from ..methods.interpolate.circuits import LARGEST_PRIME_TABLE, key_primes
from ..polynomial import Polynomial, has_flat_form
from ..primes import MAX_LENGTH, primes_for, transform_length
from ..program import Program
from .costs import constants

CALL_TIME, INPUT_TIME = 1.5e6, 1e5
"""Of setting up a program, and each of its inputs."""
QUOTIENT_TIME = 3e5
"""Of setting up a division."""

# At one point, modulo one prime.
_PRODUCT, _TRANSFORM, _PRIME_TRANSFORM = 0.4, 3.0, 30.0
_POINTS_PER_TERM, _TABLES = 1.8, 5
_PRIME_TIME, _TERM_TIME, _RESIDUE_TIME, _READ_TIME = 1e5, 150.0, 60.0, 12.0
_LIFTING_TIME = 300.0
_PARALLEL_SHARE = 0.6


def setup_time(inputs: Sequence[Polynomial]) -> float:
    """Of writing down a program with those inputs."""
    ring, nvars = inputs[0].ring, inputs[0].nvars
    term_time = _LIFTING_TIME * ring.parts if ring.characteristic or ring.modulus else _READ_TIME
    terms = sum([f.terms for f in inputs])
    return CALL_TIME + len(inputs) * INPUT_TIME * (1 + nvars / 32) + terms * term_time * (4 + nvars)


def _products(program: Program) -> tuple[float, float]:
    """At one point: those by a constant, and those of two values."""
    by_constants = others = 0.0
    for operation, _, detail, operands in program.steps:
        if operation == Operation.MULTIPLES:
            by_constants += len(operands) + 1
        elif operation == Operation.DETERMINANT:
            others += detail**3 / 3 + detail**2 + 12 * detail
        elif operation == Operation.RESULTANT:
            other = len(operands) - detail
            others += 1.5 * detail * other + 12 * len(operands)
        else:
            others += len(operands) / 2 + (12 if operation == Operation.QUOTIENT else 1)
    return by_constants, others


def _table_time(program: Program, size: float, primes: int, duals: int, is_prime: bool) -> float:
    slowness = constants(_kernels.target())["dense"]["butterfly"]
    slowness /= constants("avx512")["dense"]["butterfly"]
    by_constants, others = _products(program)
    transforms = (len(program.inputs) + 2) * _TRANSFORM
    if is_prime:
        lengths = [len(each.terms.keys) for each in program.inputs]
        transforms = sum([min(2 * n, _PRIME_TRANSFORM) for n in lengths]) + 2 * _PRIME_TRANSFORM
    point = (primes + duals) * (transforms + _PRODUCT * by_constants)
    point += (primes + 2 * duals) * _PRODUCT * others
    limbs = sum([each.terms.keys.size + each.terms.coefficients.size for each in program.inputs])
    reading = _READ_TIME * program.input_terms + limbs + 500 * len(program.inputs)
    return slowness * size * point + primes * (_PRIME_TIME + reading + 100 * primes)


def _on_threads(time: float, threads: int) -> float:
    return CALL_TIME + time * (1 - _PARALLEL_SHARE * (1 - 1 / threads))


def interpolation_time(
    program: Program, terms: int, height: int, prime_sizes: bool, threads: int
) -> float:
    if prime_sizes and terms > 4 * LARGEST_PRIME_TABLE:
        return math.inf
    duals = key_primes(program)
    primes = max(duals, primes_for(height + 1))
    # Tables that are large beside the answer are few.
    tables = 2 if 16 * terms < program.input_terms else _TABLES
    size = max(_POINTS_PER_TERM * terms / tables, program.input_terms / 48, 128)
    time = tables * _table_time(program, size, primes, duals, prime_sizes)
    time += terms * (_TERM_TIME + (primes + duals) * (_RESIDUE_TIME + primes))
    # The verifier needs a prime with more bits than a key.
    checking = 3e7 * math.pow(program.layout.size.bit_length() / 1000, 3.5)
    checking += 250 * sum(_products(program)) + 2 * _READ_TIME * program.input_terms
    return _on_threads(time, threads) + checking


def dense_time(program: Program, threads: int) -> float:
    if (size := transform_length(program.layout.size)) > MAX_LENGTH:
        return math.inf
    primes = primes_for(program.height + 1)
    time = _table_time(program, size, primes, 0, False) + 3 * size * primes
    return _on_threads(time + program.max_terms * primes * (_READ_TIME + primes), threads)


def product_time(ring: Ring, f: Bounds, g: Bounds) -> float:
    """Of multiplying two polynomials that reach their bounds, and adding the product to others."""
    bits = [ring.characteristic.bit_length() or min(h.bits, 1e15) for h in (f, g)]
    shorter, longer = sorted([ring.parts * (1 + each // 64) for each in bits])
    terms, limbs = f.times(g).capped().terms, ring.parts * (1 + sum(bits) // 64)
    classical = f.terms * g.terms * (1 + limbs / 2 + longer * shorter**0.7)
    call = 5e3 if has_flat_form(ring) else 1.5e5
    return call + min(classical, 3e6 + terms * (300 + 200 * limbs)) + terms * (15 + 5 * limbs)
