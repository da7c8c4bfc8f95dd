"""Random calls on ``Poly`` and ``PolyElement``. Each function draws a list of them."""

from functools import partial
from operator import floordiv, itemgetter, mod, mul, truediv

from sympy import GF, QQ, RR, ZZ, Integer, Rational, ring
from sympy.polys import ring_series
from sympy.polys.densearith import dup_div
from sympy.polys.matrices import DomainMatrix
from sympy.polys.orderings import ProductOrder, grevlex, grlex, lex

from benchmarks.workloads import monomials
from tests.hosts.domains import CASES, a, as_poly, random_element, random_terms, x, y, z

_OTHERS = ["GF(2)", "GF(3)", "GF(2^61-1)", "ZZ_I", "QQ_I", "QQ<cbrt(2)/3>", "ZZ[a]"]
_OTHERS += ["GF(7)[a,b]", "GF(103^2)"]
DOMAINS = [ZZ, QQ] * 6 + [CASES[name].domain for name in _OTHERS] + [QQ[a], GF(7)]
ORDERS = [lex, grlex, grevlex]
ORDERS += [ProductOrder((grevlex, itemgetter(slice(1, None))), (lex, itemgetter(slice(1))))]


def _ring(rng, domains=DOMAINS, orders=(lex,), fewest=1):
    """A ring, and a function that draws its elements."""
    host = ring((x, y, z)[: rng.randint(fewest, 3)], rng.choice(domains), rng.choice(orders))[0]

    def draw(terms=4, degree=3):
        return host.dtype(random_terms(host.domain, host.ngens, rng, terms, degree))

    return host, draw


def _dense(*elements):
    return [as_poly(dict(f), f.ring.domain, f.ring.symbols) for f in elements]


def products(rng):
    host, draw = _ring(rng, [*DOMAINS, GF(12), RR])
    f, g = draw(8), draw(8)
    # SymPy leaves leading zeros in a dense square modulo 2, and in products modulo 12.
    p, q = (f, g) if host.domain in (GF(2), GF(12)) else _dense(f, g)
    calls = [partial(mul, f, g), f.square, lambda: (f + g) * (f - g), lambda: g**4]
    return [*calls, lambda: p * q, lambda: p**2, lambda: p.sqr()]


def division(rng):
    host, draw = _ring(rng, DOMAINS, ORDERS)
    g, h = draw(), draw(3, 2)
    f = g * draw() + rng.choice([host.zero, draw(), h * draw()])
    calls = [partial(op, f, g) for op in (divmod, floordiv, mod, truediv)]
    by = [g, [g], [g, h], (h, g, draw()), [], 2, ring("t", ZZ)[1]]
    return calls + [partial(method, each) for method in (f.div, f.rem, f.exquo) for each in by]


def dense_division(rng):
    host, draw = _ring(rng)
    g = draw()
    f, g = _dense(g * draw(6) + rng.choice([host.zero, draw(), draw(2, 1)]), g)
    methods = f.div, f.rem, f.quo, f.exquo
    calls = [partial(method, g, auto=auto) for method in methods for auto in (False, True)]
    lists = f.rep.to_list(), g.rep.to_list()
    return calls if host.ngens > 1 else [*calls, partial(dup_div, *lists, host.domain)]


