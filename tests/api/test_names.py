"""Names and generators: how they are given, how they meet, and the way back to a host."""

import pickle
from fractions import Fraction
from importlib.metadata import version

import flint
import pytest
import sympy
from sympy import GF, QQ, ZZ, Dummy, I, Poly, PurePoly, Symbol, exp, sin, sqrt

import sympy_sparsemul as sm
from tests.hosts.domains import CASES, a, assert_identical, x, y, z

S = sm.SparsePoly


def test_different_variables_are_different():
    assert S.from_host(x) != S.from_host(y)
    assert (S.from_host(x + 1) * S.from_host(y + 1)).to_host() == x * y + x + y + 1
    with pytest.raises(ValueError, match=r"lacks \('y',\)"):
        (S.from_host(x + 1) * S.from_host(y + 1)).to_host(x)


@pytest.mark.parametrize(
    ("given", "names"),
    [
        ("x y", ("x", "y")),
        (" x,y , z", ("x", "y", "z")),
        ("x:2 y3:5", ("x0", "x1", "y3", "y4")),
        (["a b", x], ("a b", "x")),
        ("t", ("t",)),
    ],
)
def test_ways_to_give_names(given, names):
    generators = sm.gens(given)
    assert [f.names for f in generators] == [names] * len(names)
    assert [f.degrees().index(1) for f in generators] == list(range(len(names)))
    assert S(3, names=given).to_dict() == {(0,) * len(names): 3}


def test_the_order_of_first_appearance():
    f, g = S({(1, 2): 1}, names="b a"), S({(3, 4): 1}, names="c b")
    assert ((f * g).names, (f * g).to_dict()) == (("b", "a", "c"), {(5, 2, 3): 1})
    assert ((g * f).names, (g * f).to_dict()) == (("c", "b", "a"), {(3, 5, 2): 1})
    assert (S({2: 1}, names="b") * f).to_dict() == {(3, 2): 1}
    assert (S({2: 1}, names="b") ** 2).to_dict() == {4: 1}
    assert S(f, names="p q").names == ("p", "q")
    assert S({1: 1}).names is None


@pytest.mark.parametrize("other", [Symbol("x", positive=True), Dummy("x"), Symbol("x", real=True)])
def test_generators_that_print_alike_stay_distinct(other):
    f = S(x + 1) * S(other - 1)
    for g in (f, pickle.loads(pickle.dumps(f))):
        assert g.nvars == 2
        assert sympy.sympify(g) == sympy.expand((x + 1) * (other - 1))
        assert sympy.sympify(g.diff(other)) == x + 1
        assert g == S(other - 1) * S(x + 1)
    assert S(x) != S(other)
    assert S(Dummy("x")) != S(Dummy("x"))


def test_a_name_stands_for_the_generator_that_prints_so():
    positive, (named,) = Symbol("x", positive=True), sm.gens("x")
    assert (named * S(positive)).to_host() == positive**2
    assert S(positive**2)(x=3) == 9
    with pytest.raises(ValueError, match="'x' fits 2 different generators"):
        named + S(positive + x)


def test_the_way_back_grows_with_the_polynomial():
    other = S(y * z + 1)
    assert_identical((S(Poly(x + 1)) * other / 2).to_host(), Poly((x + 1) * (y * z + 1) / 2))
    assert_identical((S(PurePoly(x)) ** 2).to_host(), PurePoly(x**2))
    assert_identical(S(Poly(a * x, x), sm.GF(5)).to_host(), Poly(a * x, x, domain=GF(5)[a]))
    assert_identical((S(Poly(a * x, x)) * S(y)).to_host(), Poly(a * x * y, x, y, domain=ZZ[a]))
    assert_identical((S(Poly(x + I)) / 2).to_host(), Poly((x + I) / 2, x))
    element = sympy.ring("x", ZZ, sympy.grevlex)[1]
    grown = sympy.ring("x y z", QQ, sympy.grevlex)[0]
    assert_identical((S(element) * other / 3).to_host(), grown(x * (y * z + 1) / 3))
    assert (S(x) * S(Poly(y, domain=QQ.algebraic_field(sqrt(2))))).to_host().as_expr() == x * y

    context = flint.fmpz_mpoly_ctx.get(("y", "x"), "deglex")
    f = S(context.gen(0) + 2)
    assert (f * f).to_host() == (context.gen(0) + 2) ** 2
    b, _, c = flint.fmpq_mpoly_ctx.get(("y", "x", "z"), "deglex").gens()
    assert (f * other / 2).to_host() == (b + 2) * (b * c + 1) / 2
    assert S(f, sm.GF(5)).to_host().context().modulus() == 5


