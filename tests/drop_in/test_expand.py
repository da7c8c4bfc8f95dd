"""``expand`` and ``Expr`` operands against ``sympy.expand``. Equality of Expr is structural."""

from fractions import Fraction
from random import Random

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Add, Eq, I, Matrix, Mul, Pow, Rational, Symbol, cos, exp, log, sin, sqrt

import sympy_sparsemul as sm
from sympy_sparsemul.runtime.run import Run
from tests.drop_in.expressions import AWKWARD, FAMILIES, random_expr, x, y, z
from tests.hosts.domains import METHODS, seeded

seeds = st.integers(0, 2**32)


@pytest.mark.parametrize("family", FAMILIES)
@seeded(8)
@given(seed=seeds)
def test_the_engine_gives_the_structure_of_sympy(family, seed):
    expr = random_expr(FAMILIES[family], Random(seed), depth=1 + seed % 2)
    # This method raises where SymPy would take over.
    assert sm.expand(expr, method="interpolate", seed=seed) == sympy.expand(expr)


@pytest.mark.parametrize("leaf", AWKWARD, ids=str)
def test_awkward_factors(leaf):
    expr = (leaf + x + sqrt(2)) ** 2 * (leaf / y - sympy.Function("f")(x))
    assert sm.expand(expr, method="classical") == sympy.expand(expr)


@pytest.mark.parametrize(
    "expr",
    [
        Add(x, x, evaluate=False),
        Add(x, x, Mul(2, x + 1, evaluate=False), evaluate=False),
        Mul(x, x, 2, 3, Add(y, y, 0, evaluate=False), evaluate=False),
        Mul(Pow(x, 1, evaluate=False), x + 1, evaluate=False),
        Pow(x + 1, 2) + Pow(2, 3, evaluate=False),
        Pow(x + 1, 2) * Pow(4, Rational(1, 2), evaluate=False),
        (exp(I * sympy.pi / 3) + exp(-I * sympy.pi / 3)) ** 2,
        (1 + I) ** 1001,
        (x + 1) * (x - 1) - x**2 + 1,
        (x + 1) * (x - 1) + 1,
        (x + 1) ** 2 * (1 + x + sympy.O(x**2)),
        sympy.S.Half,
        sin((x + 1) ** 2),
        Eq((x + 1) ** 2, y),
        Matrix([(x + 1) ** 2]),
        "(x + 1)**2",
        7,
    ],
    ids=str,
)
def test_unusual_input(expr):
    assert sm.expand(expr, method="classical") == sympy.expand(expr)


@pytest.mark.parametrize(
    "hints",
    [{"trig": True}, {"modulus": 3}, {"deep": False}, {"multinomial": False}, {"complex": True}],
    ids=str,
)
def test_hints_go_to_sympy(hints):
    expr = (sin(x + y) + 4) * (x + (y + 1) ** 2)
    expected = sympy.expand(expr, **hints)
    assert expected != sympy.expand(expr)
    assert sm.expand(expr, threads=1, **hints) == expected
    with sm.patched(min_pairs=0, expand=True):
        assert sympy.expand(expr, **hints) == expected


def test_evaluation_settings_are_respected():
    expr = (x + 1) ** 2 * (y + 2)
    with sympy.core.parameters.distribute(False):
        assert sm.expand(expr, method="classical") == sympy.expand(expr)


def test_a_forced_method_runs_or_raises():
    with pytest.raises(ValueError, match=r"cannot run over expressions with 0\.5"):
        sm.expand((x + 0.5) ** 2, method="dense")
    with pytest.raises(ValueError, match="unknown method"):
        sm.expand(x, method="quick")
    with pytest.raises(sm.TooLargeError):
        sm.expand((x + y + z + 1) ** 10**9)


def test_a_product_far_beyond_sympy():
    expr = Mul(1 - x, *[1 + x ** (2**k) for k in range(12)]) * (1 + x**10**30)
    assert sm.expand(expr) == 1 - x**4096 + x**10**30 - x ** (10**30 + 4096)


def test_nesting_as_deep_as_sympy_allows():
    expr = x
    for _ in range(150):
        expr = x * (expr + 1)
    assert sm.expand(expr) == Add(*[x**k for k in range(1, 152)])


