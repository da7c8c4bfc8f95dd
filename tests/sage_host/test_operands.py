"""Mixed parents, Sage's numbers, SparsePoly and bad input."""

from fractions import Fraction

import pytest
import sympy

import sage_interface as si
import sympy_sparsemul as sm
from sympy_sparsemul.rings import RingMismatchError
from tests.sage_host.grid import KINDS, METHODS, assert_same, base_ring
from tests.sage_host.session import sage

GF, QQ, ZZ, PolynomialRing = sage.GF, sage.QQ, sage.ZZ, sage.PolynomialRing


def sample(ring):
    return (sum(ring.gens()) + 2) ** 3 + ring.base_ring().gen()


MIXED = [
    (ZZ["x"], QQ["x"]),
    (ZZ["x"], PolynomialRing(GF(7), "x", sparse=True)),
    (ZZ["x"], ZZ["x, y"]),
    (QQ["y"], ZZ["x, y"]),
    (ZZ["x, y"], ZZ["y, x"]),
    (ZZ["x, y"], PolynomialRing(QQ, "x, y", order="lex")),
    (ZZ["x, y"], PolynomialRing(ZZ, "x, y", implementation="generic")),
    (QQ["a"], ZZ["a"]["x"]),
    (ZZ["x, y"], ZZ["x"]["y"]),
    (GF(3)["x"], GF(9, "a")["x"]),
    (sage.Zmod(12)["x"], sage.Zmod(4)["x"]),
    (QQ["x"], sage.LaurentPolynomialRing(ZZ, "x")),
    (ZZ["x, y"], sage.LaurentPolynomialRing(QQ, "x, y")),
    (ZZ["x, y"], sage.QuadraticField(2, "a")["x, y"]),
    (ZZ["x"], PolynomialRing(ZZ, "x", implementation="NTL")),
]


@pytest.mark.parametrize("rings", MIXED, ids=range(len(MIXED)))
def test_parents_meet_as_in_sage(rings):
    for f, g in (map(sample, rings), map(sample, reversed(rings))):
        for method in METHODS:
            assert_same(sm.mul(f, g, method=method), f * g)
        assert_same(si.prod([f, g, f]), f * g * f)
        assert si.verify(f, g, f * g)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "scalar", [3, ZZ(3), QQ(2) / 3, GF(5)(2), sage.QuadraticField(2, "a").gen()], ids=repr
)
def test_scalars(scalar, kind):
    f = sample(KINDS[kind](ZZ))
    for method in ("auto", "classical"):
        assert_same(si.mul(f, scalar, method=method), f * scalar)
        assert_same(si.mul(scalar, f, method=method), scalar * f)


def test_products_that_leave_the_polynomial_rings():
    x = QQ["x"].gen()
    for other in (1 / (x + 1), sage.SR.var("z") + 1, sage.PowerSeriesRing(QQ, "x")([1, 2], 5), 0.5):
        result = si.mul(x + 2, other)
        assert result.parent() is ((x + 2) * other).parent()
        assert bool(result == (x + 2) * other)


@pytest.mark.parametrize(
    "first, second",
    [(GF(5)["x"], GF(7)["x"]), (QQ["x"], GF(7)["x"]), (ZZ["x"], ZZ["y"])],
    ids=["fields", "QQ", "names"],
)
@pytest.mark.parametrize("method", ["auto", "dense"])
def test_parents_that_do_not_meet(first, second, method):
    with pytest.raises(RingMismatchError) as caught:
        si.mul(first.gen(), second.gen(), method=method)
    assert str(first) in str(caught.value) and str(second) in str(caught.value)


def test_bad_operands():
    x = ZZ["x"].gen()
    for f, g in (x, "x"), (None, x), (x, [1]), (ZZ(2), ZZ(3)), (x, ZZ), (sage.RR(1), sage.RR(2)):
        with pytest.raises(TypeError, match="is not a polynomial"):
            si.mul(f, g)
    with pytest.raises(TypeError, match="from_host"):
        si.mul(x, {1: 1})
    with pytest.raises(TypeError, match="ring= is for dicts"):
        sm.mul(x, x, ring=sm.QQ)
    with pytest.raises(ValueError, match="negative"):
        si.power(x, ZZ(-1))
    with pytest.raises(TypeError, match="must be an integer"):
        si.power(x, QQ(1) / 2)


def test_sage_numbers_as_keywords_and_powers():
    f = sample(ZZ["x, y"])
    keywords = {"method": "interpolate", "seed": ZZ(5), "threads": ZZ(2)}
    for epsilon in (sage.RealNumber("1e-30"), ZZ(2) ** -80, sage.RDF(1e-9)):
        assert si.mul(f, f, epsilon=epsilon, **keywords) == f * f
        assert si.explain(f, f, epsilon=epsilon, **keywords).error_bound == float(epsilon)
    assert si.mul(f, f, epsilon=ZZ(0)) == f * f
    assert si.power(f, ZZ(3)) == f**3
    for limit in (ZZ(10) ** 9, sage.RealNumber("1e9")):
        assert si.mul(f, f, max_memory=limit, **keywords) == f * f


