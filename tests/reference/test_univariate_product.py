from fractions import Fraction
from random import Random

import pytest

from sympy_sparsemul.reference import sparse_product, univariate_product, verify_product
from tests.reference.oracles import GF7, LARGE, LARGE_SQUARED, Domain, Z, comb


def test_first_example_of_the_paper():
    f, g, h = {14: 1, 7: 2, 0: 2}, {13: 3, 8: 5, 0: 3}, {14: 1, 7: -2, 0: 2}
    fg = {27: 3, 22: 5, 20: 6, 15: 10, 14: 3, 13: 6, 8: 10, 7: 6, 0: 6}
    options = {"epsilon": 2**-64, "rng": Random(1)}
    assert sparse_product(f, g, **options) == fg
    assert sparse_product(f, h, **options) == {28: 1, 0: 4}
    assert verify_product(f, g, fg, **options)


@pytest.mark.parametrize("domain", [Z, LARGE, LARGE_SQUARED], ids=str)
@pytest.mark.parametrize("degree", [0, 1, 40, 2**120])
def test_matches_the_plain_product(domain, degree):
    rng = Random(degree)
    for terms in range(3):
        f, g = domain.univariate(rng, terms, degree), domain.univariate(rng, 3, degree)
        h = sparse_product(f, g, ring=domain.ring, epsilon=2**-20, rng=rng)
        assert h == domain.product(f, g)


@pytest.mark.parametrize("domain", [GF7, Domain(7, (1, 0, 1))], ids=str)
def test_the_degree_may_reach_the_characteristic_minus_one(domain):
    f = domain.embed({3: 2, 1: 5, 0: 1})
    options = {"ring": domain.ring, "epsilon": 2**-20, "rng": Random(1)}
    assert sparse_product(f, f, **options) == domain.product(f, f)
    with pytest.raises(ValueError, match="characteristic above 7"):
        sparse_product(f, domain.embed({4: 1}), **options)


def test_reducing_the_exponents_loses_the_cancellations():
    """Lemma 4.7 claims that F_p G_p has as many terms as FG when nothing collides modulo p."""
    rng = Random(1)
    f, g = comb(100, 200, rng)
    h = Z.product(f, g)
    p = univariate_product.collision_free_prime(len(f) * len(g), max(h), Fraction(1, 2**65), rng)
    sums = {a + b for a in f for b in g}
    assert len({e % p for e in sums}) == len(sums)  # the lemma's hypothesis
    reduced_product = Z.product(Z.fold(f, p), Z.fold(g, p))
    assert Z.fold(reduced_product, p) == Z.fold(h, p)
    assert len(h) == 200
    assert len(reduced_product) > 20 * len(h)


def test_the_result_is_right_in_spite_of_the_lost_cancellations():
    f, g = comb(4, 200, Random(1))
    assert sparse_product(f, g, epsilon=2**-20, rng=Random(1)) == Z.product(f, g)


def test_wrong_interpolations_are_refused_until_the_loop_gives_up(monkeypatch):
    monkeypatch.setattr(univariate_product, "interpolate_sum_of_products", lambda *_, **__: {2: 7})
    with pytest.raises(RuntimeError, match="no interpolation was verified"):
        sparse_product({1: 1, 0: 1}, {1: 1}, epsilon=2**-64, rng=Random(1))


def test_all_the_verifications_together_stay_within_half_of_epsilon(monkeypatch):
    spent = []

    def refuse(*_, epsilon, **__):
        spent.append(epsilon)
        return False

    monkeypatch.setattr(univariate_product, "verify_product", refuse)
    with pytest.raises(RuntimeError):
        sparse_product({1: 1, 0: 1}, {1: 1}, epsilon=2**-10, rng=Random(1))
    assert 0 < sum(spent) <= 2**-11