def test_all_steps_share_one_bound_on_the_error(monkeypatch):
    shares, error_bits = [], Run.error_bits

    def recorded(run):
        shares.append(error_bits(run))
        return shares[-1]

    monkeypatch.setattr(Run, "error_bits", recorded)
    expr = ((x + y + 1) ** 4 + (x - 1) * (z + 2)) ** 3 * (x + z)
    assert sm.expand(expr, method="interpolate", epsilon=1e-9) == sympy.expand(expr)
    assert len(shares) > 3
    assert sum(2.0**-bits for bits in shares) <= 1e-9


def test_the_patch_covers_expand_on_request(engine_calls):
    expr = (x + y + sin(z)) ** 6 * (x - I)
    expected = sympy.expand(expr)
    with sm.patched():
        assert sympy.expand(expr) == expected
    assert not engine_calls
    with sm.patched(expand=True):
        assert sympy.expand(x * (y + 1)) == x * y + x
        assert not engine_calls
        assert sympy.expand(expr) == expr.expand() == expected
    assert len(engine_calls) == 2


@pytest.mark.parametrize("family", FAMILIES)
@seeded(2)
@given(seed=seeds)
def test_expressions_as_operands(family, seed):
    rng = Random(seed)
    f, g = random_expr(FAMILIES[family], rng, depth=1), Add(*rng.sample(FAMILIES[family], 2))
    product, square = sympy.expand(f * g), sympy.expand(g**2)
    for method in ("auto", "classical", "interpolate"):
        assert sm.mul(f, g, method=method) == product
        assert sm.dot([f, g], [g, g], method=method) == product + square
        assert sm.prod([g, 2, f], method=method) == 2 * product
        assert sm.power(g, 2, method=method) == square
    assert sm.verify(f, g, product)
    assert not sm.verify(f, g, product + 1)
    assert sm.verify_dot([f, g], [g, g], product + square)


@pytest.mark.parametrize("method", METHODS)
def test_each_method(method):
    assert sm.mul(x / 2 + 1 / y, x - 1, method=method) == x**2 / 2 - x / 2 + x / y - 1 / y


@pytest.mark.parametrize("odd", [0.25, 1 / (x + 1), Symbol("A", commutative=False)], ids=str)
def test_operands_that_only_sympy_can_expand(odd):
    f, g = x + odd, y - odd
    product = sympy.expand(f * g)
    assert sm.mul(f, g, method="classical") == sm.prod([f, g]) == sm.dot([f], [g]) == product
    assert sm.power(f, 2) == sympy.expand(f**2)
    assert sm.verify(f, g, product)
    assert not sm.verify(f, g, product + x)
    assert sm.estimate_terms(f, g) == len(product.args)
    assert sm.explain(f, g).path == "generic"


def test_checks_know_the_algebraic_numbers():
    assert sm.verify(x + I, x - I, x**2 + 1)
    assert sm.verify(sqrt(2) * x + sqrt(3), sqrt(2) * x - sqrt(3), 2 * x**2 - 3)
    assert sm.verify_dot([], [], (sqrt(3) + I) * (sqrt(3) - I) - 4)
    assert not sm.verify(x + I, x + I, x**2 + 1)


def test_reports_and_conversions():
    assert sm.explain(x + cos(x), x - 1).path == "integer"
    assert sm.explain(x + I, x - 1).path == "algebraic"
    assert sm.estimate_terms(x + log(y), x - log(y)) == 2
    packed = sm.SparsePoly.from_host(x * (y + Fraction(1, 2)))
    assert packed.to_dict() == {(1, 0): Fraction(1, 2), (1, 1): 1}
    assert (packed**2).to_host(x / 2 + z) == sympy.expand((x * z + x / 2) ** 2)


@pytest.mark.parametrize("other", ["x", None, Eq(x, 1), Matrix([x])], ids=repr)
def test_non_polynomials_are_refused(other):
    with pytest.raises(TypeError, match="is not a polynomial"):
        sm.mul(x + 1, other)


@pytest.mark.parametrize("odd", [sympy.nan, sympy.zoo, sympy.oo, I, x + sympy.zoo * y], ids=str)
def test_arguments_that_have_no_order(odd):
    f = sympy.Function("F")
    expr = (x + f(odd) + f(1)) ** 6
    assert sm.expand(expr, method="dense") == sympy.expand(expr)
    assert sm.mul(f(odd) + x, f(1) + x, method="dense") == sympy.expand((f(odd) + x) * (f(1) + x))
