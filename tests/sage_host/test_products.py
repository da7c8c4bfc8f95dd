"""Every operation against Sage's own arithmetic."""

import signal
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

import sage_interface as si
import sympy_sparsemul as sm
from tests.sage_host.grid import BASES, KINDS, METHODS, assert_same, base_ring, grid, random_element
from tests.sage_host.session import sage

GF, QQ, ZZ, PolynomialRing = sage.GF, sage.QQ, sage.ZZ, sage.PolynomialRing


@pytest.mark.parametrize("base, kind", grid(BASES))
def test_each_method_in_each_ring(base, kind):
    ring, rng = KINDS[kind](base_ring(base)), Random(f"{base} {kind}")
    for terms in (1, 3, 7):
        f, g = (random_element(ring, rng, terms) for _ in "fg")
        # The cross terms of this product cancel.
        f, g = (f + g, f - g) if terms == 3 else (f, g)
        before, expected = (str(f), str(g)), f * g
        for method in METHODS:
            assert_same(si.mul(f, g, method=method, seed=terms), expected)
        assert (str(f), str(g)) == before
    assert_same(si.mul(f, ring.zero(), method="classical"), ring.zero())
    assert_same(si.mul(ring.zero(), g), ring.zero())


@pytest.mark.parametrize("base, kind", grid(BASES))
def test_the_other_operations_in_each_ring(base, kind):
    ring, rng = KINDS[kind](base_ring(base)), Random(f"{kind} {base}")
    f, g, h = (random_element(ring, rng, 3, 2) for _ in "fgh")
    product = f * g
    assert_same(si.dot([f, h], [g, h]), product + h * h)
    assert_same(si.dot([f, -f], [g, g]), ring.zero())
    assert_same(si.prod([f, g, h]), product * h)
    assert_same(si.power(h, 3), h * h * h)
    assert_same(si.power(h, 0), ring.one())
    assert si.verify(f, g, product) is True
    assert si.verify(f, g, product + ring.gen()) is False
    assert si.verify_dot([f, g], [g, f], product + product) is True
    assert si.estimate_terms(f, g) == len(product.monomial_coefficients())
    assert si.explain(f, g).ring == str(ring.base_ring())


@pytest.mark.parametrize("kind", ["dense", "sparse", "multivariate", "multivariate-laurent"])
@pytest.mark.parametrize("base", ["ZZ", "QQ", "GF(7)", "GF(2^127-1)", "givaro-3^2", "pari-p61^2"])
def test_the_reference_method(base, kind):
    ring, rng = KINDS[kind](base_ring(base)), Random(f"{base} {kind}")
    f, g = (random_element(ring, rng, 2, 2) for _ in "fg")
    assert_same(si.mul(f, g, method="reference", seed=1), f * g)


@pytest.mark.parametrize("implementation", ["singular", "generic"])
@pytest.mark.parametrize(
    "order",
    [
        "deglex",
        "invlex",
        "neglex",
        "negdegrevlex",
        "lex(1),degrevlex(2)",
        sage.TermOrder("wdeglex", (3, 1, 2)),
        sage.TermOrder("M(1,1,1,0,0,-1,0,-1,0)"),
    ],
    ids=lambda order: str(order).split()[0],
)
def test_term_orders(order, implementation):
    ring = PolynomialRing(QQ, "x, y, z", order=order, implementation=implementation)
    f, g = (random_element(ring, Random(seed), 12) for seed in (1, 2))
    for method in METHODS:
        result = si.mul(f, g, method=method)
        assert_same(result, f * g)
        assert result.lm() == (f * g).lm()


@pytest.mark.parametrize(
    "ring",
    [
        PolynomialRing(ZZ, "x", implementation="NTL"),
        PolynomialRing(ZZ, "x", implementation="generic"),
        PolynomialRing(sage.Zmod(100), "x", implementation="NTL"),
        PolynomialRing(GF(7), "x", implementation="NTL"),
        PolynomialRing(QQ, 1, "x"),
        sage.LaurentPolynomialRing(QQ, 1, "x"),
        PolynomialRing(QQ, 0, "x"),
        PolynomialRing(QQ, 40, "x"),
        PolynomialRing(sage.Zmod(1), "x, y"),
        PolynomialRing(sage.NumberField(QQ["t"].gen() - 3, "a"), "x", sparse=True),
    ],
    ids=str,
)
def test_unusual_parents(ring):
    f, g = (random_element(ring, Random(seed), 5) for seed in (1, 2))
    for method in ("auto", "classical", "interpolate"):
        assert_same(si.mul(f, g, method=method), f * g)


@pytest.mark.parametrize("base", ["ZZ", "GF(2)", "GF(2^127-1)", "givaro-3^2", "Q(sqrt2)"])
def test_huge_exponents_that_cancel(base):
    ring = KINDS["sparse"](base_ring(base))
    x, step = ring.gen(), 3**100
    f = ring({step * i: 1 for i in range(300)})
    g = (x**step - 1) * ring({7**i: 1 for i in range(60)})
    for method in ("auto", "classical", "interpolate"):
        result = si.mul(f, g, method=method)
        assert_same(result, f * g)
        assert result.degree().parent() is ZZ


