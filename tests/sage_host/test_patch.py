"""``*`` and ``**`` under the patch."""

from random import Random

import pytest

import sage_interface as si
import sympy_sparsemul as sm
from tests.sage_host.grid import KINDS, METHODS, assert_same, base_ring, random_element
from tests.sage_host.session import sage

ZZ = sage.ZZ


@pytest.fixture(autouse=True)
def _left_unpatched():
    yield
    si.uninstall()


def reaches_engine(operation):
    updates = []
    with sm.options(progress=updates.append):
        operation()
    return bool(updates)


def is_patched():
    f = KINDS["sparse"](ZZ)([1] * 200)
    return reaches_engine(lambda: f * f)


@pytest.mark.parametrize("kind", ["sparse", "generic", "sparse-laurent"])
@pytest.mark.parametrize("base", ["ZZ", "QQ", "GF(7)", "ntl-2^20", "Zmod(12)", "Q(cubic)", "ZZ[a]"])
def test_results_are_sages(base, kind):
    ring, rng = KINDS[kind](base_ring(base)), Random(f"{base} {kind}")
    f, g, h = random_element(ring, rng, 15, 6), random_element(ring, rng, 15, 6), ring.gen() + 2
    expected = [f * g, h**5, h ** ZZ(100), 3 * f]
    for method in METHODS:
        with si.patched(), sm.options(method=method):
            results = [f * g, h**5, h ** ZZ(100), 3 * f]
        for result, wanted in zip(results, expected):
            assert_same(result, wanted)
            assert type(result) is type(wanted)


@pytest.mark.parametrize("kind", ["sparse", "generic"])
def test_large_operations_reach_the_engine_and_small_ones_do_not(kind):
    x = KINDS[kind](ZZ).gen()
    f = (x + 1) ** 200
    with si.patched():
        assert reaches_engine(lambda: f * f) and reaches_engine(lambda: (x + 1) ** 200)
        assert not reaches_engine(lambda: (x + 1) * (x - 1))
        assert not reaches_engine(lambda: (x + 1) ** 3)
        assert si.mul(f, f) == (x + 1) ** 400


def test_other_powers_and_rings_behave_as_before():
    x = KINDS["sparse"](sage.QQ).gen()
    inexact = KINDS["sparse"](sage.RR)([0.1] * 50)

    def outcomes():
        with pytest.raises(TypeError) as caught:
            (x + 1) ** 0.5
        return (x + 1) ** -30, pow(x + 1, 90, x**2 + 1), inexact * inexact, str(caught.value)

    expected = outcomes()
    with si.patched():
        assert outcomes() == expected


def test_overflow_under_the_patch():
    x = KINDS["generic"](ZZ).gen()
    f = x ** (2**30) * (x + 1) ** 10
    with si.patched(), pytest.raises(OverflowError, match="sparse=True"):
        f * f


def test_uninstall_leaves_the_classes_as_they_were():
    kinds = {kind for name in ("sparse", "generic") for kind in type(KINDS[name](ZZ).gen()).__mro__}
    before = {kind: dict(vars(kind)) for kind in kinds}
    si.install()
    si.install()
    assert is_patched()
    si.uninstall()
    assert {kind: dict(vars(kind)) for kind in kinds} == before
    assert not is_patched()


def test_blocks_nest_and_survive_errors():
    with pytest.raises(ZeroDivisionError), si.patched():
        with si.patched():
            pass
        assert is_patched()
        ZZ(1) / 0
    assert not is_patched()
    si.install()
    with si.patched():
        pass
    assert is_patched()