def test_sage_numbers_in_dicts():
    f = {ZZ(2) ** 70: ZZ(3), ZZ(0): QQ(1) / 2}
    assert sm.mul(f, f) == {2**71: 9, 2**70: 3, 0: Fraction(1, 4)}
    g = {(ZZ(1), ZZ(-2)): ZZ(5), (0, ZZ(0)): 1}
    assert sm.power(g, ZZ(2), ring=sm.GF(ZZ(7))) == {(2, -4): 4, (1, -2): 3, (0, 0): 1}
    packed = sm.SparsePoly(g)
    assert ZZ(2) * packed == packed * ZZ(2) == packed + packed
    assert packed ** ZZ(2) == packed * packed and packed[ZZ(1), ZZ(-2)] == 5


def test_sage_numbers_beside_sympy():
    x = sympy.Symbol("x")
    assert sm.mul(x + 1, ZZ(3)) == 3 * x + 3
    assert sm.mul(QQ(1) / 2, x + 1) == x / 2 + sympy.S.Half
    assert sm.mul(sympy.Poly(x + 1), ZZ(3)) == sympy.Poly(3 * x + 3)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("base", ["ZZ", "QQ", "GF(2^127-1)", "givaro-3^2", "Q(cubic)", "ZZ[a]"])
def test_arithmetic_on_sparse_poly(base, kind):
    f = sample(KINDS[kind](base_ring(base)))
    packed = sm.SparsePoly.from_host(f)
    assert_same((packed**2 - packed).to_host(f), f**2 - f)
    assert_same((sm.SparsePoly(f) ** 2 - packed).to_host(), f**2 - f)
    assert_same(packed.to_host(f.parent()), f)
    assert_same(si.add_all([f, f, -f]), f)


def test_sparse_poly_keeps_sages_names():
    (x, y), (z, other_y) = ZZ["x, y"].gens(), ZZ["z, y"].gens()
    f = sm.SparsePoly(x + y) * sm.SparsePoly(z - other_y) / 2
    a, b, c = QQ["x, y, z"].gens()
    assert f.names == ("x", "y", "z")
    assert_same(f.to_host(), (a + b) * (c - b) / 2)
    assert_same(
        f.diff(other_y).to_host(QQ["z, y, x"]), QQ["z, y, x"](((a + b) * (c - b) / 2).derivative(b))
    )
    assert f(ZZ(2), QQ(1) / 3, 5) == Fraction(49, 9)
    assert f.degree(ZZ(1)) == f.degree(y) == 2
    assert sm.SparsePoly(ZZ["x"](3)).names == ("x",)
    tower = ZZ["a"]["x"]([0, [1, 1]])
    assert_same((sm.SparsePoly(tower) / 2).to_host(), QQ["a"]["x"](tower) * (QQ(1) / 2))
    t = sage.LaurentPolynomialRing(ZZ, "t").gen()
    grown = (sm.SparsePoly(t) ** -1 * sm.gens("s")[0]).to_host()
    t, s = sage.LaurentPolynomialRing(ZZ, "t, s").gens()
    assert_same(grown, s * t**-1)
    twice = ZZ["x"]["x"]([0, [0, 0, 1]])
    assert sm.SparsePoly(twice).names == ("x", "x'")
    assert_same((sm.SparsePoly(twice) ** 2).to_host(), twice**2)


def test_sages_rings_of_numbers_serve_as_rings():
    rings = [sm.gens("x", ring)[0].ring for ring in (ZZ, QQ, GF(7), base_ring("givaro-3^2"))]
    assert rings == [sm.ZZ, sm.QQ, sm.GF(7), sm.GF(3, modulus=[1, 0, 1])]
    (x,) = sm.gens("x")
    assert ZZ(2) * x ** ZZ(2) / ZZ(4) + QQ(1) / 2 == (x * x + 1) / 2


def test_the_keys_and_values_of_sparse_poly():
    field = base_ring("givaro-3^2")
    x, y = sage.LaurentPolynomialRing(field, "x, y").gens()
    packed = sm.SparsePoly.from_host((field.gen() + 2) * x / y + 1)
    assert packed.to_dict() == {(0, 0): (1, 0), (1, -1): (2, 1)}
    assert packed.ring == sm.GF(3, modulus=[1, 0, 1])
    tower = ZZ["a"]["x"]
    assert sm.SparsePoly.from_host(tower([0, 0, [0, 5]])).to_dict() == {(2, 1): 5}
    t = GF(7)["t"].gen()
    assert_same(sm.SparsePoly({3: 9, 1: 7, 0: -1}).to_host(t), 2 * t**3 + 6)


def test_sparse_poly_that_does_not_fit():
    for kind in ("dense", "sparse"):
        with pytest.raises(ValueError, match="LaurentPolynomialRing"):
            sm.SparsePoly({-1: 1}).to_host(KINDS[kind](ZZ).gen())
    with pytest.raises(ValueError, match="LaurentPolynomialRing"):
        sm.SparsePoly({(1, -1): 1}).to_host(ZZ["x, y"].gen())
    with pytest.raises(RingMismatchError):
        sm.SparsePoly({1: 1}, ring=sm.GF(5)).to_host(GF(7)["x"].gen())
    with pytest.raises(TypeError, match="Real Field"):
        sm.SparsePoly.from_host(sage.RR["x"].gen())
