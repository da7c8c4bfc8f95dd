"""Each method on each transform target, against plain dict multiplication."""

import math
import random

import gmpy2
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sympy_sparsemul as sm
from benchmarks import workloads
from sympy_sparsemul.engine import primes
from sympy_sparsemul.engine.methods.classical import GMP_LIMBS
from sympy_sparsemul.engine.methods.dense import MAX_PRIMES
from sympy_sparsemul.engine.methods.interpolate import integers
from tests.oracles import plain_dot, plain_mul
from tests.samples import METHODS, operand_lists, random_terms

each_method = pytest.mark.parametrize("method", METHODS)


@each_method
@settings(max_examples=60)
@given(data=st.data(), seed=st.integers(0, 99))
def test_products_and_squares(target, method, data, seed):
    f, g = data.draw(operand_lists(2, method == "dense" or data.draw(st.booleans())))
    product = sm.mul(f, g, method=method, seed=seed)
    assert list(product.items()) == sorted(plain_mul(f, g).items())
    assert sm.mul(f, f, method=method, seed=seed) == plain_mul(f, f)


@each_method
@settings(max_examples=30)
@given(data=st.data(), seed=st.integers(0, 99))
def test_sums_of_products(target, method, data, seed):
    a, b, c, d = data.draw(operand_lists(4, method == "dense" or data.draw(st.booleans())))
    assert sm.dot([a, c], [b, d], method=method, seed=seed) == plain_dot([a, c], [b, d])
    minus_b = {e: -value for e, value in b.items()}
    assert sm.dot([a, minus_b], [b, a], method=method, seed=seed) == {}


@each_method
@pytest.mark.parametrize(
    ("f", "g", "product"),
    [
        ({}, {}, {}),
        ({}, {(1, 2): 3}, {}),
        ({0: 0}, {5: 1}, {}),
        ({(): 2}, {(): -3}, {(): -6}),
        ({0: 1}, {0: 1}, {0: 1}),
        ({-(10**30): 2}, {10**30: 4}, {0: 8}),
        ({0: -(2**63)}, {0: -(2**63), 1: 2**63}, {0: 2**126, 1: -(2**126)}),
        ({14: 1, 7: 2, 0: 2}, {14: 1, 7: -2, 0: 2}, {28: 1, 0: 4}),
        (*workloads.telescope(60), {(3600,): 1, (0,): -1}),
    ],
)
def test_known_products(target, method, f, g, product):
    assert sm.mul(f, g, method=method) == product


@each_method
def test_very_unequal_lengths(target, method):
    rng = random.Random(1)
    f, g = random_terms(rng, sm.ZZ, 3, 99_999), random_terms(rng, sm.ZZ, 30_000, 99_999)
    assert sm.mul(f, g, method=method) == sm.mul(g, f, method=method) == plain_mul(f, g)


@each_method
@pytest.mark.parametrize("bits", [24, 25, 31, 32, 63, 64, 95, 96, 127, 128, 159, 160])
def test_sums_that_reach_the_bound(method, bits):
    for count in (127, 128):
        f = dict.fromkeys(range(count), -(2**bits))
        for g in (f, dict.fromkeys(range(count), 2**bits - 1)):
            assert sm.mul(f, g, method=method) == plain_mul(f, g)


@each_method
@pytest.mark.parametrize("bits", [25 * MAX_PRIMES - 30, 25 * MAX_PRIMES, 64 * GMP_LIMBS, 20_000])
def test_long_coefficients(method, bits):
    rng = random.Random(bits)
    f, g = (random_terms(rng, sm.ZZ, 12, 20, bits=bits) for _ in "fg")
    short = random_terms(rng, sm.ZZ, 12, 20)
    assert sm.dot([f, f], [g, short], method=method) == plain_dot([f, f], [g, short])


@pytest.mark.parametrize("method", ["classical", "interpolate"])
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(
    "build",
    [
        lambda: workloads.fateman(7),
        lambda: workloads.pearce(6),
        lambda: workloads.simplex(1, 600, 60),
        lambda: workloads.simplex(30, 2, 200),
        lambda: workloads.scattered(400, 40),
        lambda: workloads.scattered(300, 300),
        lambda: workloads.lattice(9, 100),
        lambda: workloads.comb(400, 200),
    ],
)
def test_products_of_many_blocks(method, threads, build):
    f, g = build()
    assert sm.mul(f, g, method=method, threads=threads) == plain_mul(f, g)


def test_multiples_of_the_dense_primes(target):
    multiple = math.prod(primes.fixed_primes(3, 128))
    f, g = {0: multiple, 1: 1, 2: -multiple}, {0: 1, 3: multiple}
    assert sm.mul(f, g, method="dense") == plain_mul(f, g)


@pytest.mark.parametrize("exponent_bits", [20, 120])
def test_multiples_of_the_interpolation_primes(target, spy, exponent_bits):
    """A term that is invisible modulo the first attempt's prime must come from a later attempt."""
    rng = random.Random(2)
    f, g = (random_terms(rng, sm.ZZ, 12, 2**exponent_bits) for _ in "fg")
    attempts = spy(integers._kernels, "integer_peeler")
    sm.mul(f, g, method="interpolate", seed=1)
    first_prime = attempts[0][0][0]
    f[next(iter(f))] = first_prime
    attempts.clear()
    assert sm.mul(f, g, method="interpolate", seed=1) == plain_mul(f, g)
    assert attempts[0][0][0] == first_prime != attempts[-1][0][0]


@pytest.mark.parametrize("method", ["auto", "classical", "interpolate"])
@pytest.mark.parametrize("largest_prime", [50, 700, 3000])
def test_exponents_that_agree_modulo_many_primes(target, method, largest_prime):
    step = int(gmpy2.primorial(largest_prime))
    f = {step * i: 1 for i in range(12)} | {1: 1}
    g = {step * i * i: 1 for i in range(9)}
    assert sm.mul(f, g, method=method, seed=3) == plain_mul(f, g)


def test_coefficients_that_are_larger_than_likely(spy):
    """One sum has no cancellation at all, so the first guess of the size is too small for it."""
    rng = random.Random(4)
    f = {e: rng.choice([-1, 1]) * (2**21 - 1) for e in rng.sample(range(1000), 400)}
    g = {-e: c for e, c in f.items()}
    candidates = spy(integers._kernels, "from_residues")
    assert sm.mul(f, g, method="interpolate", seed=1) == plain_mul(f, g)
    assert [len(call[0]) for call in candidates] == [1, 2]
