from random import Random

import pytest

from sympy_sparsemul.reference import verify_product, verify_sum_of_products
from tests.reference.hard_products import EPSILON, HARD_PRODUCTS, acceptance_rate
from tests.reference.oracles import DOMAINS, GF2, GF9, Z


@pytest.mark.parametrize("name", HARD_PRODUCTS)
def test_hard_wrong_products_pass_sometimes_but_less_often_than_epsilon(name):
    domain, f, g, h = HARD_PRODUCTS[name]
    assert h != domain.product(f, g)
    assert 0 < acceptance_rate(domain, f, g, h, trials=600) < EPSILON


@pytest.mark.parametrize("domain", DOMAINS, ids=str)
def test_a_right_product_is_never_refused(domain):
    rng = Random(1)
    for _ in range(40):
        degree = rng.choice([0, 1, 9, 2**100])
        f, g = (domain.univariate(rng, rng.randint(0, 4), degree) for _ in "fg")
        h = domain.product(f, g)
        assert verify_product(f, g, h, ring=domain.ring, epsilon=EPSILON, rng=rng)


@pytest.mark.parametrize("domain", DOMAINS, ids=str)
def test_a_missing_or_moved_term_is_caught(domain):
    rng = Random(2)
    f, g = (domain.univariate(rng, 3, 2**100) for _ in "fg")
    h = domain.product(f, g)
    lowest = min(h)
    missing = {e: c for e, c in h.items() if e != lowest}
    for wrong in (missing, {**missing, lowest + 1: h[lowest]}):
        assert not verify_product(f, g, wrong, ring=domain.ring, epsilon=2**-20, rng=rng)


def test_an_error_in_the_last_coordinate_is_caught():
    f, g, h = {5: (1, 1)}, {2: (1, 0)}, {7: (1, 2)}
    assert not verify_product(f, g, h, ring=GF9.ring, epsilon=2**-20, rng=Random(1))


def test_an_error_that_vanishes_on_the_whole_small_field_is_caught():
    f, g, h = {3: 1, 1: 1}, {0: 1}, {3: 1, 2: 1}
    assert not verify_product(f, g, h, ring=GF2.ring, epsilon=2**-20, rng=Random(1))


@pytest.mark.parametrize(
    ("f", "g", "h"),
    [
        ({}, {1: 1}, {0: 1}),
        ({0: 2}, {0: 3}, {}),
        ({0: 2}, {0: 3}, {0: 5}),
        ({1: 1}, {1: 1}, {3: 1}),
    ],
)
def test_wrong_degenerate_products(f, g, h):
    assert not verify_product(f, g, h, epsilon=2**-64, rng=Random(1))


@pytest.mark.parametrize("domain", DOMAINS, ids=str)
def test_sum_whose_leading_terms_cancel(domain):
    rng = Random(3)
    f, g, small = (domain.univariate(rng, 3, degree) for degree in (2**80, 2**80, 50))
    minus_g = domain.product(g, domain.embed({0: -1}))
    pairs = [(f, g), (small, small), (minus_g, f)]
    h = domain.product(small, small)
    options = {"ring": domain.ring, "epsilon": 2**-16, "rng": rng}
    assert verify_sum_of_products(pairs, h, **options)
    assert not verify_sum_of_products(pairs[:2], h, **options)


def test_empty_sum_is_zero():
    assert verify_sum_of_products([], {}, ring=Z.ring, epsilon=0.5, rng=Random(1))
    assert not verify_sum_of_products([], {0: 1}, ring=Z.ring, epsilon=0.5, rng=Random(1))
