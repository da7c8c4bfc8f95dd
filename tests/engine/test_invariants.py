"""The validator notices each kind of damage, and sees the results of operations."""

import numpy as np
import pytest

import sympy_sparsemul as sm
from sympy_sparsemul.engine.operations import dot
from sympy_sparsemul.engine.polynomial import Polynomial
from sympy_sparsemul.packed.limbs import pack_coefficients, pack_keys
from tests.invariants import assert_canonical

WIDE = 2**70


def damaged(terms, ring=sm.ZZ, keys=None, values=None, **changes):
    f = sm.SparsePoly(terms, ring)._polynomial
    (block,) = f.blocks
    if keys:
        changes["keys"] = pack_keys(keys, block.layout.words)
    if values:
        changes["coefficients"] = pack_coefficients(values)
    return f.with_terms([block._replace(**changes)])


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: damaged({0: 1, 1: 1}, keys=[1, 0]), "ascend"),
        (lambda: damaged({0: 1, 1: 1}, keys=[1, 1]), "ascend"),
        (lambda: damaged({0: 1, 1: 1}, keys=[0, 2]), "out of range"),
        (lambda: damaged({(0, 0): 1, (1, 1): 1, (2, 2): 1}, keys=[0, 1, 9]), "out of range"),
        (
            lambda: damaged({(0, 0): 1, (0, 1): 1, (1, WIDE): 1}, keys=[0, 1, WIDE + 1]),
            "out of range",
        ),
        (lambda: damaged({0: 1, 1: 1}, values=[1, 0]), "zero"),
        (lambda: damaged({0: 1, 1: 1}, sm.GF(7), values=[1, 7]), "not reduced"),
        (lambda: damaged({0: 1, 1: 1}, sm.GF(7), values=[1, -1]), "not reduced"),
        (lambda: damaged({0: 1}, sm.GF(2**127 - 1), values=[2**127]), "not reduced"),
        (lambda: damaged({0: 4, 1: -6}, sm.QQ, denominator=2), "lowest terms"),
        (lambda: damaged({0: 1}, denominator=2), "stray denominator"),
        (lambda: damaged({0: 1}, coefficients=np.ones((1, 2, 1), np.uint64)), "components"),
        (lambda: Polynomial(sm.ZZ, 1, damaged({(0, 3): 1}).blocks), "no variable"),
        (lambda: (f := damaged({3: 1})).with_terms(f.blocks * 2), "share an exponent"),
    ],
)
def test_damage_is_named(build, cause):
    f = build()
    with pytest.raises(AssertionError, match=cause):
        assert_canonical(f)


def test_every_result_of_the_tests_is_validated(monkeypatch):
    real = dot.classical
    monkeypatch.setattr(dot, "classical", lambda *a: real(*a).take(np.array([1, 0])))
    with pytest.raises(AssertionError, match="ascend"):
        sm.mul({0: 1, 1: 1}, {0: 1, 1: -1}, method="classical")
