import copy
import random
from collections.abc import Mapping
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

import sympy_sparsemul as sm
from benchmarks import workloads
from sympy_sparsemul import _kernels
from tests.oracles import plain_dot, plain_mul, ring_dot
from tests.samples import RINGS, operand_lists, random_terms


def plain_sum(f, g, sign):
    sums = {e: f.get(e, 0) + sign * g.get(e, 0) for e in {*f, *g}}
    return {e: c for e, c in sums.items() if c}


@given(operand_lists(2, small_box=False) | operand_lists(2, small_box=True))
def test_it_is_a_mapping_with_arithmetic(operands):
    f, g = operands
    a, b = sm.SparsePoly(f), sm.SparsePoly(g)
    terms = sorted((e, c) for e, c in f.items() if c)
    assert isinstance(a, Mapping)
    assert list(a.items()) == list(zip(a, a.values())) == terms
    assert [a.get(e) for e in (*f, *g)] == [f.get(e) or None for e in (*f, *g)]
    assert (a + b).to_dict() == plain_sum(f, g, 1)
    assert (f - b).to_dict() == plain_sum(f, g, -1)
    assert (a * b).to_dict() == plain_mul(f, g)
    assert (a == b) == (not plain_sum(f, g, -1))
    assert a + b - b == a


@pytest.mark.parametrize("name", RINGS)
def test_arithmetic_in_each_ring(name):
    ring, rng = RINGS[name], random.Random(1)
    f, g = (random_terms(rng, ring, 6, 2, 2) for _ in "fg")
    a, b = sm.SparsePoly(f, ring), sm.SparsePoly(g, ring)
    one, minus_one = ({(0, 0): (c,) if ring.modulus else c} for c in (1, -1))
    assert (a + b).to_dict() == ring_dot([f, g], [one, one], ring)
    assert (a - b).to_dict() == ring_dot([f, g], [one, minus_one], ring)
    assert (a + b) ** 2 == a**2 + 2 * a * b + b * b
    assert not a - a


@pytest.mark.parametrize("name", ["ZZ", "QQ", "GF(7)", "GF(2^8)", "Z/12"])
def test_a_short_repr_can_be_evaluated(name):
    f = sm.SparsePoly(random_terms(random.Random(1), RINGS[name], 5, 9, 2), RINGS[name])
    again = eval(repr(f), {**vars(sm), "Fraction": Fraction})
    assert (again.to_dict(), again.ring) == (f.to_dict(), f.ring)


def test_sums_with_outsized_terms_and_unrelated_denominators():
    rng = random.Random(1)
    parts = [
        random_terms(rng, sm.QQ, 3000, 5000),
        {(e,): rng.getrandbits(50_000) for e in range(0, 50, 7)},
        {(2**5000 * k + 3,): k + 1 for k in range(5)},
        {(e,): Fraction(1, rng.getrandbits(50) + 1) for e in range(60)},
    ]
    total = sum(map(sm.SparsePoly, parts))
    assert list(total.items()) == sorted(plain_dot(parts, [{(0,): 1}] * 4).items())
    for part in parts:
        total -= part
    assert len(total) == 0


def test_lookups():
    f = sm.SparsePoly({(0, 4, 0): 1, (0, 8, 0): 2})
    assert f[0, 8, 0] == f[np.int64(0), 8, 0] == 2
    for absent in ((0, 6, 0), (1, 8, 0), (0, 12, 0), (0, 8), 8, "x", (0, 8.5, 0)):
        assert absent not in f
    assert 2 in f.values()
    assert ((0, 4, 0), 1) in f.items()


def test_it_is_immutable():
    f = sm.SparsePoly({1: 1})
    with pytest.raises(TypeError):
        f[2] = 1
    with pytest.raises(AttributeError):
        f.ring = sm.QQ
    assert copy.deepcopy(f) is f


def test_equality_and_scalars():
    f = sm.SparsePoly({0: 3, 1: 1})
    assert f == {0: 3, 1: 1, 2: 0}
    assert f - {1: 1} == 3
    assert (np.int64(2) * f).to_dict() == {0: 6, 1: 2}
    assert (1 - f).to_dict() == {0: -2, 1: -1}
    assert sm.SparsePoly({0: Fraction(6, 2), 1: 1}) == f
    for other in ("f", None, {(1, 2): 1}, {1: 0.5}, sm.SparsePoly({0: 3})):
        assert f != other
    assert sm.SparsePoly({0: 1}, sm.GF(5)) != sm.SparsePoly({0: 1}, sm.GF(7))
    with pytest.raises(TypeError):
        f * 1.5


def test_a_chain_of_operations_unpacks_nothing(spy):
    f, g = map(sm.SparsePoly, workloads.simplex(3, 6, 20))
    unpacked = spy(_kernels, "unpack_exponents")
    assert (f + g) ** 2 * (f - g) == sm.prod([f * f - g * g, f + g])
    assert not unpacked


def test_display():
    f = sm.SparsePoly({(2, 0): Fraction(3, 2), (0, 1): -1, (0, 0): 1})
    assert str(f) == "3/2*x0**2 - x1 + 1"
    assert "<i>x</i><sub>0</sub><sup>2</sup>" in f._repr_html_()
    assert str(sm.SparsePoly()) == "0"
    assert "(5,001 digits)" in repr(sm.SparsePoly({10**5000: -(10**5000)}))
    report = sm.explain(f, f)
    assert "estimated terms  6" in repr(report)
    assert '<td style="text-align:left">QQ</td>' in report._repr_html_()


def test_a_million_terms_print_abbreviated():
    f = sm.SparsePoly(dict.fromkeys(range(1000), 1)) * dict.fromkeys(range(0, 10**6, 1000), 1)
    for text in (str(f), repr(f), f._repr_html_()):
        assert "999,988 more terms" in text
        assert len(text) < 600