@pytest.mark.parametrize(
    "factors",
    [
        (sqrt(x) + 1, x - sqrt(x)),
        (sin(x) + y, exp(x) - 1 / y),
        (x + I, x / 2 - I * y),
        (sqrt(2) * x + sqrt(3), x - sqrt(2)),
        (sympy.Integer(3), sympy.Rational(1, 2)),
    ],
    ids=str,
)
def test_expressions_come_back_as_sympy_expands_them(factors):
    product = S(factors[0]) * S(factors[1])
    assert product.to_host() == sympy.sympify(product) == sympy.expand(factors[0] * factors[1])


def test_into_a_ring_by_name_or_else_by_position():
    f = S({(2, 1): 3}, names="y x")
    ring, u, v, _ = sympy.ring("x y z", QQ)
    assert_identical(f.to_host(ring), 3 * u * v**2)
    assert_identical(f.to_host(ring.to_domain()), 3 * u * v**2)
    assert_identical(f.to_host(Poly(x, x, z)), Poly(3 * x**2 * z))
    assert_identical(f(x=1).to_host(Poly(y)), Poly(3 * y**2))
    assert f.to_host(sm.gens("x y")[0]).to_dict() == {(1, 2): 3}
    assert (f / 2).to_host(x + y) == 3 * x * y**2 / 2
    p, q = flint.nmod_mpoly_ctx.get(("x", "y"), modulus=2).gens()
    assert f.to_host(p.context()) == p * q**2


@pytest.mark.parametrize("name", ["GF(7)", "QQ_I", "QQ<cbrt(2)/3>", "ZZ[a]"])
def test_sympify_knows_the_numbers_of_a_host(name):
    domain = CASES[name].domain
    number = {"QQ_I": I / 2, "QQ<cbrt(2)/3>": sympy.cbrt(2), "ZZ[a]": a}.get(name, 2)
    assert sympy.sympify(S(Poly(number * x + 1, x, domain=domain))) == number * x + 1


def test_a_hosts_numbers_and_rings_are_accepted():
    assert S(Poly(x + 1)) == S({1: 1, 0: 1}, names="x")
    rings = [S({1: 3}, domain).ring for domain in (ZZ, QQ, GF(2), GF(9))]
    assert rings == [sm.ZZ, sm.QQ, sm.GF(2), sm.Zmod(9)]
    assert sm.mul({1: 1, 0: 1}, {1: 1, 0: 1}, ring=GF(2)) == {0: 1, 2: 1}
    (t,) = sm.gens("t", GF(2))
    assert (t + 1) ** 2 == t**2 + 1
    for product in (sympy.Rational(1, 2) * S(x), S(x) * sympy.Rational(1, 2)):
        assert (type(product), product[1,]) == (S, Fraction(1, 2))


def test_add_all_keeps_a_hosts_type():
    assert_identical(sm.add_all([Poly(x), Poly(y), 1]), Poly(x + y + 1))
    assert sm.add_all(x**k * (x - 1) for k in range(9)) == x**9 - 1
    assert_identical(sm.add_all([Poly(0.5 * x), Poly(x)]), Poly(1.5 * x))
    assert sm.add_all([]) == 0


def test_the_version_and_the_names_for_a_star_import():
    assert sm.__version__ == version("sympy-sparsemul")
    assert "gens" not in sm.__all__


def test_printing():
    p, q, r = sm.gens("alpha x12 rate")
    f = p**2 * q / 2 - r**-1 + 3
    assert str(f) == "1/2*alpha**2*x12 + 3 - rate**-1"
    latex = r"\frac{1}{2}\,\alpha^{2}\,x_{12} + 3 - \mathrm{rate}^{-1}"
    assert f._repr_latex_() == rf"$\displaystyle {latex}$"
    assert eval(repr(f), {**vars(sm), "Fraction": Fraction}).names == f.names
    assert str(S(Poly((x + 1) ** 2, x + 1, expand=False))) == "(x + 1)**2"


def test_a_notebook_gets_latex():
    from IPython.core.formatters import DisplayFormatter

    assert set(DisplayFormatter().format(sm.gens("x")[0])[0]) == {"text/plain", "text/latex"}


def test_a_name_is_escaped():
    f = sm.prod(sm.gens(["<b>", "a$b}\\", "new\nline", "a+b", "a_b_c"])) ** 2
    assert str(f) == r"'<b>'**2*'a$b}\\'**2*'new\nline'**2*'a+b'**2*a_b_c**2"
    latex = f._repr_latex_()
    assert not set("<>\n") & set(latex)
    assert r"\mathrm{a\$b\}\backslash }" in latex
    assert r"\mathrm{a\_b\_c}^{2}" in latex
    assert sympy.sympify(f).free_symbols == set(map(Symbol, f.names))


def test_long_polynomials_and_many_variables_print_shortened():
    xs = sm.gens("x:100")
    f = sum(xs) ** 2 + sm.prod(xs)
    for text in (str(f), repr(f), f._repr_latex_()):
        assert "5,039 more terms" in text
        assert len(text) < 1800
    assert "76 more" in str(sm.prod(xs))
