"""Quotients, determinants, resultants and composition against Sage's own arithmetic."""

from random import Random

import pytest
import sympy

import sage_interface as si
import sympy_sparsemul as sm
from benchmarks.peers import det_by_minors
from tests.sage_host.grid import (
    BASES,
    KINDS,
    METHODS,
    assert_same,
    base_ring,
    grid,
    is_laurent,
    random_element,
)
from tests.sage_host.session import sage

GF, QQ, RR, SR, ZZ, matrix = sage.GF, sage.QQ, sage.RR, sage.SR, sage.ZZ, sage.matrix


@pytest.mark.parametrize("base, kind", grid(BASES))
def test_each_ring(base, kind):
    ring, rng = KINDS[kind](base_ring(base)), Random(f"{base} {kind}")
    f, g, h = (random_element(ring, rng, 2, 1) for _ in "fgh")
    t, method = ring.gen(0), rng.choice(METHODS)
    g += t**2
    keywords = {"method": method, "seed": 1}
    assert_same(si.exquo(f * g, g, **keywords), f)
    rows = [[f, g, h], [h, f, t], [g, ring.zero(), ring.one()]]
    assert_same(si.det(rows, **keywords), det_by_minors(rows))
    assert_same(si.compose(t**3 + 2 * t + 1, {t: f}, **keywords), f * f * f + 2 * f + 1)
    c, d = (
        ring(random_element(ring.base_ring(), rng)) * ring.gens()[-1] ** (ring.ngens() > 1)
        for _ in "cd"
    )
    assert si.resultant(t - c, t**3 + d, t, **keywords) == c * c * c + d
    assert si.discriminant(t**2 + c * t + d, 0, **keywords) == c * c - 4 * d
    if is_laurent(ring):
        assert_same(si.exquo(f, t**5, **keywords), f * t**-5)
    else:
        with pytest.raises(si.NotDivisibleError):
            si.exquo(t + 1, t, **keywords)


@pytest.mark.parametrize("base", [ZZ, QQ, GF(32003), GF(9, "a"), QQ["a"].fraction_field()], ids=str)
@pytest.mark.parametrize("names", ["x", "x, y, z"])
def test_the_results_are_sages_own(base, names):
    ring = base[names]
    x, last = ring.gen(0), ring.gens()[-1]
    f, g = (x + last + 1) ** 4 + x, 2 * x**3 - last + 5
    variable = [x] * (ring.ngens() > 1)
    for ours, theirs in [
        (si.resultant(f, g, x), f.resultant(g, *variable)),
        (si.discriminant(f, "x"), f.discriminant(*variable)),
        (si.exquo(f * g, g), f),
        (si.det(matrix([[f, g], [x, 3]])), 3 * f - g * x),
        (si.compose(f, [g] * ring.ngens()), f(*[g] * ring.ngens())),
        (si.compose(f, {x: g}), f.subs({x: g})),
    ]:
        assert ours == theirs and ours.parent() is theirs.parent()
    with pytest.raises(sm.NotDivisibleError):
        si.exquo(f, g)
    with pytest.raises(ZeroDivisionError):
        si.exquo(f, ring.zero())


def test_images_in_another_parent():
    (x, y), t = QQ["x, y"].gens(), ZZ["t"].gen()
    assert_same(si.compose(x * y / 2, [t, t + 1]), t * (t + 1) / 2)
    assert_same(si.compose(t**2 + 1, x + y), (x + y) ** 2 + 1)
    assert_same(si.compose(t**2 + 1, [ZZ(3)]), t.parent()(10))
    s = RR["s"].gen()
    assert_same(si.compose(x * y, [s, s + 1]), s * s + s)


def test_matrices():
    ring = ZZ["x, y"]
    x, y = ring.gens()
    assert_same(si.det(matrix(ring, 0, 0)), ring.one())
    assert_same(si.det(matrix(ring, 3, 3, {(0, 1): x, (1, 0): y, (2, 2): 2})), -2 * x * y)
    assert si.det(matrix(GF(7), [[3, 1], [1, 5]])).parent() is GF(7)
    assert si.det([[ZZ(1), ZZ(2)], [ZZ(3), QQ(1) / 2]]) == QQ(-11) / 2
    with pytest.raises(ValueError, match="square, not 1 by 2"):
        si.det(matrix([[x, y]]))


def test_the_symbolic_ring():
    x, y = SR.var("x, y")
    f, g = (x + y) ** 2, x - 2 * y
    for ours, theirs in [
        (si.exquo((f * g).expand(), 2 * g), f / 2),
        (si.det(matrix([[f, x], [y, g]])), f * g - x * y),
        (si.resultant(f, g, x), 9 * y**2),
        (si.discriminant(x**2 + y * x + 1, "x"), y**2 - 4),
        (si.compose(f, {x: y + 1}), (2 * y + 1) ** 2),
        (si.compose(g, [y, x]), y - 2 * x),
    ]:
        assert str(ours) == str(theirs.expand())
    with pytest.raises(sm.NotDivisibleError):
        si.exquo(f, g)


def test_two_symbols_that_print_alike_do_not_go_back_as_one():
    f = sm.SparsePoly(ZZ["x"].gen())
    twins = sm.gens([sympy.Symbol("x"), sympy.Symbol("x", positive=True)])
    with pytest.raises(ValueError, match="cannot tell the variables"):
        (f * twins[0](sm.gens([sympy.Symbol("x")])[0], 1) + twins[1]).to_host()


def test_the_new_names_hide_none_of_sages():
    assert {"det", "compose", "resultant", "discriminant"}.isdisjoint({*si.__all__, *sm.__all__})
