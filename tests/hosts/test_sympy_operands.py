"""Mixed operands unify as in SymPy, and bad or oversized ones are refused."""

import pickle
from fractions import Fraction
from functools import reduce
from itertools import product
from operator import add, mul

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import GF, QQ, ZZ, I, Matrix, Poly, PurePoly, Rational, grevlex, ring, sin, sqrt
from sympy.polys.polyerrors import UnificationFailed

import sympy_sparsemul as sm
from sympy_sparsemul.rings import RingMismatchError
from tests.hosts.domains import a, assert_identical, b, seeded, x, y, z


class Subclass(Poly):
    pass


POLYS = [
    Poly(x + 1),
    Poly(0, y),
    Poly(y**2 / 2 - 1),
    Poly(x * y + 2, y, x),
    Poly(z - x**2, x, z),
    Poly(a * z + 1, z),
    Poly(b * x / 3 + a, x),
    Poly(I * y + 1, y),
    Poly(sqrt(2) * x + 1, x, extension=True),
    Poly(x / 2 + 0.25, x),
    Poly(x + 3, modulus=5),
    Poly(y + 4, modulus=5, symmetric=False),
    Poly(sin(x) + 2),
    PurePoly(y + 2),
    PurePoly(z * x - 1, z, x),
    Subclass(x - 7),
]
OTHERS = [0, 3, Fraction(1, 2), Rational(-2, 3), 1.5, x, (x + a) ** 2, I]


def assert_as_in_sympy(ours, theirs):
    try:
        expected = theirs()
    except UnificationFailed:
        with pytest.raises(UnificationFailed) as caught:
            ours()
        assert isinstance(caught.value, RingMismatchError)
    else:
        assert_identical(ours(), expected)


@pytest.mark.parametrize("f", POLYS, ids=str)
def test_each_pair_unifies(f):
    others = [g for g in OTHERS if f.gens != (sin(x),) or not hasattr(g, "has") or not g.has(x)]
    for left, right in [*product([f], POLYS + others), *product(others, [f])]:
        assert_as_in_sympy(
            lambda: sm.mul(left, right, method="classical"),  # noqa: B023
            lambda: left * right,  # noqa: B023
        )


exact_polys = st.sampled_from(POLYS[:8] + POLYS[-3:])


@seeded(60)
@given(
    st.lists(
        st.tuples(exact_polys, exact_polys | st.sampled_from([2, Rational(1, 2), a])),
        min_size=1,
        max_size=3,
    )
)
def test_sums_and_chains_unify_in_the_order_of_sympy(pairs):
    fs, gs = zip(*pairs)
    assert_as_in_sympy(lambda: sm.dot(fs, gs), lambda: reduce(add, map(mul, fs, gs)))
    assert_as_in_sympy(lambda: sm.prod(gs + fs), lambda: reduce(mul, gs + fs))


def test_scalars_meet_each_other_first():
    f = Poly(x + 1)
    assert_identical(sm.prod([Rational(1, 2), 2, f]), f)
    assert_identical(sm.dot([Rational(1, 2), f], [4, f]), 2 + f * f)


def test_a_claim_may_have_other_generators_and_domain():
    f, g = Poly(x + 1), Poly(y - 1)
    assert sm.verify(f, g, Poly((x + 1) * (y - 1), y, z, x, domain=QQ))
    assert sm.verify(f, g, x * y - x + y - 1)
    assert not sm.verify(f, g, x * y - x + y - z)
    assert sm.verify(x + 1, x - 1, Poly(x**2 - 1))


def test_elements_take_scalars_and_their_coefficient_ring():
    inner, s = ring("s", QQ)
    _, u, v = ring("u v", inner.to_domain(), grevlex)
    f = s * u + v / 2
    for other in (0, 3, QQ(2, 3), Rational(1, 5), s + 1):
        assert_identical(sm.mul(f, other), f * other)
        assert_identical(sm.mul(other, f), other * f)


def test_elements_with_huge_and_negative_exponents():
    host, u, v = ring("u v", ZZ)
    f = u ** (10**30) - v + host({(-3, 2): 5})
    assert_identical(sm.mul(f, f + 1, method="classical"), f * (f + 1))


