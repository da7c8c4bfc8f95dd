"""Exponents and sizes that a parent cannot hold."""

import re
import sys

import pytest

import sage_interface as si
import sympy_sparsemul as sm
from tests.sage_host.grid import assert_same
from tests.sage_host.processes import python_output
from tests.sage_host.session import PRELUDE, names, sage

GF, QQ, ZZ = sage.GF, sage.QQ, sage.ZZ
PolynomialRing, LaurentPolynomialRing = sage.PolynomialRing, sage.LaurentPolynomialRing

# Singular has this base ring and the engine does not.
FUNCTIONS = QQ["s"].fraction_field()

BOUNDED = [
    PolynomialRing(base, nvars, "x", **options)
    for base in (ZZ, GF(7), FUNCTIONS)
    for nvars, options in [
        (1, {}),
        (2, {}),
        (2, {"order": "lex"}),
        (2, {"order": "neglex"}),
        (3, {}),
        (4, {}),
        (2, {"implementation": "generic"}),
    ]
]


def monomial(ring, exponent):
    return ring({(exponent,) + (0,) * (ring.ngens() - 1): 1})


def highest_exponent(ring):
    for bits in range(31, 0, -1):
        try:
            monomial(ring, 2**bits - 1)
        except OverflowError:
            continue
        return 2**bits - 1
    raise AssertionError(f"{ring} holds no exponent")


def advised_ring(error, base):
    return eval(re.search("base ring, (.*) can hold it", str(error))[1], {**names, "K": base})


