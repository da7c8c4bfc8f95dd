"""Rationals stay about as small as their values. Work is counted, never timed."""

import random
from fractions import Fraction

import flint
import pytest

import sympy_sparsemul as sm
from sympy_sparsemul import _kernels
from sympy_sparsemul.rings import quotient_ring
from tests.fuzz.chains import assert_about_as_small_as_its_value, stored_bits
from tests.oracles import plain_dot, plain_mul

S = sm.SparsePoly


def unrelated(count, rng):
    return [{k: Fraction(1, rng.getrandbits(60) | 1)} for k in range(count)]


def test_one_stays_one():
    e = S({0: Fraction(1, 3)}) * 3
    for _ in range(40):
        e = e * e
        assert stored_bits(e) == 65
    assert e == 1


@pytest.mark.parametrize("factor", [6, 2**62 + 1, 2**63, 2**64 - 1, 3**200])
@pytest.mark.parametrize("odd_one", [None, 0, 17, 39])
def test_a_shared_factor_is_cancelled_only_if_every_term_has_it(factor, odd_one):
    terms = {k: Fraction((-7) ** k * factor + (k == odd_one)) for k in range(40)}
    assert (S(terms) * Fraction(1, factor)).to_dict() == {k: c / factor for k, c in terms.items()}


def test_the_legendre_recurrence():
    x = S({1: Fraction(1)})
    before, current = S({0: Fraction(1)}), x
    for n in range(1, 300):
        before, current = current, (x * current * (2 * n + 1) - before * n) * Fraction(1, n + 1)
    expected = flint.fmpq_poly.legendre_p(300)
    assert current == {k: Fraction(int(c.p), int(c.q)) for k, c in enumerate(expected.coeffs())}
    assert [block.denominator for block in current._polynomial.blocks] == [expected.denom()]


@pytest.mark.parametrize("epsilon", [0, 2**-64])
def test_related_denominators_are_cleared(spy, epsilon):
    logarithm = {k: Fraction(1, k) for k in range(1, 1501)}
    boxed_slices = spy(_kernels, "accumulate_products")
    square = sm.mul(S(logarithm), S(logarithm), epsilon=epsilon)
    assert not boxed_slices
    expected = flint.fmpq_poly([0, *[flint.fmpq(1, k) for k in logarithm]]) ** 2
    assert square == {k: Fraction(int(c.p), int(c.q)) for k, c in enumerate(expected.coeffs())}


def test_unrelated_denominators_without_collisions_stay_boxed():
    rng = random.Random(1)
    f, g = ({rng.getrandbits(40): c[k] for k, c in enumerate(unrelated(150, rng))} for _ in "fg")
    assert "unrelated" in sm.explain(f, g).why
    assert sm.mul(f, g) == plain_mul(f, g)


@pytest.mark.parametrize("pack", [dict, S])
def test_a_dot_of_unrelated_monomials(pack):
    fs, gs = unrelated(3000, random.Random(1)), [{1: 1}] * 3000
    total = sm.dot(list(map(pack, fs)), [S(gs[0])] * 3000, max_memory=10**7)
    assert total == plain_dot(fs, gs)
    assert_about_as_small_as_its_value(total)


def test_a_sum_of_unrelated_monomials():
    monomials, total = unrelated(400, random.Random(1)), S()
    for monomial in monomials:
        total += S(monomial)
        assert_about_as_small_as_its_value(total)
    assert total == plain_dot(monomials, [{0: 1}] * 400)


def test_one_long_denominator_widens_no_other_term():
    f = S(dict.fromkeys(range(20_000), Fraction(1, 3))) + S({5: Fraction(1, 7**5000)})
    assert f[5] == Fraction(1, 3) + Fraction(1, 7**5000)
    assert stored_bits(f) < 100 * 20_000


def test_a_ring_of_degree_one_keeps_its_tuples():
    ring, monomials = quotient_ring(sm.QQ, [-2, 1]), unrelated(60, random.Random(1))
    f = S({k: c[k] for k, c in enumerate(monomials)}, ring)
    assert (f * {1: 1}).to_dict() == {k + 1: (c[k],) for k, c in enumerate(monomials)}