@pytest.mark.parametrize("base", ["ZZ", "QQ", "GF(2)", "GF(7)", "GF(2^127-1)", "givaro-3^2"])
def test_long_dense_polynomials_with_few_terms(base):
    ring, rng = KINDS["dense"](base_ring(base)), Random(base)
    f = ring({rng.randrange(5, 40_000): random_element(ring.base_ring(), rng) for _ in range(50)})
    g = ring([1] * 40).shift(3)
    result = si.mul(f, g, method="classical")
    assert result.parent() is ring and result == f * g


@pytest.mark.parametrize("base, kind", grid(["QQ", "Zmod(10^30)", "ZZ[a]"]))
def test_results_built_in_many_pieces(base, kind, monkeypatch):
    monkeypatch.setattr("sage_interface.tower._PIECE_TIME", 3000)
    ring = KINDS[kind](base_ring(base))
    f, g = (random_element(ring, Random(seed), 9, 12) for seed in (1, 2))
    assert_same(si.mul(f, g, method="classical"), f * g)


@pytest.mark.parametrize("kind", KINDS)
def test_outsized_coefficients_and_unrelated_denominators(kind):
    ring = KINDS[kind](QQ)
    x = ring.gen()
    outsized = sum(x**i for i in range(40)) + ZZ(3) ** 5000 * x**50
    unrelated = sum(x**i / (ZZ(2) ** 64 + i) for i in range(40))
    for f, g in (outsized, outsized + 1), (unrelated, x - 1):
        assert_same(si.mul(f, g, method="classical"), f * g)


@pytest.mark.parametrize(
    "base", ["GF(2^31-1)", "GF(2^127-1)", "Zmod(7)", "Zmod(27)", "Zmod(12)", "Zmod(2^70)"]
)
def test_results_with_large_residues_are_sound_in_singular(base):
    ring = KINDS["multivariate"](base_ring(base))
    f, g = (random_element(ring, Random(seed), 8) for seed in (1, 2))
    result = si.mul(f, g, method="classical")
    assert_same(result * result - result, (f * g) ** 2 - f * g)
    assert_same(sage.loads(sage.dumps(result)), f * g)
    assert hash(result) == hash(f * g)


@pytest.mark.parametrize(
    "base, path",
    [
        ("ZZ", "integer"),
        ("QQ", "integer"),
        ("GF(32003)", "prime-field"),
        ("pari-p61^2", "extension-field"),
        ("givaro-2^8", "small-characteristic"),
        ("Zmod(12)", "residue"),
        ("Q(sqrt2)", "algebraic"),
        ("ZZ[a]", "algebraic"),
    ],
)
def test_paths(base, path):
    x = KINDS["sparse"](base_ring(base)).gen()
    assert sm.explain(x**5 + 1, x + 1).path == path


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "base",
    [sage.RR, sage.RDF, sage.Zp(5, 6), sage.GaussianIntegers(), QQ["t"].fraction_field()],
    ids=["RR", "RDF", "Zp", "ZZ[i]", "QQ(t)"],
)
def test_other_base_rings_get_sages_own_product(base, kind):
    ring = KINDS[kind](base)
    f, g = (ring.gen() + ring(3)) ** 3, ring.gen() ** 2 - ring(7)
    assert_same(si.mul(f, g), f * g)
    assert_same(si.dot([f, g], [g, g]), f * g + g * g)
    assert_same(si.prod([f, g, f]), f * g * f)
    assert_same(si.power(g, 3), g**3)
    assert si.verify(f, g, f * g) and not si.verify(f, g, f)
    report = si.explain(f, g)
    assert (report.path, report.ring, report.estimated_terms) == ("generic", str(base), 6)
    with pytest.raises(ValueError, match="cannot run over"):
        si.mul(f, g, method="interpolate")


def test_a_base_ring_that_does_not_commute():
    matrices = sage.MatrixSpace(ZZ, 2)
    x = PolynomialRing(matrices, "x").gen()
    f, g = matrices([1, 2, 3, 4]) * x + 1, matrices([0, 1, 0, 0]) * x
    assert si.mul(f, g) == f * g != g * f == si.mul(g, f)


def test_a_signal_that_its_handler_survives_leaves_the_result_whole():
    from cysignals.pysignals import changesignal

    ring, heard = KINDS["multivariate"](base_ring("pari-3^13")), []
    f, g = (random_element(ring, Random(seed), 40, 30) for seed in (1, 2))
    with changesignal(signal.SIGALRM, lambda number, frame: heard.append(number)):
        signal.setitimer(signal.ITIMER_REAL, 0.001, 0.003)
        try:
            result = si.mul(f, g, method="classical")
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    assert heard and result == f * g


def test_a_product_in_another_thread():
    x, y = ZZ["x, y"].gens()
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(si.mul, x + y, x - y, method="dense").result() == x**2 - y**2
