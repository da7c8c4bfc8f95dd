"""python-flint's polynomials against FLINT's own arithmetic."""

from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sympy_sparsemul as sm
from benchmarks.workloads import scattered, telescope
from sympy_sparsemul.rings import RingMismatchError
from tests.hosts.domains import METHODS, seeded

flint = pytest.importorskip("flint")

NAMES = ("x", "y", "z")
CONTEXTS = {
    "ZZ": (flint.fmpz_mpoly_ctx.get(NAMES), "integer"),
    "ZZ, degrevlex": (flint.fmpz_mpoly_ctx.get(NAMES, "degrevlex"), "integer"),
    "QQ": (flint.fmpq_mpoly_ctx.get(NAMES, "deglex"), "integer"),
    "GF(2)": (flint.nmod_mpoly_ctx.get(NAMES, modulus=2), "small-characteristic"),
    "GF(2^61-1)": (flint.nmod_mpoly_ctx.get(NAMES, modulus=2**61 - 1), "prime-field"),
    "Z/12": (flint.nmod_mpoly_ctx.get(NAMES, modulus=12), "residue"),
    "GF(2^127-1)": (flint.fmpz_mod_mpoly_ctx.get(NAMES, modulus=2**127 - 1), "prime-field"),
    "Z/2^64": (flint.fmpz_mod_mpoly_ctx.get(NAMES, modulus=2**64), "residue"),
}
each_ring = pytest.mark.parametrize("name", CONTEXTS)


def random_polynomial(name, rng):
    total = CONTEXTS[name][0].constant(0)
    for _ in range(rng.randint(0, 6)):
        term = total.context().term(exp_vec=[rng.randint(0, 3) for _ in NAMES])
        total += term * (rng.getrandbits(rng.choice((3, 64, 130))) - 4)
    return total / rng.randint(1, 30) if name == "QQ" else total


def assert_identical(ours, theirs):
    assert type(ours) is type(theirs)
    assert ours.context() is theirs.context()
    assert list(ours.terms()) == list(theirs.terms())


@each_ring
@seeded(8)
@given(seed=st.integers(0, 2**32))
def test_every_operation(name, seed):
    rng = Random(seed)
    f, g, h = (random_polynomial(name, rng) for _ in range(3))
    for method in METHODS[:-1]:
        assert_identical(sm.mul(f, g, method=method, seed=seed), f * g)
        assert_identical(sm.dot([f, h], [g, 3], method=method, seed=seed), f * g + h * 3)
        assert_identical(sm.prod([f, g, h], method=method, seed=seed), f * g * h)
        assert_identical(sm.power(f, 3, method=method, seed=seed), f * f * f)
    assert sm.verify(f, g, f * g, seed=seed)
    assert sm.verify_dot([f, g], [g, h], f * g, seed=seed) == (g * h).is_zero()
    assert sm.estimate_terms(f, g) == len(f * g)
    assert_identical((sm.SparsePoly.from_host(f) * sm.SparsePoly.from_host(g)).to_host(h), f * g)


@each_ring
def test_paths_and_huge_exponents(name):
    context, path = CONTEXTS[name]
    x, y, _ = context.gens()
    assert sm.explain(x + y, x - 1).path == path
    f = x ** (10**30) - y
    assert_identical(sm.mul(f, f + 1, method="interpolate"), f * (f + 1))
    if path != "residue":
        assert_identical(sm.mul(x + y, x - 1, method="reference"), (x + y) * (x - 1))


@pytest.mark.parametrize("kind", [flint.fmpz_mpoly_ctx, flint.fmpq_mpoly_ctx])
@pytest.mark.parametrize("pair", [telescope(2500), scattered(150, 40)], ids=["few", "many"])
def test_large_products_whoever_computes_them(kind, pair):
    f, g = map(kind.get(("x",)).from_dict, pair)
    assert_identical(sm.mul(f, g), f * g)


def test_a_product_that_would_make_flint_abort_is_refused():
    f, g = map(flint.fmpz_mpoly_ctx.get(("x",)).from_dict, scattered(100_000, 60))
    with pytest.raises(sm.TooLargeError):
        sm.mul(f, g)


def test_bad_operands():
    x, rational = CONTEXTS["ZZ"][0].gen(0), CONTEXTS["QQ"][0].gen(0)
    with pytest.raises(RingMismatchError, match=r"ZZ\[x,y,z\].*QQ\[x,y,z\]"):
        sm.mul(x, rational)
    with pytest.raises(flint.utils.flint_exceptions.IncompatibleContextError, match="degrevlex"):
        sm.mul(x, CONTEXTS["ZZ, degrevlex"][0].gen(0))
    with pytest.raises(RingMismatchError, match="1/2"):
        sm.mul(x, flint.fmpq(1, 2))
    with pytest.raises(TypeError, match="is not a polynomial"):
        sm.mul(x, "y")
    with pytest.raises(ValueError, match="negative exponent"):
        sm.SparsePoly({(0, -1, 0): 1}).to_host(x)
    assert_identical(sm.mul(flint.fmpq(1, 2), rational), rational / 2)
