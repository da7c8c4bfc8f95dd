"""Division and multivariate power series under the patch, against unpatched Sage."""

from random import Random

import pytest

import sage_interface as si
import sympy_sparsemul as sm
from benchmarks.workloads import monomials
from tests.sage_host.grid import KINDS, base_ring, random_element
from tests.sage_host.session import sage

SERVED = ["ZZ", "QQ", "GF(7)", "givaro-3^2", "Q(sqrt2)"]


def outcome(call):
    try:
        result = call()
    except Exception as error:
        return type(error), str(error)
    parts = result if isinstance(result, tuple) else [result]
    return [(type(p), p.parent(), p, repr(p)) for p in parts]


def compare(calls, entry_points):
    """Whether each of the entry points served one of the calls."""
    expected, before = list(map(outcome, calls)), [each.served for each in entry_points]
    with si.patched():
        assert list(map(outcome, calls)) == expected
    return all(each.served > count for each, count in zip(entry_points, before))


@pytest.mark.parametrize("kind", ["sparse", "generic"])
@pytest.mark.parametrize("base", [*SERVED, "Zmod(12)", "ZZ[a]"])
def test_quotients_and_remainders(base, kind):
    from sage_interface import division

    ring, rng, calls = KINDS[kind](base_ring(base)), Random(f"{base} {kind}"), []
    for _ in range(4):
        q, g, r = (random_element(ring, rng, 4, degree) for degree in (5, 5, 2))
        for f in (q * g, q * g + r, r, ring.zero()):
            calls += [lambda f=f, g=g: f.quo_rem(g), lambda f=f, g=g: f // g]
        calls += [lambda q=q, g=g: q % g, lambda q=q: q.quo_rem(2), lambda q=q: q.quo_rem(0 * q)]
    assert compare(calls, [getattr(division, kind)]) == (base in SERVED)


@pytest.mark.parametrize("kind", ["sparse", "generic"])
def test_a_long_exact_division_reaches_the_engine(kind):
    x, updates = KINDS[kind](sage.ZZ).gen(), []
    g = x.parent().sum(x**k * (k % 5 + 1) for k in range(1500))
    f = si.mul(g, g + 1)
    with si.patched(), sm.options(progress=updates.append):
        assert f.quo_rem(g) == (g + 1, 0)
    assert updates


@pytest.mark.parametrize("base", [*SERVED, "Zmod(12)"])
def test_series(base):
    from sage_interface.series import SERIES

    ring, rng = sage.PowerSeriesRing(base_ring(base), "r, s, t, u", default_prec=13), Random(base)
    r, s, t, _ = ring.gens()
    polynomials, values = r.polynomial().parent(), [ring.base_ring()(k) for k in (1, 2, -1)]
    values.append(ring.base_ring().gen())

    def dense(degree):
        keys = monomials(4, degree)
        return ring(polynomials({key: rng.choice(values) if any(key) else 1 for key in keys}))

    f, g, unit = dense(8), dense(7), 1 - r - s + 5 * t
    calls = [lambda: f.O(9) * (g * r).O(12), lambda: f.O(8) ** 2, lambda: f * g.O(8), lambda: r * s]
    calls += [lambda: f * ring(0).O(4), lambda: f.O(9) / unit, lambda: g / (unit + 1).O(5)]
    assert compare([*calls, lambda: (g * r).O(5) / r, lambda: g.O(5) / s], SERIES)
