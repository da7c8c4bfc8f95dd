"""How stand-ins take their places, stand aside, use SymPy's cache and give way to Ctrl-C."""

import gc
import inspect
import signal
import subprocess
import sys

import pytest
import sympy
from sympy import QQ, ZZ, ring
from sympy.core.cache import clear_cache
from sympy.polys import ring_series
from sympy.polys.ring_series import rs_mul
from sympy.polys.rings import PolyElement

import sympy_sparsemul as sm
from sympy_sparsemul.hosts.sympy.patches import element_division, series_product
from tests.hosts.domains import x, y, z


def test_a_function_imported_before_the_patch_gains_and_is_restored():
    _, u, v = ring("u v", QQ)
    code, signature = rs_mul.__code__, inspect.signature(rs_mul)
    served = series_product.rs_mul.served
    with sm.patched():
        assert rs_mul(u + v, u + 1, x=u, prec=2) == u * v + u + v
        assert inspect.signature(rs_mul) == signature
        with pytest.raises(TypeError, match=r"rs_mul.* missing 1 required positional argument"):
            rs_mul(u, u, u)
    assert rs_mul(u, u, u, 3) == u**2 and series_product.rs_mul.served == served + 1
    assert rs_mul.__code__ is code and not vars(rs_mul) and rs_mul.__kwdefaults__ is None


def test_a_changed_or_missing_entry_point_is_left_alone(monkeypatch):
    def rem(self, G, order=None):
        return "a newer method"

    def square(p1, x, precision):
        return "a newer function"

    monkeypatch.setattr(PolyElement, "rem", rem)
    monkeypatch.delattr(PolyElement, "compose")
    monkeypatch.setattr(ring_series, "rs_square", square)
    _, u = ring("u", ZZ)
    served = element_division.div.served
    with sm.patched():
        assert PolyElement.rem is rem and not hasattr(PolyElement, "compose")
        assert ring_series.rs_square(u, u, 3) == "a newer function"
        assert (u**2).div(u) == (u, 0) and element_division.div.served == served + 1


def test_a_missing_internal_costs_only_the_patches_that_need_it():
    script = """
import sympy, sympy_sparsemul as sm
del sympy.matrices.utilities._is_zero_after_expand_mul
own = sympy.MatrixBase._eval_det_bareiss, sympy.Expr.expand
sm.install(expand=True)
assert sympy.MatrixBase._eval_det_bareiss is own[0] and sympy.Expr.expand is not own[1]
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("call", [sympy.expand, sympy.expand_multinomial, sympy.Poly])
def test_a_repeated_expansion_comes_from_sympys_cache(call, engine_calls):
    expr, counts = (x + y - z + 2) ** 6, []
    with sm.patched(expand=True):
        for is_cleared in (True, False, True):
            if is_cleared:
                clear_cache()
            call(expr)
            counts.append(len(engine_calls))
    assert counts == [1, 1, 2]


def test_a_native_loop_can_be_interrupted():
    _, u = ring("u", ZZ)
    f, g = u ** (10**15), u + 1

    def interrupt(*_):
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGALRM, interrupt)
    try:
        with sm.patched(), pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.05)
            f.rem(g)
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert (f, g) == (u ** (10**15), u + 1)


@pytest.mark.parametrize("switch", [gc.disable, gc.enable])
def test_the_collector_is_left_as_it_was(switch):
    _, u, v = ring("u v", ZZ)
    f = (u + v + 1) ** 3
    try:
        switch()
        with sm.patched():
            assert (f * f).exquo(f) == f == sm.exquo(f * f, f)
        assert gc.isenabled() == (switch is gc.enable)
    finally:
        gc.enable()
