import random

import flint
import numpy as np
import pytest

from sympy_sparsemul import _kernels
from sympy_sparsemul.engine.primes import MIN_LENGTH, fixed_primes, random_primes
from sympy_sparsemul.packed.limbs import pack_coefficients, signed_limbs, unpack_coefficients

LENGTHS = [MIN_LENGTH << k for k in range(12)]


def factor(positions, *channels):
    return np.array(positions, np.uint64), np.array([channels], np.uint64)


def as_flint(positions, values, q, size):
    dense = [0] * size
    for at, value in zip(positions, values):
        dense[at] += value
    return flint.nmod_poly(dense, q)


def padded(polynomial, size):
    return [int(c) for c in polynomial.coeffs()] + [0] * (size - polynomial.length())


@pytest.mark.parametrize("length", LENGTHS)
@pytest.mark.parametrize("values", ["random", "largest", "half"])
def test_full_products_at_every_length(target, length, values):
    rng, half = random.Random(length), length // 2
    (q,) = fixed_primes(1, length)
    draw = {"random": lambda: rng.randrange(q), "largest": lambda: q - 1, "half": lambda: q // 2}
    f, g = ([draw[values]() for _ in range(half)] for _ in "fg")
    out = np.empty((1, 1, length - 1), np.uint64)
    _kernels.convolve(
        [(factor(range(half), f), factor(range(half), g))], [q], length, False, out, 2
    )
    assert out.ravel().tolist() == padded(flint.nmod_poly(f, q) * flint.nmod_poly(g, q), length - 1)


@pytest.mark.parametrize("length", [MIN_LENGTH, 1 << 14, 1 << 16, 1 << 17])
@pytest.mark.parametrize("pair_count", [1, 3])
def test_sparse_cyclic_sums_with_a_derivative(target, length, pair_count):
    rng, period = random.Random(length), length // 2 - 3
    (q,) = random_primes(rng, 1, length, ())
    pairs, value, derivative = [], 0, 0
    for _ in range(pair_count):
        sides = [[[rng.randrange(n) for _ in range(200)] for n in (period, q, q)] for _ in "fg"]
        pairs.append(tuple(factor(*side) for side in sides))
        (f, df), (g, dg) = ([as_flint(at, c, q, period) for c in rest] for at, *rest in sides)
        value, derivative = value + f * g, derivative + f * dg + df * g
    out = np.empty((1, 2, period), np.uint64)
    _kernels.convolve(pairs, [q], length, True, out, 2)
    cycle = flint.nmod_poly([-1] + [0] * (period - 1) + [1], q)
    assert out[0].tolist() == [padded(each % cycle, period) for each in (value, derivative)]


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5, 9, 70])
def test_residues_give_back_every_integer_in_range(target, count):
    rng = random.Random(count)
    primes = random_primes(rng, count, 1 << 20, ())
    half = int(np.prod(primes, dtype=object)) // 2
    values = [0, 1, -1, half, -half, *primes[1:]] + [rng.randint(-half, half) for _ in range(150)]
    residues = _kernels.to_residues(pack_coefficients(values), primes, 1)
    assert residues.tolist() == [[value % q for value in values] for q in primes]
    back = _kernels.from_residues(residues, primes, signed_limbs(half.bit_length()), 1)
    assert unpack_coefficients(back) == values


def test_malformed_arguments_are_refused():
    one, out = factor([0], [1]), np.empty((1, 1, 1), np.uint64)
    (q,) = fixed_primes(1, MIN_LENGTH)
    with pytest.raises(ValueError, match="length"):
        _kernels.convolve([(one, one)], [q], MIN_LENGTH // 2, False, out, 1)
    with pytest.raises(ValueError, match="transform prime"):
        _kernels.convolve([(one, one)], [257], MIN_LENGTH, False, out, 1)
    with pytest.raises(ValueError, match="no transform target"):
        _kernels.set_target("abacus")