def test_a_ring_with_many_generators_or_none():
    _, *generators = ring("g:1500", ZZ)
    f = sum(generators[::300]) + 1
    assert_identical(sm.power(f, 3), f**3)
    (bare,) = ring("", ZZ)
    assert_identical(sm.mul(bare(6), bare(7), method="classical"), bare(42))


@pytest.mark.parametrize(
    ("f", "g", "names"),
    [
        (Poly(x, modulus=5), Poly(x, modulus=7), ("GF(5)", "GF(7)")),
        (Poly(x * y, x), Poly(y), ("ZZ[y][x]", "ZZ[y]")),
        (ring("u", ZZ)[1], ring("u", QQ)[1], ("ZZ[u]", "QQ[u]")),
        (ring("u", GF(5))[1], ring("v", GF(5))[1], ("GF(5)[u]", "GF(5)[v]")),
        (ring("u", ZZ)[1], Rational(1, 2), ("ZZ[u]", "1/2")),
    ],
)
def test_a_mismatch_names_both_rings(f, g, names):
    with pytest.raises(RingMismatchError) as caught:
        sm.mul(f, g)
    message = str(pickle.loads(pickle.dumps(caught.value)))
    assert all(name in message for name in names)


@pytest.mark.parametrize("f", [Poly(x + 1), ring("x", ZZ)[1]])
@pytest.mark.parametrize("other", ["x", None, [1], {1: 1}, Matrix([1])], ids=repr)
def test_non_polynomials_are_refused(f, other):
    with pytest.raises(TypeError, match="is not a polynomial"):
        sm.mul(f, other)
    with pytest.raises(TypeError, match="ring= is for dicts"):
        sm.mul(f, f, ring=sm.QQ)


@pytest.mark.parametrize("expr", [sin(x), 1 / x, sqrt(x)])
def test_an_expression_must_be_polynomial_in_the_generators(expr):
    with pytest.raises(TypeError, match=r"is not a polynomial in \(x,\)"):
        sm.mul(Poly(x), expr)


@pytest.mark.parametrize(
    "call",
    [
        lambda: sm.power(Poly(x), 10**13),
        lambda: sm.power(Poly(x + 1), 10**9),
        lambda: sm.power(Poly(x + 0.5), 10**13),
        lambda: sm.power(Poly(x + y, modulus=2), 2**50),
        lambda: sm.power(Poly(x, modulus=12), 10**400),
        lambda: sm.mul(Poly(x), x**10**12),
        lambda: sm.SparsePoly({10**12: 1}).to_host(Poly(x)),
        lambda: sm.mul(Poly(x**9999 + 1), Poly(x**9999 - 1), max_memory=100_000),
        lambda: sm.mul(Poly([1] * 300, x), Poly(y**9999), max_memory=10**7),
    ],
)
def test_a_result_too_large_for_a_dense_poly(call):
    with pytest.raises(sm.TooLargeError, match="the limit is"):
        call()


def test_a_hopeless_power_is_refused_before_any_product():
    steps = []
    with pytest.raises(sm.TooLargeError, match="dense"):
        sm.power(Poly(x**1000 + 1, modulus=32003), 30_000, max_memory=10**8, progress=steps.append)
    assert not steps


def test_a_nilpotent_power_is_not_refused():
    assert_identical(sm.power(Poly(2 * x, modulus=8), 10**12), Poly(0, x, modulus=8))


def test_a_result_too_large_as_python_objects():
    _, *generators = ring("g:200", ZZ)
    with pytest.raises(sm.TooLargeError, match="as Python objects"):
        sm.power(sum(generators[:6]), 12, max_memory=5 * 10**6)


def test_a_poly_has_no_negative_exponents():
    with pytest.raises(ValueError, match="negative exponent"):
        sm.SparsePoly({-1: 1}).to_host(Poly(x))
    cancelled = sm.SparsePoly({-1: 1, 2: 1}) - sm.SparsePoly({-1: 1})
    assert_identical(cancelled.to_host(Poly(x)), Poly(x**2))
