"""``below`` against Sage's full results and its power series."""

from random import Random

import pytest

import sage_interface as si
from tests.sage_host.grid import BASES, KINDS, METHODS, assert_same, base_ring, grid, random_element
from tests.sage_host.session import sage

QQ, RR, SR = sage.QQ, sage.RR, sage.SR


def cut(f, keeps):
    terms = f.monomial_coefficients().items()
    return f.parent()(
        {e: c for e, c in terms if keeps(tuple(e) if f.parent().ngens() > 1 else (e,))}
    )


@pytest.mark.parametrize("base, kind", grid(BASES))
def test_each_ring(base, kind):
    ring, rng = KINDS[kind](base_ring(base)), Random(f"{base} {kind}")
    f, g = (random_element(ring, rng, 4, 2) for _ in "fg")
    method = rng.choice(METHODS)
    assert si.mul(f, g, below=3, method=method) == cut(f * g, lambda e: sum(e) < 3)
    assert si.power(f, 3, below={ring.gen(0): 2}) == cut(f * f * f, lambda e: e[0] < 2)
    assert si.prod([f, g, g], below=-99).parent() is ring


def test_power_series():
    ring, series = QQ["x, y, z"], sage.PowerSeriesRing(QQ, "x, y, z")
    x, y, z = ring.gens()
    f, g = (1 + x / 2 + y + z) ** 6, (1 - x + y * z / 3) ** 4
    expected = series(f).add_bigoh(6) * series(g).add_bigoh(6)
    assert_same(si.mul(f, g, below=sage.ZZ(6)), ring(expected.polynomial()))


@pytest.mark.parametrize("names", ["x", "x, y"])
def test_a_ring_that_sage_keeps(names):
    x, y = RR[names].gen(0), RR[names].gens()[-1]
    assert_same(si.power(1 + x + y, 3, below=2), 1 + 3 * x + 3 * y)
    assert si.verify(1 + x, 1 + y, 1 + x + y, below={(x,): 2, tuple(RR[names].gens()): 2})
    with pytest.raises(ValueError, match="not one of the variables"):
        si.mul(x, y, below={"w": 1})


def test_the_symbolic_ring():
    x, y, w = SR.var("x, y, w")
    for ours, theirs in [
        (si.expand((1 + x + y) ** 10**6, below=2), 1 + 10**6 * (x + y)),
        (si.expand((1 + x + y) ** 2, below={x: 1, w: 1}), (1 + y) ** 2),
        (
            si.expand((1 / x + x.sin() + x.sqrt()) ** 2, below={"x": 0}),
            1 / x**2 + 2 * x.sin() / x + 2 / x.sqrt(),
        ),
        (si.mul(1 + x, 1 + x * y, below=3), 1 + x + x * y),
    ]:
        assert str(ours) == str(theirs.expand())
    t = QQ["t"].gen()
    assert_same(si.expand(1 + t + t**2, below=2), 1 + t)
