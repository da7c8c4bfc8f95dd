"""The base rings and kinds of polynomial ring, and random elements made by Sage alone."""

from functools import cache
from importlib import import_module

from tests.sage_host.session import sage

GF, QQ, ZZ, Zmod = sage.GF, sage.QQ, sage.ZZ, sage.Zmod
PolynomialRing, LaurentPolynomialRing = sage.PolynomialRing, sage.LaurentPolynomialRing

IntegerModRing = import_module("sage.rings.abc").IntegerModRing

METHODS = ("auto", "classical", "dense", "interpolate")
_t = QQ["t"].gen()


def _field(p, degree, implementation, modulus):
    try:
        return GF(p**degree, "a", modulus=modulus, implementation=implementation)
    except TypeError:  # The keyword's name before Sage 10.8.
        return GF(p**degree, "a", modulus=modulus, impl=implementation)


BASES = {
    "ZZ": lambda: ZZ,
    "QQ": lambda: QQ,
    "GF(2)": lambda: GF(2),
    "GF(7)": lambda: GF(7),
    "GF(32003)": lambda: GF(32003),
    "GF(2^31-1)": lambda: GF(2**31 - 1),
    "GF(2^127-1)": lambda: GF(2**127 - 1),
    # None of these moduli is Sage's default.
    "givaro-2^8": lambda: _field(2, 8, "givaro", [1, 1, 0, 1, 1, 0, 0, 0, 1]),
    "givaro-3^2": lambda: _field(3, 2, "givaro", [1, 0, 1]),
    "ntl-2^20": lambda: _field(2, 20, "ntl", "minimal_weight"),
    "pari-3^13": lambda: _field(3, 13, "pari_ffelt", "first_lexicographic"),
    "pari-p61^2": lambda: _field(2**61 - 1, 2, "pari_ffelt", [1, 0, 1]),
    "Zmod(7)": lambda: Zmod(7),
    "Zmod(12)": lambda: Zmod(12),
    "Zmod(27)": lambda: Zmod(27),
    "Zmod(2^16)": lambda: Zmod(2**16),
    "Zmod(2^64)": lambda: Zmod(2**64),
    "Zmod(2^70)": lambda: Zmod(2**70),
    "Zmod(10^30)": lambda: Zmod(10**30),
    "Q(sqrt2)": lambda: sage.QuadraticField(2, "a"),
    "Q(golden)": lambda: sage.NumberField(_t**2 - _t - 1, "a"),
    "Q(cubic)": lambda: sage.NumberField(2 * _t**3 - _t / 3 - 1, "a"),
    "Q(zeta5)": lambda: sage.CyclotomicField(5),
    "Q(sqrt2)(sqrt3)": lambda: sage.NumberField([_t**2 - 3, _t**2 - 2], "a, b"),
    "ZZ[a]": lambda: ZZ["a"],
    "QQ[a,b]": lambda: QQ["a, b"],
    "GF(9)[b][c]": lambda: PolynomialRing(GF(9, "a")["b"], "c", sparse=True),
    "GF(p61)[a,b,1/a,1/b]": lambda: LaurentPolynomialRing(GF(2**61 - 1), "a, b"),
}

KINDS = {
    "dense": lambda base: PolynomialRing(base, "x"),
    "sparse": lambda base: PolynomialRing(base, "x", sparse=True),
    "multivariate": lambda base: PolynomialRing(base, "x, y, z"),
    "lex": lambda base: PolynomialRing(base, "x, y", order="lex"),
    "generic": lambda base: PolynomialRing(base, "x, y, z", implementation="generic"),
    "laurent": lambda base: LaurentPolynomialRing(base, "x"),
    "sparse-laurent": lambda base: LaurentPolynomialRing(base, "x", sparse=True),
    "multivariate-laurent": lambda base: LaurentPolynomialRing(base, "x, y"),
}


@cache
def base_ring(name):
    return BASES[name]()


def grid(bases):
    """Sage has Laurent rings in several variables only over integral domains."""
    return [
        (base, kind)
        for base in bases
        for kind in KINDS
        if kind != "multivariate-laurent" or base_ring(base).is_integral_domain()
    ]


def is_laurent(ring):
    return "Laurent" in type(ring).__name__


def is_polynomial_ring(ring):
    return "PolynomialRing" in type(ring).__name__


def random_element(ring, rng, terms=2, degree=3):
    if is_polynomial_ring(ring):
        low = -degree if is_laurent(ring) else 0
        total = ring.zero()
        for _ in range(terms):
            term = ring(random_element(ring.base_ring(), rng))
            for generator in ring.gens():
                term *= generator ** rng.randint(low, degree)
            total += term
        return total
    if ring is ZZ:
        return ZZ(rng.getrandbits(rng.choice([2, 40, 150])) * rng.choice([-1, 1]))
    if ring is QQ:
        return random_element(ZZ, rng) / rng.randint(1, 12)
    if ring.base_ring() is ring or isinstance(ring, IntegerModRing):
        return ring(rng.randrange(ring.characteristic()))
    components = [random_element(ring.base_ring(), rng) for _ in range(_own_degree(ring))]
    return sum(c * ring.gen() ** i for i, c in enumerate(components))


def _own_degree(field):
    return field.relative_degree() if hasattr(field, "relative_degree") else field.degree()


def assert_same(result, expected):
    """Equal, and alike in every way that would show a malformed element."""
    assert result.parent() is expected.parent()
    assert result == expected
    assert result.monomial_coefficients() == expected.monomial_coefficients()
    assert str(result) == str(expected)
