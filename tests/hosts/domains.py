"""SymPy domains to test over, random polynomials, and a strict comparison of results."""

from typing import NamedTuple

from hypothesis import HealthCheck, Phase, settings
from sympy import CC, EX, GF, QQ, QQ_I, RR, ZZ, ZZ_I, I, Poly, Rational, cbrt, ring, sqrt, symbols
from sympy.polys.agca.extensions import FiniteExtension
from sympy.polys.fields import FracElement
from sympy.polys.polyclasses import DMP
from sympy.polys.rings import PolyElement

a, b, w, x, y, z = symbols("a b w x y z")
METHODS = ("auto", "classical", "dense", "interpolate", "reference")


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        phases=[Phase.generate],
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


def extension(modulus, ground):
    return FiniteExtension(Poly(modulus, w, domain=ground))


class Case(NamedTuple):
    domain: object
    path: str
    """For a product of degree 6 in each variable."""
    reference: bool = True
    """Whether the paper's algorithms cover the ring."""


CASES = {
    "ZZ": Case(ZZ, "integer"),
    "QQ": Case(QQ, "integer"),
    "GF(2)": Case(GF(2), "small-characteristic"),
    "GF(3)": Case(GF(3), "small-characteristic"),
    "GF(5)": Case(GF(5), "small-characteristic"),
    "GF(7)": Case(GF(7), "prime-field"),
    "GF(32003), unsymmetric": Case(GF(32003, symmetric=False), "prime-field"),
    "GF(2^61-1)": Case(GF(2**61 - 1), "prime-field"),
    "GF(2^127-1)": Case(GF(2**127 - 1), "prime-field"),
    "Z/9": Case(GF(9), "residue", False),
    "Z/12": Case(GF(12), "residue", False),
    "Z/2^64": Case(GF(2**64), "residue", False),
    "GF(2^8)": Case(extension(w**8 + w**4 + w**3 + w + 1, GF(2)), "small-characteristic"),
    "GF(2^100)": Case(extension(w**100 + w**15 + 1, GF(2)), "small-characteristic"),
    "GF(3^20)": Case(extension(w**20 + w**5 + 2, GF(3)), "small-characteristic"),
    "GF(103^2)": Case(extension(w**2 + 1, GF(103)), "extension-field"),
    "GF(5)[w]/(w^2-1)": Case(extension(w**2 - 1, GF(5)), "algebraic", False),
    "QQ[w]/(w^3-w/2)": Case(extension(w**3 - w / 2, QQ), "algebraic", False),
    "ZZ[w]/(w^2-3)": Case(extension(w**2 - 3, ZZ), "algebraic", False),
    "ZZ_I": Case(ZZ_I, "algebraic", False),
    "QQ_I": Case(QQ_I, "algebraic", False),
    "QQ<cbrt(2)/3>": Case(QQ.algebraic_field(cbrt(2) / 3), "algebraic", False),
    "QQ<sqrt(2)+I>": Case(QQ.algebraic_field(sqrt(2) + I), "algebraic", False),
    "ZZ[a]": Case(ZZ[a], "algebraic"),
    "GF(7)[a,b]": Case(GF(7)[a, b], "algebraic"),
    "QQ_I[a][b]": Case(QQ_I[a][b], "algebraic", False),
}
GENERIC = {"RR": RR, "CC": CC, "EX": EX, "QQ(a)": QQ.frac_field(a), "RR[a]": RR[a]}


def random_element(domain, rng):
    if domain.is_PolynomialRing:
        return domain.ring.from_dict(random_terms(domain.domain, domain.ngens, rng, 2, 2))
    if domain.is_FractionField:
        return domain.from_sympy((a + rng.randint(-3, 3)) / (a + rng.randint(1, 2)))
    if domain.is_FiniteExtension or domain.is_AlgebraicField:
        ground = domain.mod.dom
        terms = random_terms(ground, 1, rng, 3, domain.mod.degree() - 1)
        rep = DMP.from_dict(terms, 0, ground)
        return domain.dtype(rep, domain) if domain.is_FiniteExtension else domain(rep.to_list())
    if domain.is_GaussianRing or domain.is_GaussianField:
        return domain(random_element(domain.dom, rng), random_element(domain.dom, rng))
    if domain.is_EX:
        return domain.from_sympy(rng.randint(-3, 3) + sqrt(rng.randint(1, 3)))
    if not domain.is_Exact:
        return domain.from_sympy(Rational(rng.randint(-99, 99), 7))
    n = rng.choice((-1, 1)) * rng.getrandbits(rng.choice((2, 4, 63, 64, 130)))
    return domain(n, rng.choice((1, 2, 3, 35, 2**70 + 1))) if domain.is_QQ else domain(n)


def random_terms(domain, nvars, rng, most_terms, degree):
    exponents = [
        tuple(rng.randint(0, degree) for _ in range(nvars))
        for _ in range(rng.randint(0, most_terms) or rng.randint(0, most_terms))
    ]
    terms = {exponent: random_element(domain, rng) for exponent in exponents}
    return {exponent: value for exponent, value in terms.items() if value}


def as_poly(terms, domain, generators):
    return Poly.new(DMP.from_dict(terms, len(generators) - 1, domain), *generators)


def as_element(terms, domain, generators):
    return ring(generators, domain)[0].dtype(terms)


def anatomy(value):
    """Everything that tells two results apart: classes, domains and generators, at any depth."""
    if isinstance(value, Poly):
        return type(value), value.gens, anatomy(value.rep)
    if isinstance(value, DMP):
        return type(value), value.dom, getattr(value.dom, "sym", None), anatomy(value.to_list())
    if isinstance(value, PolyElement):
        exponents = {type(e) for exponent in value for e in exponent}
        return type(value), value.ring, exponents, {e: anatomy(c) for e, c in value.items()}
    if type(value) in (list, tuple):
        return type(value), [anatomy(entry) for entry in value]
    if type(value) is dict:
        return {key: anatomy(entry) for key, entry in value.items()}
    if isinstance(value, FracElement):
        return type(value), value.field, anatomy(value.numer), anatomy(value.denom)
    if hasattr(value, "to_DMP"):
        return type(value), anatomy(value.to_DMP()), value.mod_to_list()
    if hasattr(value, "ext"):
        return type(value), anatomy(value.rep), value.ext
    if hasattr(value, "quadrant"):
        return type(value), anatomy(value.x), anatomy(value.y)
    if hasattr(value, "context"):  # Each instance of RR or CC has number classes of its own.
        return type(value).__name__, value.context.prec, value
    return type(value), value


def assert_identical(ours, theirs):
    assert anatomy(ours) == anatomy(theirs)
