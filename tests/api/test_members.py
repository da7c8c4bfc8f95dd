"""The members of ``SparsePoly`` against SymPy's rings, over each kind of domain."""

import pickle
from fractions import Fraction
from math import inf
from random import Random

import numpy as np
import pytest
import sympy

import sympy_sparsemul as sm
from tests.hosts.domains import CASES, as_element, assert_identical, random_terms, x, y, z
from tests.oracles import ring_dot
from tests.samples import RINGS
from tests.samples import random_terms as random_dict

S = sm.SparsePoly
u = sympy.Symbol("u")
DOMAINS = [name for name in CASES if name != "GF(2^100)"]
# The same order, another order, some shared, none shared, and one inside the other.
GENERATORS = [
    ((x, y), (x, y)),
    ((x, y, z), (z, x, y)),
    ((y, x), (x, z)),
    ((x,), (u, y)),
    ((y,), (z, y, x)),
]


def draw(rng, domain, generators):
    return as_element(random_terms(domain, len(generators), rng, 6, 4), domain, generators)


def widened(f, generators):
    """Without SymPy's own conversion, which some domains lack."""
    own = [dict(zip(f.ring.symbols, exponents)) for exponents in f]
    keys = [tuple(powers.get(each, 0) for each in generators) for powers in own]
    return as_element(dict(zip(keys, f.values())), f.ring.domain, generators)


def substituted(f, point):
    total = f.ring.zero
    for exponents, value in f.items():
        for at, number in point.items():
            value *= f.ring.domain.one * number ** exponents[at]
        rest = tuple(0 if at in point else n for at, n in enumerate(exponents))
        total += f.ring.dtype({rest: value} if value else {})
    return total


@pytest.mark.parametrize("name", DOMAINS)
def test_named_operands_meet_by_name(name):
    domain, rng = CASES[name].domain, Random(name)
    for first, second in GENERATORS * 2:
        a, b = draw(rng, domain, first), draw(rng, domain, second)
        f, g, united = S(a), S(b), tuple(dict.fromkeys(first + second))
        a, b = widened(a, united), widened(b, united)
        assert_identical((f + g).to_host(), a + b)
        assert_identical((f - g).to_host(), a - b)
        assert_identical((f * g).to_host(), a * b)
        assert_identical(sm.add_all([f, g, -f, g, 2]).to_host(), b + b + 2)
        assert_identical(sm.dot([f, g], [g, g]).to_host(a.ring), (a + b) * b)
        assert_identical((g * f).to_host(a), a * b)
        assert (f == g) == (a == b)
        assert f + g - g == f
        assert sm.verify(f, g, g * f)
        again = pickle.loads(pickle.dumps(g))
        assert again.names == g.names
        assert_identical((f * again).to_host(a.ring), a * b)


@pytest.mark.parametrize("name", DOMAINS)
def test_degrees_derivatives_and_values(name):
    domain, rng = CASES[name].domain, Random(name)
    for _ in range(6):
        a = draw(rng, domain, (z, x, y))
        f = S(a)
        assert f.names[:3] == ("z", "x", "y")
        assert f.degrees()[:3] == a.degrees()
        assert (
            f.degree("x") == f.degree(x) == f.degree(1) == f.degree(a.ring.gens[1]) == a.degree(1)
        )
        if f.nvars == 3:
            assert f.degree() == max(map(sum, a), default=-inf)
        lowered = {(i, j - 1, k): c * j for (i, j, k), c in a.items() if c * j}
        assert_identical(f.diff("x").to_host(), a.ring.dtype(lowered))
        point = [rng.choice([0, 1, -1, 2, -7, 2**70]) for _ in range(3)]
        assert_identical(f(y=point[2]).to_host(), substituted(a, {2: point[2]}))
        if f.nvars == 3:
            value = S({(0, 0, 0): f(*point)}, f.ring)
            assert_identical(value.to_host(a), substituted(a, dict(enumerate(point))))
            assert f(*point) == f(point[0], y=point[2], x=point[1]) == f(x=point[1])(*point)
        assert S.from_arrays(*f.to_arrays(), f.ring, f.names) == f


@pytest.mark.parametrize("name", RINGS)
def test_unnamed_operands_meet_by_position(name):
    ring, rng = RINGS[name], Random(name)
    f, g = (random_dict(rng, ring, 5, 3, 2) for _ in "fg")
    named = S(f, ring, "b a")
    for product in (named * g, g * named, named * S(g, ring), S(g, ring) * named):
        assert (product.names, product.to_dict()) == (("b", "a"), ring_dot([f], [g], ring))
    assert named == S(f, ring) == f
    with pytest.raises(ValueError, match="different lengths"):
        named * S({(1, 1, 1): 1})


