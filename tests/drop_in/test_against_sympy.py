"""Each patched entry point against unpatched SymPy, on seeded calls and on whole programs."""

from itertools import count

import pytest
import sympy
from sympy import GF, QQ, ZZ, Add, Matrix, Mul, O, Poly, ring, symbols
from sympy.polys.matrices import DomainMatrix
from sympy.polys.orderings import ProductOrder, grlex, ilex
from sympy.polys.ring_series import rs_series

import sympy_sparsemul as sm
from benchmarks.jobs import JOBS
from sympy_sparsemul.hosts.sympy.patches import EXPANSION, OPERATORS
from tests.fuzz.patches import KINDS, check_kind, outcome
from tests.hosts.domains import x, y, z

ENTRY_POINTS = {entry_point.name: entry_point for entry_point in OPERATORS + EXPANSION}
SMALL = {
    "poly_of_expr": (3, 6),
    "discriminant": (4,),
    "resultant": (5, 2),
    "determinant": (3,),
    "matrix_det": (4,),
    "cancel": (4,),
    "fractions": (3,),
    "ring_series": (8,),
    "compose": (12,),
    "expand_mixed": (2,),
    "many_symbols": (20,),
    "repeated": (9,),
}


def assert_as_in_sympy(*calls, min_pairs=0):
    expected = list(map(outcome, calls))
    with sm.patched(min_pairs=min_pairs, expand=True):
        assert list(map(outcome, calls)) == expected


def test_every_entry_point_has_its_calls():
    assert sorted(name for _, names in KINDS.values() for name in names) == sorted(ENTRY_POINTS)


@pytest.mark.parametrize("kind", KINDS)
def test_seeded_calls(kind):
    before = {name: ENTRY_POINTS[name].served for name in KINDS[kind][1]}
    for number in count():
        check_kind(kind, number)
        idle = [name for name, served in before.items() if ENTRY_POINTS[name].served < served + 3]
        if number >= 5 and not idle:
            break
        assert number < 40, f"{idle} served too few calls"


@pytest.mark.parametrize("name", JOBS)
def test_whole_programs(name):
    assert_as_in_sympy(lambda: JOBS[name](*SMALL[name])(), min_pairs=None)


@pytest.mark.parametrize("domain", [ZZ, QQ, GF(101)], ids=str)
def test_a_long_division_goes_to_the_engine_if_it_is_exact(domain, engine_calls):
    _, u = ring("u", domain)
    g = sum((k % 7 + 1) * u**k for k in range(600))
    f = sm.mul(g, g + 1)
    engine_calls.clear()
    with sm.patched():
        assert f.div(g) == (g + 1, 0) and engine_calls
        assert (f + u).div(g) == (g + 1, u) and (f + u) % g == u


def test_orders_that_have_ties_or_are_local_stay_with_sympy():
    for order in (ProductOrder((grlex, lambda key: key[:1])), ilex):
        _, u, v = ring("u v", QQ, order)
        g = u**2 + u * v + u + 1
        assert_as_in_sympy(lambda g=g, u=u, v=v: (g * (u * v + u + v**2)).div(g))


def test_exponents_and_coefficients_at_the_edge_of_a_word():
    _, u, v = ring("u v", ZZ)
    for n in (2**61, 2**62 - 1, 2**62, 2**63):
        f, g = sum(n * u**k for k in range(40)), u * v**n - n * u - 1
        calls = [lambda f=f: f * f, lambda f=f, g=g: (f * g * g).div(g), lambda g=g: g * g * g]
        calls += [lambda n=n: (u**5).div(u - v**n), lambda f=f, n=n: f.evaluate(u, -n)]
        assert_as_in_sympy(*calls, min_pairs=None)


def test_series_whose_exponents_are_sympys_numbers():
    exprs = sympy.log(1 + x), sympy.exp(x * y + x**2), sympy.sin(x) / (1 + sympy.cos(x))
    assert_as_in_sympy(*[lambda expr=expr: rs_series(expr, x, 5).as_expr() for expr in exprs])


def test_sympys_own_signs_and_scales_are_kept():
    f, g, h = Poly(x + y, x, y), Poly(x**3 + y * x + 1, x, y), Poly(y * x**3 + x**2 + 1, modulus=3)
    assert_as_in_sympy(lambda: f.resultant(g), lambda: g.resultant(f), h.discriminant)


def test_a_determinant_that_sympy_leaves_uncancelled():
    matrix = sympy.diag(Matrix([[x - y, 1, 0], [1, 1, 1], [0, 1, 1]]), 1)
    assert matrix.det() == (y - x) / (x - y)
    assert_as_in_sympy(matrix.det)


def test_a_determinant_keeps_logarithms_that_could_cancel():
    p, q = symbols("p q", positive=True)
    hidden = x * (sympy.log(p * q) - sympy.log(p) - sympy.log(q) + 1)
    assert_as_in_sympy(lambda: Matrix([[1, 1, 0], [1, hidden, 1], [0, 1, 2]])._eval_det_bareiss())


@pytest.mark.parametrize("method", ["reference", "dense"])
def test_a_forced_method_does_not_make_other_work_fail(method):
    host, u, v = ring("u v", ZZ)
    g, wide = u**10**9 + v + 1, (x**10**9 + sympy.I * y + 1) ** 2
    f, matrix = g * g, DomainMatrix([[g, u, v], [u, v, g], [v, g, g]], (3, 3), host.to_domain())
    calls = [lambda: f.div(g), matrix.det, lambda: f.compose(v, g), lambda: wide.expand(log=False)]
    with sm.options(method=method):
        assert_as_in_sympy(*calls)


def test_an_unevaluated_term_survives_a_product_with_one():
    expr = (1 - x + 4 * y) * Add(Mul(x, x, evaluate=False), 2 * x, y)
    assert_as_in_sympy(lambda: sympy.expand(expr, deep=False))


@pytest.mark.parametrize("odd", [0.5 * x, 1 / (x + 1), O(x**7), sympy.sqrt(x + y)], ids=str)
def test_an_awkward_term_does_not_keep_a_product_from_the_engine(odd, engine_calls):
    f, g = sympy.expand((x + y + 1) ** 3), sympy.expand((x - z + 2) ** 3)
    exprs = [f * g + odd, f * g * odd] + [(f + odd) * g] * (not odd.has(sympy.Float))
    for expr in exprs[:: 2 if odd.is_Order else 1]:
        engine_calls.clear()
        assert_as_in_sympy(lambda expr=expr: sympy.expand(expr), min_pairs=None)
        assert engine_calls


def test_a_poly_is_made_without_the_expanded_expression(spy):
    expected, products = Poly((x + 2 * y - z + 1) ** 6), spy(Mul, "_from_args")
    expr = (x + 2 * y - z + 1) ** 6
    products.clear()
    sympy.core.cache.clear_cache()
    with sm.patched(expand=True):
        assert Poly(expr).rep == expected.rep
    assert not products


@pytest.mark.parametrize("number", [1, sympy.I], ids=str)
def test_an_expr_is_built_without_an_exponent_for_every_symbol(number, spy):
    unknowns = symbols("s:40")
    expr = (Add(*unknowns) + number) ** 2
    unpacked = spy(sm.engine.polynomial.Polynomial, "unpack")
    rows = spy(sm.packed.block.Block, "exponents")
    assert sm.expand(expr) == sympy.expand(expr)
    assert not any(f.terms > 100 for f, *_ in unpacked + rows)
