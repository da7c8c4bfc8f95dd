"""``resultant`` and ``discriminant`` on dicts and ``SparsePoly``, beside FLINT."""

import pytest

import sympy_sparsemul as sm
from benchmarks import workloads
from benchmarks.peers import flint_polynomials, require_equal
from tests.fuzz.oracle import flint_discriminant, flint_resultant
from tests.samples import METHODS

x, y, z = sm.gens("x y z")
HUGE = 10**18

PAIRS = {
    "full": lambda: map(sm.SparsePoly, workloads.simplex(3, 5, 20)),
    "odd and rising degrees": lambda: (x + 2, x**3 + y),
    "a common factor": lambda: ((x * y + z) * (x**2 + 3), (x * y + z) * (x - z)),
    "degrees that drop by several": lambda: (x**8 + y * x**4 + z, x**6 + z * x**2 + y),
    "a leading coefficient with roots of unity": lambda: ((y**128 - 1) * x**2 + z, (y - 1) * x + 1),
    "far degrees": lambda: (y * x**90 + x**41 + z, (y + 2) * x**2 + x + 1),
    "a constant in the variable": lambda: (y + z, x**3 + 1),
    "an absent variable": lambda: (y + z, y - 1),
    "zero": lambda: (x - x, x + y),
}


@pytest.mark.parametrize("name", PAIRS)
def test_each_method(target, name):
    f, g = PAIRS[name]()
    b, a = flint_polynomials([g.to_dict(), f.to_dict()])
    discriminant = flint_discriminant(g.to_dict(), sm.ZZ, 3)
    for method in METHODS:
        require_equal(sm.resultant(f, g, 0, method=method, seed=1), a.resultant(b, 0))
        require_equal(sm.resultant(g, f, 2, method=method, seed=1), b.resultant(a, 2))
        assert sm.discriminant(g, 0, method=method, seed=1) == discriminant


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("n", [2, 3, 7, 12])
def test_leading_coefficients_that_vanish_in_the_ring(n, method):
    """Those of the operands set the degrees, and that of the derivative does not."""
    ring = sm.Zmod(n)
    f = sm.SparsePoly(n * x**15 + (y + 2) * x**n + x**2 * z + y * x + 1, ring).to_dict()
    g = sm.SparsePoly(n * y * x**5 + (6 * z + 6 * y + 6) * x**3 + x * y + z, ring).to_dict()
    keywords = {"ring": ring, "method": method, "seed": 1}
    assert sm.resultant(f, g, 0, **keywords) == flint_resultant(f, g, ring, 3)
    assert sm.discriminant(f, 0, **keywords) == flint_discriminant(f, ring, 3)


def test_the_general_discriminant_of_degree_seven():
    t, *c = sm.gens("t c:8")
    f = sum(each * t**k for k, each in enumerate(c))
    result = sm.discriminant(f, "t")
    assert len(result) == 1103 and result.names == f.names
    require_equal(result, flint_polynomials([f.to_dict()])[0].discriminant(0))


def test_huge_degrees():
    assert sm.resultant(x**HUGE - y, x**2 + x + 1, x) == y**2 + y + 1
    assert sm.resultant(x**HUGE - y, x - z, x) == z**HUGE - y
    assert sm.resultant(x**HUGE - y, x ** (HUGE - 1) - z, x) == z**HUGE - y ** (HUGE - 1)
    for g in (x - 2, x - z - 1, x**HUGE + z):
        with pytest.raises(sm.TooLargeError):
            sm.resultant(x**HUGE - y, g, x)
    with pytest.raises(sm.TooLargeError, match="degrees are too high"):
        sm.resultant(x**HUGE - y, x - z, x, method="interpolate")


def test_the_variable():
    f, g = x**2 - y, y * z - x
    assert sm.resultant(f, g, y) == sm.resultant(f, g, "y") == sm.resultant(f, g, 1) == x - x**2 * z
    assert sm.resultant({2: 1, 0: -2}, {1: 1, 0: -3}, 0) == {0: 7}
    assert sm.resultant({}, {}, 0) == sm.discriminant({}, 0) == {}
    assert sm.resultant(x - y**-1, x + y, x) == y + y**-1
    for variable, error, words in [
        ("w", ValueError, "not one of the variables"),
        (3, ValueError, "no variable 3"),
        (x + 1, TypeError, "must be a name, a position or a generator"),
    ]:
        with pytest.raises(error, match=words):
            sm.resultant(f, g, variable)
    with pytest.raises(ValueError, match="negative exponent"):
        sm.discriminant(x + x**-1, x)