@pytest.mark.parametrize("name", RINGS)
def test_division_and_negative_powers(name):
    ring, rng = RINGS[name], Random(name)
    f = S(random_dict(rng, ring, 6, 5, 2), ring)
    for number in (-11, Fraction(13, 17), np.int64(19), sympy.Rational(23, 29)):
        assert (f / number) * number == f
    assert (f / 11).ring == ring.with_fractions
    for _ in range(5):
        monomial = S(random_dict(rng, ring, 1, 2**70, 2), ring)
        if ring.is_domain and (ring.rational or ring.characteristic):
            assert monomial**-3 * monomial**3 == 1
    a, b = sm.gens("a b", ring)
    assert ((-a * b**2) ** -3).to_dict() == (-S({(-3, -6): 1}, ring)).to_dict()


def test_units_of_rings_with_zero_divisors_or_a_generator():
    assert S({1: 5}, sm.Zmod(12)) ** -1 == {-1: 5}
    assert S({1: (0, 1)}, RINGS["Z[i]"]) ** -1 == {-1: (0, -1)}
    assert S({1: (2, 1)}, CASES["ZZ[w]/(w^2-3)"].domain) ** -1 == {-1: (2, -1)}
    for f in (S({1: 2}), S({1: 4}, sm.Zmod(12)), S({1: (1, 1)}, RINGS["Z[i]"])):
        with pytest.raises(ValueError, match=r"negative power -2 needs.*has no inverse in"):
            f**-2
    with pytest.raises(ValueError, match="no inverse"):
        S({1: (1, 1)}, CASES["GF(5)[w]/(w^2-1)"].domain) ** -1


@pytest.mark.parametrize("seed", range(10))
def test_laurent_polynomials_at_rationals(seed):
    rng = Random(seed)
    terms = {(rng.randint(-4, 4), rng.randint(-4, 4)): rng.randint(-9, 9) for _ in range(7)}
    f, expr = S(terms, names="x y"), sum(c * x**i * y**j for (i, j), c in terms.items())
    a, b = rng.choice([1, -1, 3]), Fraction(rng.randint(1, 9), rng.randint(1, 9))
    assert sympy.sympify(f) == expr
    assert f(a, b) == expr.subs({x: a, y: b})
    assert sympy.sympify(f(y=b)) == sympy.expand(expr.subs(y, b))
    assert sympy.sympify(f.diff(y)) == expr.diff(y)


def test_the_types_of_values():
    (t,) = sm.gens("t")
    values = (t + 1)(2), (t**-1)(-1), (t**-1)(2), (t + 1)(Fraction(2)), (t / 1)(2), (t - t)(2)
    assert [(type(v), v) for v in values] == [
        *[(int, 3), (int, -1), (Fraction, Fraction(1, 2))],
        *[(Fraction, 3), (Fraction, 2), (int, 0)],
    ]
    assert S({2: 1, -1: 1}, sm.GF(7))(Fraction(1, 2)) == 4
    assert S({2: 1, 0: 1}, RINGS["GF(9)"])((0, 1)) == (0, 0)
    assert S({(): 5})() == 5


def test_values_of_long_polynomials_and_high_degrees():
    rng = Random(1)
    terms = {k: rng.randint(-9, 9) for k in range(-100, 5000)}
    assert S(terms)(3) == sum(c * Fraction(3) ** k for k, c in terms.items())
    f = S({10**30: 1, 10**30 + 1: 2, 0: 5})
    assert (f(1), f(-1), f(0)) == (8, 4, 5)
    assert S(f, sm.GF(101))(3) == (pow(3, 10**30, 101) * 7 + 5) % 101
    with pytest.raises(sm.TooLargeError, match="the value"):
        f(2)
    assert (f.degree(), f.diff()[10**30]) == (10**30 + 1, 2 * 10**30 + 2)


def test_degrees_are_those_of_the_terms_that_are_left():
    for ring in (sm.ZZ, RINGS["GF(9)"]):
        a, b = sm.gens("a b", ring)
        f = sm.mul(a**5 + b, b + 1, method="classical") - a**5 * (b + 1)
        assert (f.degree(), f.degrees()) == (2, (0, 2))
        assert ((f - f).degree(), (f - f).degree("a"), (f - f).degrees()) == (
            -inf,
            -inf,
            (-inf,) * 2,
        )


