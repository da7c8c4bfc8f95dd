import random
from fractions import Fraction

import gmpy2
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sympy_sparsemul as sm
from benchmarks import workloads
from sympy_sparsemul.engine.methods import interpolate
from sympy_sparsemul.engine.methods.interpolate.probes import choose_probes
from sympy_sparsemul.engine.problem import Problem, block_pairs
from sympy_sparsemul.runtime.run import Run
from sympy_sparsemul.runtime.settings import Settings
from tests.oracles import plain_dot, plain_mul, ring_dot
from tests.samples import FINITE_FIELDS, METHODS, RINGS, random_terms


@pytest.mark.parametrize("name", RINGS)
@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=8)
@given(seed=st.integers(0, 10**6), nvars=st.integers(1, 3), pairs=st.integers(1, 2))
def test_each_ring_and_method(name, method, seed, nvars, pairs):
    ring, rng = RINGS[name], random.Random(seed)
    degree = rng.choice([1, 4] if method == "dense" else [1, 4, 1000, 2**70])
    most = 5 if ring.parts > 10 else 20
    fs, gs = (
        [random_terms(rng, ring, rng.randint(0, most), degree, nvars) for _ in range(pairs)]
        for _ in "fg"
    )
    assert sm.dot(fs, gs, ring=ring, method=method, seed=seed) == ring_dot(fs, gs, ring)


@pytest.mark.parametrize("name", FINITE_FIELDS)
@pytest.mark.parametrize(("nvars", "degree"), [(1, 1), (4, 3), (30, 1), (1, 10**6), (2, 2**33)])
def test_peeling_in_each_field(spy, name, nvars, degree):
    ring, rng = RINGS[name], random.Random(degree)
    if ring.parts > 10:
        nvars, degree = min(nvars, 4), min(degree, 300)
    fs, gs = ([random_terms(rng, ring, 7, degree, nvars) for _ in range(2)] for _ in "fg")
    packed = [[sm.SparsePoly(h, ring)._polynomial for h in side] for side in (fs, gs)]
    problem = Problem(ring, block_pairs(*packed))
    probes = choose_probes(problem.layout, ring.characteristic, 100)
    lifts = spy(interpolate, "IntegerFolding")
    block = interpolate.interpolate(problem, Run(Settings(seed=1)), 100, probes, lambda _: True)
    assert dict(zip(*packed[0][0].sum_of([block]).unpack())) == ring_dot(fs, gs, ring)
    assert not lifts


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("p", "path"), [(37, "small-characteristic"), (41, "prime-field")])
def test_primes_on_either_side_of_the_degree(method, p, path):
    f, g, _ = workloads.modulo(workloads.simplex(2, 20, 30), p)
    f[20, 0] = g[20, 0] = 1
    assert sm.mul(f, g, ring=sm.GF(p), method=method) == plain_mul(f, g, p)
    assert sm.explain(f, g, ring=sm.GF(p)).path == path


@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("ZZ", "integer"),
        ("QQ", "integer"),
        ("GF(32003)", "prime-field"),
        ("GF(2)", "small-characteristic"),
        ("GF(2^8)", "small-characteristic"),
        ("GF((2^127-1)^2)", "extension-field"),
        ("Z/12", "residue"),
        ("Z[i]", "algebraic"),
    ],
)
def test_paths(name, path):
    assert sm.explain({0: 1, 9: 1}, {0: 1, 4: 1}, ring=RINGS[name]).path == path


@pytest.mark.parametrize("method", METHODS)
def test_leading_terms_that_multiply_to_zero(method):
    assert sm.mul({5: 4, 0: 1}, {3: 3, 0: 1}, ring=sm.Zmod(12), method=method) == {5: 4, 3: 3, 0: 1}
    assert sm.mul({1: 2**32}, {1: 2**32, 0: 2**33}, ring=sm.Zmod(2**64), method=method) == {}
    assert sm.mul({1: 5}, {1: 7}, ring=sm.Zmod(1), method=method) == {}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("p", [2, 3, 7, 13])
def test_frobenius(method, p):
    f = random_terms(random.Random(p), sm.GF(p), 5, 3, 2)
    almost = f
    for _ in range(p - 2):
        almost = plain_mul(almost, f, p)
    expected = {(p * a, p * b): c for (a, b), c in f.items()}
    assert sm.mul(almost, f, ring=sm.GF(p), method=method) == expected


def unrelated_fractions(rng, count, degree):
    exponents = rng.sample(range(degree), count)
    return {
        e: Fraction(rng.randint(1, 999), int(gmpy2.next_prime(rng.getrandbits(40))))
        for e in exponents
    }


@pytest.mark.parametrize("method", METHODS)
def test_unrelated_denominators(method):
    rng = random.Random(1)
    f, g = (unrelated_fractions(rng, 40, 300) for _ in "fg")
    shared = {e: Fraction(e + 1, 6) for e in range(9)}
    product = sm.dot([f, shared], [g, f], method=method)
    assert product == plain_dot([f, shared], [g, f])
    assert {type(c) for c in product.values()} == {Fraction}


def test_unrelated_denominators_are_not_cleared():
    rng = random.Random(2)
    f, g = (unrelated_fractions(rng, 150, 10**9) for _ in "fg")
    product = sm.mul(f, g, max_memory=20_000_000)
    assert product == plain_mul(f, g)
    assert sm.verify(f, g, product)
    assert sm.estimate_terms(f, g, seed=1) == pytest.approx(len(product), rel=0.3)
    with pytest.raises(sm.TooLargeError):
        sm.mul(f, g, max_memory=20_000_000, method="interpolate")


@pytest.mark.parametrize(
    ("make", "advice"),
    [
        (lambda: sm.GF(9), r"GF\(3, modulus=\[1, 0, 1\]\).*Zmod\(9\)"),
        (lambda: sm.GF(12), r"no field.*Zmod\(12\)"),
        (lambda: sm.GF(5, modulus=[1, 0, 1]), r"reducible.*GF\(5, modulus=\[2, 0, 1\]\)"),
        (lambda: sm.GF(2, modulus=[1, 0, 1, 0, 1]), "reducible"),
        (lambda: sm.GF(5, modulus=[1, 5]), "degree"),
        (lambda: sm.GF(1), "prime"),
        (lambda: sm.Zmod(0), "positive"),
    ],
)
def test_a_bad_ring_says_what_to_write(make, advice):
    with pytest.raises(ValueError, match=advice):
        make()


@pytest.mark.parametrize("names", [("GF(7)", "GF(3)"), ("QQ", "GF(7)"), ("GF(9)", "GF(3^20)")])
def test_incompatible_rings_are_both_named(names):
    f, g = (sm.SparsePoly({1: 1}, RINGS[name]) for name in names)
    with pytest.raises(TypeError) as error:
        sm.mul(f, g)
    assert repr(f.ring) in str(error.value)
    assert repr(g.ring) in str(error.value)


def test_a_ring_maps_into_a_larger_one():
    over_z, over_3 = sm.SparsePoly({1: -1, 0: 3}), sm.SparsePoly({1: 2}, sm.GF(3))
    over_9 = sm.SparsePoly({1: (0, 1)}, RINGS["GF(9)"])
    assert sm.prod([over_z, over_3, over_9]).to_dict() == {3: (0, 1)}
    assert (over_z * Fraction(1, 2)).to_dict() == {1: Fraction(-1, 2), 0: Fraction(3, 2)}
    assert sm.mul({0: Fraction(1, 2)}, {0: 1}, ring=sm.GF(7)) == {0: 4}