def series(rng):
    host, draw = _ring(rng, [QQ] * 12 + [*DOMAINS, RR])
    t, f, g, prec = rng.choice(host.gens), draw(8), draw(8), rng.randint(-1, 7)
    limits = [prec, Integer(prec), Rational(prec, 2), 10**30]
    calls = [partial(ring_series.rs_mul, f, g, t, limit) for limit in limits]
    calls += [partial(ring_series.rs_mul, f, g, t + 1, prec)]
    calls += [partial(ring_series.rs_square, f, t, prec), partial(ring_series.rs_integrate, f, t)]
    short = draw(3, 2)
    # Where an integral fails, the error names whichever coefficient the dict holds first.
    names = ("rs_log", "rs_exp", "rs_atan") if host.domain.is_Field else ()
    for name in ("rs_series_inversion", *names):
        unit = 1 if name in ("rs_series_inversion", "rs_log") else 0
        calls.append(partial(getattr(ring_series, name), unit + short * t, t, prec))
    if host.domain.is_QQ:
        # From 21 terms on, SymPy uses Newton's iteration for the exponential.
        long = host(
            {key: rng.randint(-2, 2) for key in monomials(host.ngens, 30 // host.ngens**2 + 2)}
        )
        calls.append(partial(ring_series.rs_exp, long * t ** rng.randint(1, 2), t, min(prec, 4)))
    return [*calls, partial(ring_series.rs_series_inversion, f, t, prec)]


def composition(rng):
    host, draw = _ring(rng)
    f, g, t = draw(5, 3), draw(3, 2), rng.choice(host.gens)
    pairs = [(v, rng.choice([draw(3, 1), draw(3, 1), 2, t, x + 1])) for v in host.gens]
    given = [pairs, dict(pairs), pairs[::-1][:2], [*pairs, (t, g)], [], [(t + 1, g)], [(x, g)], t]
    calls = [partial(f.compose, each) for each in given]
    calls += [partial(f.compose, t, image) for image in (g, host.zero, "u", ring("t", ZZ)[1])]
    p, q = _dense(f, g)
    return [*calls, partial(p.compose, q)]


def determinants(rng):
    host, draw = _ring(rng, orders=ORDERS[:3])
    n = rng.randint(2, 4 if host.domain in (ZZ, QQ) else 3)
    rows = [[draw(2, 1) for _ in range(n)] for _ in range(n)]
    if rng.random() < 0.2:
        rows[-1] = [p + q for p, q in zip(rows[0], rows[1])]
    matrix = DomainMatrix(rows, (n, n), host.to_domain())
    calls = [matrix.det, matrix.to_sparse().det, matrix[:, 1:].det, matrix.to_list]
    if host.domain in (ZZ, QQ) and n < 4:
        field = host.to_field()
        fractions = [[field(f) / rng.choice([1, 1, -2, 6]) for f in row] for row in rows]
        fractions[0][0] /= rng.choice([1, 1, field.gens[0]])
        calls.append(DomainMatrix(fractions, (n, n), field.to_domain()).det)
    return calls


def resultants(rng):
    host, draw = _ring(rng)
    most = 3 if host.domain in (ZZ, QQ) else 2
    f, g = (draw(3, most) + host.gens[0] ** rng.randint(1, most) * draw(1, 1) for _ in "fg")
    p, q = _dense(f, g)
    calls = [partial(f.resultant, g), f.discriminant, partial(q.resultant, p), q.discriminant]
    if host.ngens > 1 and host.domain in (ZZ, QQ, GF(3)):
        r, s = (each.eject(*host.symbols[1:]) for each in (p, q))
        calls += [partial(r.resultant, s), r.discriminant, partial(r.resultant, s, includePRS=True)]
    return calls


def gcds(rng):
    host, draw = _ring(rng, [ZZ, ZZ, QQ, GF(7)], fewest=2)
    f, t = draw(20, 4), rng.choice(host.gens)
    common, g, h = draw(3, 2), draw(3, 2), draw(3, 2)
    values = [0, 1, -3, random_element(host.domain, rng), Rational(1, 2), None]
    calls = [partial(f.evaluate, t, value) for value in values]
    calls += [partial(f.evaluate, [(v, 2) for v in host.gens]), partial(f.evaluate, t + 1, 2)]
    calls += [partial(g.deflate, h), partial(f.inflate, (1,) * host.ngens), f.max_norm]
    calls += [partial(f.extract_ground, g), partial((6 * g).extract_ground, 4 * h)]
    return [*calls, lambda: (common * g).cofactors(common * h)]


def conversions(rng):
    host, draw = _ring(rng, [*DOMAINS, RR])
    f = draw(12)
    (p,) = _dense(f)
    padded = {**f, (5,) * host.ngens: host.domain.zero}
    calls = [partial(host.from_dict, each) for each in (dict(f), padded, {(1,) * host.ngens: 2})]
    calls += [lambda: _dense(f), lambda: as_poly(padded, host.domain, host.symbols)]
    calls += [lambda: list(p.rep.to_dict(zero=True).items()), f.as_expr, p.as_expr]
    others = [(z, x, y), (x, x, y), (x + 1, y, 2), (a, a**2, z)]
    return calls + [partial(f.as_expr, *symbols[: host.ngens]) for symbols in others]


_POWERS = "Poly.sqr Poly.pow PolyElement.square PolyElement.__pow__"
_SERIES = "rs_mul rs_square rs_integrate _series_inversion1 _exp1"
_SCANS = "evaluate deflate inflate extract_ground max_norm"
_CONVERSIONS = "densebasic.dmp_from_dict densebasic.dmp_to_dict polyutils.expr_from_dict"
KINDS = {
    draw.__name__: (draw, names.split())
    for draw, names in [
        (products, "Poly.mul PolyElement.__mul__ " + _POWERS),
        (division, "PolyElement.div PolyElement.rem"),
        (dense_division, "densearith.dup_div densearith.dmp_div"),
        (series, " ".join("ring_series." + name for name in _SERIES.split())),
        (composition, "PolyElement.compose densetools.dmp_compose"),
        (determinants, "DDM.det"),
        (resultants, "euclidtools.dup_resultant euclidtools.dmp_resultant"),
        (gcds, " ".join("PolyElement." + name for name in _SCANS.split())),
        (conversions, "PolyRing.from_dict " + _CONVERSIONS),
    ]
}