@pytest.mark.parametrize("ring", BOUNDED, ids=range(len(BOUNDED)))
def test_the_last_exponent_that_fits_and_the_first_that_does_not(ring):
    limit, x = highest_exponent(ring), ring.gen()
    f = monomial(ring, limit - 1) + 1
    assert_same(si.mul(f, x + 1), monomial(ring, limit) + f + x)
    half = monomial(ring, limit // 2 + 1) + 1
    for product in (
        lambda: si.mul(f, x**2 + 1),
        lambda: si.mul(f, x**2 + 1, method="classical"),
        lambda: si.dot([x, f], [x, x**2]),
        lambda: si.prod([f, x, x]),
        lambda: si.power(half, 2),
    ):
        with pytest.raises(OverflowError, match=f"exponent {limit + 1} of x") as caught:
            product()
    roomier = advised_ring(caught.value, ring.base_ring())
    assert str(si.power(roomier.gen() ** (limit // 2 + 1), 2)).endswith(f"^{limit + 1}")


@pytest.mark.parametrize("base", [ZZ, QQ, GF(32003)], ids=str)
@pytest.mark.parametrize("nvars", [2, 4])
def test_long_products_at_the_limit(base, nvars):
    ring = PolynomialRing(base, nvars, "x")
    limit, padding = highest_exponent(ring), (0,) * (nvars - 2)
    f = ring({(limit // 2 - i, i * i % 97, *padding): i + 1 for i in range(520)})
    terms = {tuple(e): int(c) for e, c in f.monomial_coefficients().items()}
    assert_same(si.mul(f, f), ring(sm.mul(terms, terms)))
    with pytest.raises(OverflowError, match="can hold it"):
        si.mul(f, f * ring.gen() ** 2)


def test_a_product_that_sage_refuses_needlessly():
    ring = PolynomialRing(QQ, 4, "x")
    limit = highest_exponent(ring)
    f, g = ring.gen(0) ** limit, ring.gen(1) ** limit
    assert_same(si.mul(f, g), ring({(limit, limit, 0, 0): 1}))


def test_terms_past_the_limit_that_cancel():
    ring = PolynomialRing(sage.Zmod(4), 4, "x")
    f = 2 * monomial(ring, highest_exponent(ring)) + 1
    assert_same(si.mul(f, f), ring.one())


def test_an_operand_whose_exponent_sage_reports_as_negative():
    x, y = QQ["x, y"].gens()
    f = x ** (2**30) * x ** (2**30)
    assert sm.SparsePoly.from_host(f).to_dict() == {(2**31, 0): 1}
    with pytest.raises(OverflowError, match="2147483648"):
        si.mul(f, y)


@pytest.mark.parametrize("base", [QQ, FUNCTIONS], ids=["QQ", "QQ(s)"])
@pytest.mark.parametrize("method", ["auto", "classical"])
def test_coercion_into_a_narrower_ring(base, method):
    f = base["x, y"].gen() ** (2**16 + 1)
    with pytest.raises(OverflowError, match="65537"):
        si.mul(f, base["x, y, z, t"].gen(1), method=method)


def test_the_inner_ring_of_a_tower():
    inner = PolynomialRing(ZZ, "a, b")
    f = inner.gen() ** (2**30) * inner["x"].gen() + 1
    with pytest.raises(OverflowError, match="2147483648 of a"):
        si.mul(f, f)


@pytest.mark.parametrize("base", [QQ, FUNCTIONS], ids=["QQ", "QQ(s)"])
def test_laurent_rings(base):
    t = LaurentPolynomialRing(base, "t").gen()
    for f in (t ** (2**62), t ** -(2**62 + 1)):
        with pytest.raises(OverflowError, match="SparsePoly"):
            si.mul(f, f)
    assert_same(si.mul(t ** (2**62), t ** -(2**62) * (t + 1)), t + 1)
    x, y, _, _ = LaurentPolynomialRing(base, "x, y, z, w").gens()
    with pytest.raises(OverflowError, match="exponent -3000000000 of x") as caught:
        si.power(x**-1000, 3 * 10**6)
    assert str(advised_ring(caught.value, base).gen() ** (-3 * 10**9)).endswith("x^-3000000000")
    f = x**20_000 + x**-20_000
    with pytest.raises(OverflowError, match="span 80000"):
        si.mul(f, f)
    far = x.parent()({(-(10**6), 0, 0, 0): 1})
    assert_same(si.mul(far, far * (y + 1)), far * far * (y + 1))
    assert_same(si.power(~x, 10**6), far)


@pytest.mark.parametrize("base", [QQ, FUNCTIONS], ids=["QQ", "QQ(s)"])
def test_a_huge_power_of_a_constant(base):
    ring = base["x, y, z, w"]
    assert_same(si.power(ring(-1), 10**6 + 1), ring(-1))


@pytest.mark.parametrize(
    "ring",
    [ZZ["x"], GF(2)["x"], GF(2**127 - 1)["x"], ZZ["a"]["x"], sage.RR["x"], ZZ["x"]["y"]],
    ids=str,
)
def test_a_result_too_long_for_a_dense_ring(ring):
    for n in (10**13, 10**40):
        with pytest.raises(sm.TooLargeError, match="sparse=True"):
            si.power(ring("x"), n)


def test_coercion_into_a_dense_ring():
    huge = PolynomialRing(ZZ, "x", sparse=True).gen() ** 10**13 + 1
    for method in ("auto", "classical"):
        with pytest.raises(sm.TooLargeError, match="sparse=True"):
            si.mul(huge, ZZ["x"].gen(), method=method)


def test_max_memory_counts_sages_objects():
    x = ZZ["x"].gen()
    f = x**100_000 + 1
    y, z = ZZ["y, z"].gens()
    g, h = sum(y**i for i in range(300)), sum(z**i for i in range(300))
    for operands in (f, f), (g, h):
        with pytest.raises(sm.TooLargeError, match=r"limit is 3\.0 MB"):
            si.mul(*operands, max_memory=3 * 10**6)
        assert si.mul(*operands, max_memory=10**8) == operands[0] * operands[1]


UNDER_A_LIMIT = """
import resource
import sympy_sparsemul as sm
from sage_interface import mul, power

x = ZZ["x"].gen()
y, z = ZZ["y, z"].gens()
def line(terms, a, b):
    return y.parent()({(i * a, i * b): 1 for i in range(terms)})

long = x.parent()([1] * 10**5)
lumpy = long + 2**(10**6) * x**777
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 10**9, used + 10**9))
for product in [
    lambda: mul(line(4000, 0, 1), line(4000, 1, 0)),
    lambda: mul(line(40_000, 0, 1), line(40_000, 1, 0)),
    lambda: power(x + 1, 10**9),
    lambda: power(x**1000, 10**6),
    lambda: mul(long, ZZ(2)**(10**6)),
    lambda: mul(long, lumpy),
]:
    try:
        product()
    except MemoryError:
        print("refused")
print(mul(y + z, y - z, method="interpolate"))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs an address-space limit and /proc")
def test_the_process_survives_products_that_cannot_fit():
    lines = python_output(PRELUDE + UNDER_A_LIMIT).splitlines()
    assert lines == ["refused"] * 6 + ["y^2 - z^2"]


def test_an_overflow_late_in_a_long_result(monkeypatch):
    monkeypatch.setattr("sage_interface.tower._PIECE_TIME", 3000)
    ring = PolynomialRing(QQ, 4, "x")
    f = sum(ring.gen() ** i for i in range(50))
    with pytest.raises(OverflowError, match="can hold it"):
        si.mul(f, monomial(ring, highest_exponent(ring) - 40))