def test_arrays():
    exponents, values = np.array([[2, 0], [0, -1], [2, 0], [5, 5]], np.int8), np.array([1, 2, 3, 0])
    f = S.from_arrays(exponents, values, names="x y")
    exponents[:] = values[:] = 0
    assert (f.to_dict(), f.names, f.ring) == ({(0, -1): 2, (2, 0): 4}, ("x", "y"), sm.ZZ)
    for array, expected in zip(f.to_arrays(), ([[0, -1], [2, 0]], [2, 4])):
        assert (array.dtype, array.tolist()) == (np.int64, expected)
        array[:] = 9
    assert f == {(0, -1): 2, (2, 0): 4}
    assert S.from_arrays(np.asfortranarray([[1, 2], [3, 4]]), np.array([8, 7]), sm.GF(7)) == {
        (1, 2): 1
    }
    assert S.from_arrays(np.arange(2), np.array([2**64 - 1, 1], np.uint64)).to_dict() == {
        0: 2**64 - 1,
        1: 1,
    }
    assert S.from_arrays(np.array([1, 1]), np.array([2**63 - 1] * 2)).to_dict() == {1: 2**64 - 2}
    wide = S.from_arrays([[2**63], [-1]], [-1, Fraction(2**63, 3)])
    assert [a.tolist() for a in wide.to_arrays()] == [[[-1], [2**63]], [Fraction(2**63, 3), -1]]
    assert [a.shape for a in (f - f).to_arrays()] == [(0, 2), (0,)]
    assert S.from_arrays([], [], names="x y").nvars == 2


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda f: f(1), TypeError, "1 values do not fit 2 variables"),
        (lambda f: f(1, 2, 3), TypeError, "3 values do not fit 2 variables"),
        (lambda f: f(1, x=2), TypeError, "'x' was given two values"),
        (lambda f: f(q=2), ValueError, r"'q' is not one of the variables \('x', 'y'\)"),
        (lambda f: f(0.5, 1), TypeError, r"Fraction\(1, 2\), not the float 0.5"),
        (lambda f: f(1, 0), ZeroDivisionError, "0 has no inverse"),
        (lambda f: f.degree(2), ValueError, "no variable 2 among 2"),
        (lambda f: f.degree(z), ValueError, "'z' is not one of"),
        (lambda f: f.degree(2 * x), TypeError, "a name, a position or a generator"),
        (lambda f: f.diff(f), TypeError, "a name, a position or a generator"),
        (lambda f: f.diff(), TypeError, "which of the 2 variables"),
        (lambda f: S(f.to_dict()).diff("x"), ValueError, "no names.*names="),
        (lambda f: f / 0, ZeroDivisionError, "divided by zero"),
        (lambda f: S(f, sm.GF(7)) / 14, ZeroDivisionError, r"no inverse in GF\(7\)"),
        (lambda f: f / 2.0, TypeError, "unsupported operand"),
        (lambda f: f**-1, ValueError, "single term.*not 2 terms"),
        (lambda f: (f - f) ** -1, ZeroDivisionError, "0 has no inverse"),
        (lambda f: f**0.5, TypeError, "power must be an integer"),
        (lambda f: f * "x + 1", TypeError, r"sympy.sympify\('x \+ 1'\).*sm.gens"),
        (lambda f: "x" + f, TypeError, "sympify.*sm.gens"),
        (lambda f: S("x + 1"), TypeError, "sympify.*sm.gens"),
        (lambda f: sm.mul("x", "y"), TypeError, "sympify.*sm.gens"),
        (lambda f: x * f, TypeError, "from_host"),
        (lambda f: f + sympy.Poly(x), TypeError, "from_host"),
        (lambda f: f.to_host(sympy.ZZ), TypeError, "polynomial ring such as"),
        (lambda f: f.to_host(), ValueError, "pass a ring"),
        (lambda f: f.to_host(sympy.ZZ[z]), ValueError, r"lacks \('x', 'y'\)"),
        (lambda f: sympy.sympify(S(f.to_dict())), sympy.SympifyError, "names="),
        (lambda f: S(f, names="x"), ValueError, "do not fit keys in 2 variables"),
        (lambda f: S(f, sympy.RR), TypeError, "ring must be.*RealField"),
        (lambda f: sm.gens("x y x"), ValueError, "'x' is given twice"),
        (lambda f: sm.gens(["x", x]), ValueError, "'x' is given twice"),
        (lambda f: sm.gens(["x", ""]), ValueError, "empty"),
        (lambda f: sm.gens(["x", 1]), TypeError, "must be a string, not the int"),
        (lambda f: sm.gens(3), TypeError, "names must be"),
        (lambda f: sm.gens("x:999999999999"), ValueError, "from 1 to"),
        (lambda f: sm.add_all(f), TypeError, "sequence of polynomials"),
        (lambda f: S.from_arrays(np.ones((1, 2)), [1]), TypeError, "exponents.*float64"),
        (lambda f: S.from_arrays([[1]], [0.5]), TypeError, "coefficient.*float"),
        (lambda f: S.from_arrays([[1], [2]], [1]), ValueError, "2 exponents came with 1"),
        (lambda f: S.from_arrays([[[1]]], [1]), ValueError, "a row for each term"),
        (lambda f: S.from_arrays([[1], [1, 2]], [1, 1]), TypeError, "exponent.*list"),
        (lambda f: S.from_arrays([[1]], [[1, 2]]), ValueError, "ring=GF"),
        (lambda f: object.__new__(S) + 1, TypeError, "never initialized"),
    ],
)
def test_bad_input_says_what_to_type(call, error, cause):
    f = S({(1, 0): 1, (0, -1): 2}, names="x y")
    with pytest.raises(error, match=cause):
        call(f)
    assert f.to_dict() == {(0, -1): 2, (1, 0): 1}
