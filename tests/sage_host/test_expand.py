"""``expand`` against the symbolic ring's own."""

from random import Random

import pytest

import sage_interface as si
import sympy_sparsemul as sm
from tests.sage_host.grid import METHODS
from tests.sage_host.session import sage

QQ, SR, ZZ = sage.QQ, sage.SR, sage.ZZ
x, y, z = SR.var("x, y, z")


def assert_expands(expression, **keywords):
    result, expected = si.expand(expression, **keywords), expression.expand()
    assert result.parent() is SR
    assert (result - expected).is_trivial_zero()
    assert str(result) == str(expected)


def random_expression(rng, depth):
    if not depth:
        return rng.choice([x, y, z, x**5, SR(rng.randint(-9, 9)), SR(QQ(rng.randint(1, 9)) / 7)])
    a, b, c = (random_expression(rng, depth - 1) for _ in range(3))
    return rng.choice([a + b - c, a * b + c, (a + b) ** 2, (a + c) * (b - c)])


@pytest.mark.parametrize("method", METHODS)
def test_random_polynomial_expressions(method):
    for seed in range(25):
        assert_expands(random_expression(Random(seed), 3), method=method)


def test_many_collisions():
    assert_expands((1 + x + y + z) ** 8 * ((1 + x + y + z) ** 8 + 1))


def test_a_product_that_telescopes():
    n = 3000
    expression = SR(ZZ["x"]([1] * n)).expand() * (x - 1) * (x**n + 1)
    assert str(si.expand(expression)) == f"x^{2 * n} - 1"


@pytest.mark.parametrize(
    "expression",
    [SR(0), SR(3), x, (x + 1) ** 2 - x**2 - 2 * x - 1, (x**10**30 + y) * (x**10**30 - y)],
    ids=str,
)
def test_edge_cases(expression):
    assert_expands(expression, method="interpolate")


def test_deep_nesting():
    expression = x
    for i in range(600):
        expression = expression * y + i
    assert_expands(expression, method="classical")


@pytest.mark.parametrize(
    "expression",
    [
        (sage.sin(x) + 1) ** 3,
        (x + 1 / y) ** 3,
        (x + 1) ** y,
        (x + sage.sqrt(SR(2))) ** 3,
        (x + sage.pi) ** 2,
        (x + 0.5) ** 2,
        (x + 1) ** 2 == y,
    ],
    ids=str,
)
def test_other_expressions_are_left_to_sage(expression):
    assert str(si.expand(expression)) == str(expression.expand())
    with pytest.raises(ValueError, match="needs a polynomial"):
        si.expand(expression, method="dense")


def test_what_is_expanded_already_and_what_cannot_be():
    f = ZZ["t"].gen() + 1
    assert si.expand(f) is f and si.expand(ZZ(3)) == 3
    with pytest.raises(TypeError, match="symbolic ring"):
        si.expand("x")
    with pytest.raises(sm.TooLargeError):
        si.expand((x + y + 1) ** 10**9)
    with pytest.raises(sm.TooLargeError):
        si.expand((x + 1) ** 10**9)


@pytest.mark.parametrize("wrap", [lambda e: e + 0.5, lambda e: e * sage.sin(x), lambda e: e == y])
def test_max_memory_holds_where_sage_expands(wrap):
    with pytest.raises(sm.TooLargeError):
        si.expand(wrap((x + y + 1) ** 40), max_memory=100_000)
    small = wrap((1 + x + x**2 + x**3) ** 9)
    assert str(si.expand(small, max_memory=100_000)) == str(small.expand())
