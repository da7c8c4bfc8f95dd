"""``compose`` on dicts and ``SparsePoly``."""

from fractions import Fraction

import pytest

import sympy_sparsemul as sm
from benchmarks import workloads
from benchmarks.peers import flint_polynomials, require_equal
from tests.samples import METHODS, RINGS

x, y, z = sm.gens("x y z")
HUGE = 10**18

CASES = {
    "full": lambda: [workloads.simplex(3, 5, 8)[0], *workloads.simplex(3, 2, 4), x + y + z],
    "a long shift": lambda: [sum(k * x**k for k in range(70)), x + 1, y, z],
    "cancellation": lambda: [(x - y) ** 9 + z, x + y + z + 1, x + y + z, z - x],
    "a zero, a number and a monomial": lambda: [(x + y + z + 2) ** 4, x - x, x - x + 3, -2 * x * y],
    "gaps": lambda: [x**40 * y + y**17 + z**3 * x**5, y + 1, z**2 - 1, x - y],
    "a constant": lambda: [x - x + 5, x + y, y, z],
}


@pytest.mark.parametrize("name", CASES)
def test_each_method(target, name):
    f, *images = operands = list(map(sm.SparsePoly, CASES[name]()))
    outer, *inner = flint_polynomials([each.to_dict() for each in operands])
    for method in METHODS:
        require_equal(sm.compose(f, images, method=method, seed=1), outer.compose(*inner))


@pytest.mark.parametrize("method", METHODS)
def test_some_variables_and_all_at_once(method):
    f = x**2 * y + z * x
    assert sm.compose(f, {"x": y + 1, 1: x - z}, method=method) == (y + 1) ** 2 * (x - z) + z * (
        y + 1
    )
    assert sm.compose(f, {"x": y**-1 + z / 2}, method=method) == f(x=y**-1 + z / 2)
    assert sm.compose(f, {"z": x + y**-1}, method=method) == x**2 * y + x**2 + x / y
    assert sm.compose(f, {}, method=method) == f


def test_the_variables_and_the_ring_of_the_result():
    (t,) = sm.gens("t")
    assert (x * y + z)(t, t + 1, 2).names == ("t",)
    assert (x * y + z)(x=t + 1).names == ("x", "y", "z", "t")
    assert (x / 2 + y + z)(t, t, t).ring == sm.QQ
    assert sm.compose(t**2 + 1, x + y) == (x + y) ** 2 + 1
    assert sm.compose(x * y + z, [1, 2, Fraction(1, 2)]) == Fraction(5, 2)
    assert sm.compose({2: 1, 0: 1}, [{(1, 0): 1, (0, 1): 1}], ring=sm.GF(2)) == {
        (0, 0): 1,
        (0, 2): 1,
        (2, 0): 1,
    }
    u, v = sm.gens("u v", RINGS["GF(9)"])
    assert (u * v)(u=v + 1, v=(0, 1)) == sm.SparsePoly({(0, 1): (0, 1), (0, 0): (0, 1)}, u.ring)
    assert type(sm.compose(u * v, [{1: (0, 1)}, {1: (0, 1)}])) is sm.SparsePoly


def test_huge_and_negative_exponents():
    assert (x**HUGE + y)(x=-y * z, y=z + 1) == (y * z) ** HUGE + z + 1
    assert (x**-2 * y)(x=y * z) == y**-1 * z**-2
    assert (x**-1 / 1)(x=2 * y) == y**-1 / 2
    for image in (y + 1, 2 * y):
        with pytest.raises(sm.TooLargeError):
            (x**HUGE)(x=image)
    for image in (y + 1, 2 * y, y - y):
        with pytest.raises(ValueError, match="negative exponent needs a single term"):
            (x**-1)(x=image)


@pytest.mark.parametrize(
    "images, error, words",
    [
        ([x, y], ValueError, "2 images do not fit 3 variables"),
        ({"w": x}, ValueError, "not one of the variables"),
        ({"x": y, 0: z}, ValueError, "two images"),
        ({"x": 0.5}, TypeError, "is not a polynomial"),
        ("xyz", TypeError, "images must be a sequence"),
        ([x, sm.gens("x", sm.GF(5))[0], sm.gens("x", sm.GF(7))[0]], ValueError, "no common ring"),
    ],
)
def test_bad_input(images, error, words):
    with pytest.raises(error, match=words):
        sm.compose(x * y + z, images)
