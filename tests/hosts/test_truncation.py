"""``below`` in the types of SymPy and python-flint."""

import random

import flint
import pytest
import sympy
from sympy import ZZ, Eq, Matrix, O, Piecewise, Poly, Rational, expand, pi, sin, sqrt

import sympy_sparsemul as sm
from sympy_sparsemul.engine.operations import algebras
from tests.hosts.domains import (
    CASES,
    GENERIC,
    a,
    as_element,
    as_poly,
    assert_identical,
    random_terms,
    x,
    y,
    z,
)
from tests.oracles import dropped

DOMAINS = {name: CASES[name].domain for name in ("ZZ", "QQ", "GF(7)", "GF(2^8)", "QQ_I", "ZZ[a]")}


@pytest.mark.parametrize("kind", [as_element, as_poly])
@pytest.mark.parametrize("name", [*DOMAINS, "EX", "QQ(a)", "RR"])
def test_each_operation(name, kind):
    domain, rng = (DOMAINS | GENERIC)[name], random.Random(name)
    terms = [random_terms(domain, 2, rng, 3, 2) | {(1, 0): domain.one} for _ in "fg"]
    f, g = (kind(each, domain, (x, y)) for each in terms)
    for below, positions in [(4, 4), ({y: 2, ("x", 1): 5}, {1: 2, (0, 1): 5})]:

        def cut(h, positions=positions):
            return kind(
                dropped(h.rep.to_dict() if kind is as_poly else h, positions), domain, (x, y)
            )

        assert_identical(sm.mul(f, g, below=below), cut(f * g))
        assert_identical(sm.dot([f, g], [g, g], below=below), cut(f * g + g * g))
        assert_identical(sm.prod([f, g, f], below=below), cut(f * g * f))
        assert_identical(sm.power(f, 3, below=below), cut(f**3))
        assert_identical(sm.compose(f, {x: g}, below=below), cut(sm.compose(f, {x: g})))
        assert sm.verify(f, g, cut(f * g), below=below)
        assert not sm.verify(f, g, cut(f * g) + 1, below=below)
        kept = cut(f * g)
        count = len(kept.rep.to_dict() if kind is as_poly else kept)
        assert sm.estimate_terms(f, g, below=below) == count
        assert sm.explain(f, g, below=below).estimated_terms == count
    with pytest.raises(ValueError, match="not one of the variables"):
        sm.mul(f, g, below={z: 2})


def test_a_coefficient_counts_only_where_it_is_named():
    f = Poly(a * x + a + 1, x, domain=ZZ[a])
    assert sm.mul(f, f, below=1) == Poly((a + 1) ** 2, x)
    assert sm.mul(f, f, below={a: 2}) == Poly(2 * a * x + 2 * a + 1, x)


def test_a_dense_poly_is_not_refused_for_the_terms_that_are_dropped():
    assert sm.power(Poly(x + 1), 10**12, below=2) == Poly(10**12 * x + 1)


@pytest.mark.parametrize("c", [2, sqrt(2) + sqrt(3), sin(x), pi, x**a, 0.5, 1 / (x + 1)], ids=str)
def test_what_is_no_power_of_a_symbol_is_a_coefficient(c):
    expr, expected = (1 + c * x + y) ** 3, expand(1 + 3 * c * x + 3 * y)
    if expand(c * x) == c * x and not expand(c**2).is_Add:
        assert sm.expand(expr, below=2) == expected
    assert sm.expand((1 + c * y) * (1 + y + z), below={y: 2}) == expand(
        1 + z + y + c * y + c * y * z
    )
    assert sm.mul(1 + c * y, 1 + y, below={"y": 2}) == expand(1 + y + c * y)


def test_roots_and_negative_powers_count_as_they_are():
    expr = (sqrt(x) + y / x + 1) ** 4 * (1 + x ** Rational(-3, 2))

    def degree(term):
        powers = term.as_powers_dict()
        return powers[x] + powers[y]

    expected = sum(term for term in expand(expr).args if degree(term) < 1)
    assert sm.expand(expr, below=1) == sm.expand(expr, below=1, log=False) == expected
    assert sm.mul(*expr.args, below=1) == expected


def test_containers_orders_and_absent_symbols():
    cube = (1 + x) ** 3
    assert sm.expand(Matrix([cube, y]), below={x: 2}) == Matrix([1 + 3 * x, y])
    assert sm.expand(Eq(cube, y**2), below=2) == Eq(1 + 3 * x, 0)
    assert sm.expand(Piecewise((cube, y > 0), (x**2, True)), below=2) == Piecewise(
        (1 + 3 * x, y > 0), (0, True)
    )
    assert sm.expand(cube + O(y**5), below={x: 1}) == 1 + O(y**5)
    assert sm.expand(cube, below={z: 1}) == expand(cube) and sm.expand(x + x**2, below=2) == x
    assert sm.expand((1 + sin(x)) ** 5, below={sin(x): 2}) == 1 + 5 * sin(x)
    for below, words in [({"z": 1}, "not one of the variables"), ({x + 1: 1}, "needs a symbol")]:
        with pytest.raises(ValueError, match=words):
            sm.expand(cube, below=below)
    with pytest.raises(TypeError, match="did you mean 'below'"):
        sm.expand(cube, belov=1)


def test_expressions_are_truncated_on_the_way():
    assert sm.expand((1 + x) ** 10**9 / x, below=1) == 1 / x + 10**9
    assert sm.mul((1 + x) ** 10**9, 1 - x, below=2) == 1 + (10**9 - 1) * x


def test_a_shared_part_is_evaluated_once(spy):
    g, (ring, s, t) = x * y, sympy.ring("x y", sympy.QQ)
    expected = s * t
    for _ in range(14):
        g = y * (2 * g + g**2) / 3
        expected = ring(dropped(t * (2 * expected + expected**2) / 3, {0: 4}))
    powers = spy(algebras, "power_below")
    assert sm.expand(g, below={x: 4}) == expected.as_expr()
    assert len(powers) <= 3 * 14


def test_python_flint():
    context = flint.fmpz_mpoly_ctx.get(("u", "v"))
    u, v = context.gens()
    f = (u + v + 1) ** 5
    assert sm.mul(f, f, below={"u": 2, (0, 1): 4}).to_dict() == dropped(
        (f * f).to_dict(), {0: 2, (0, 1): 4}
    )
