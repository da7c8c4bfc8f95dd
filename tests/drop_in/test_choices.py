"""Which products the default patch hands to the engine."""

from random import Random

import pytest
from sympy import GF, QQ, ZZ, Poly, ring

import sympy_sparsemul as sm
from benchmarks.workloads import comb, monomials, scattered
from tests.hosts.domains import CASES, as_element, as_poly, assert_identical, x, y, z


@pytest.mark.parametrize("host", [as_poly, as_element])
@pytest.mark.parametrize("name", [name for name in CASES if name != "GF(2^100)"])
def test_products_with_many_collisions_are_taken_in_every_ring(host, name, engine_calls):
    domain = CASES[name].domain
    f, small = (host(dict.fromkeys(monomials(2, d), domain.one), domain, (x, y)) for d in (13, 2))
    expected = [sm.mul(f, f + 1, method="classical"), sm.power(small, 14)]
    engine_calls.clear()
    with sm.patched():
        assert_identical([f * (f + 1), small**14], expected)
    assert len(engine_calls) == 2


def test_a_product_without_collisions_stays_with_sympy_if_it_fits(engine_calls):
    f, g = map(ring("u", ZZ)[0], scattered(300, 40))
    assert "host" in sm.explain(f, g, progress=None).why
    with sm.patched():
        assert len(f * g) == 300**2
        assert not engine_calls
        with sm.options(max_memory=10**7), pytest.raises(sm.TooLargeError):
            f * g


def test_cancellation_is_seen_where_collisions_alone_would_not_pay(engine_calls):
    f, g = map(ring("u", ZZ)[0], comb(400, 200))
    with sm.patched():
        assert len(f * g) == 800
    assert len(engine_calls) == 1


def test_a_power_in_small_characteristic_is_taken():
    _, u, v = ring("u v", GF(7))
    with sm.patched():
        assert (u + v) ** 7**20 == u**7**20 + v**7**20


def test_large_factors_in_different_generators_are_unified_first(engine_calls):
    f, g = Poly((x + y + 1) ** 9), Poly((y / 2 + z - x) ** 9, z, y, x)
    expected = f * g
    with sm.patched():
        assert_identical(f * g, expected)
    assert len(engine_calls) == 1


@pytest.mark.parametrize("step", [QQ(1, 3), 0.1], ids=repr)
def test_large_factors_with_fractional_exponents_stay_with_sympy(step):
    host, rng = ring("u", QQ)[0], Random(1)
    f = host.dtype({(k * step,): QQ(rng.randint(1, 9)) for k in range(70)})
    expected = f * f, f.square()
    with sm.patched():
        assert (f * f, f.square()) == expected
