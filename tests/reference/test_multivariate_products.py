from random import Random

import flint
import pytest

from sympy_sparsemul.reference import (
    kronecker_product,
    lifted_product,
    randomized_kronecker,
    randomized_kronecker_product,
)
from tests.reference.oracles import GF2, GF7, GF8, GF9, LARGE, MODERATE, MODERATE_SQUARED, Z

PRODUCTS = [
    *((kronecker_product, domain) for domain in (Z, LARGE, MODERATE_SQUARED)),
    *((randomized_kronecker_product, domain) for domain in (Z, MODERATE, MODERATE_SQUARED)),
    *((lifted_product, domain) for domain in (GF2, GF7, GF8, GF9, MODERATE_SQUARED)),
]


@pytest.mark.parametrize(
    ("product", "domain"), PRODUCTS, ids=lambda x: getattr(x, "__name__", None) or str(x)
)
@pytest.mark.parametrize(
    ("terms", "variables", "degree"), [(0, 2, 1), (1, 0, 0), (1, 3, 9), (4, 2, 1), (3, 3, 9)]
)
def test_matches_the_plain_product(product, domain, terms, variables, degree):
    rng = Random(terms)
    f, g = (domain.multivariate(rng, count, variables, degree) for count in (terms, 3))
    assert product(f, g, ring=domain.ring, epsilon=2**-20, rng=rng) == domain.product(f, g)


def test_kronecker_product_matches_flint():
    rng = Random(1)
    f, g = (Z.multivariate(rng, 3, 4, 2**30) for _ in "fg")
    context = flint.fmpz_mpoly_ctx.get(("x", 4))
    expected = (context.from_dict(f) * context.from_dict(g)).to_dict()
    assert kronecker_product(f, g, epsilon=2**-20, rng=rng) == expected


@pytest.mark.parametrize(("domain", "largest"), [(GF8, (1, 1, 1)), (GF9, (2, 2))], ids=str)
def test_lift_does_not_carry_on_the_largest_coefficients(domain, largest):
    f = {(i,): largest for i in range(12)}
    h = lifted_product(f, f, ring=domain.ring, epsilon=2**-20, rng=Random(1))
    assert h == domain.product(f, f)


def test_randomized_product_with_exponents_above_its_prime():
    rng = Random(1)
    f, g = (LARGE.multivariate(rng, 2, 3, 2**50) for _ in "fg")
    h = randomized_kronecker_product(f, g, ring=LARGE.ring, epsilon=2**-20, rng=rng)
    assert h == LARGE.product(f, g)


def test_randomized_product_survives_a_low_estimate(monkeypatch):
    monkeypatch.setattr(randomized_kronecker, "sparsity_estimate", lambda *_, **__: 2)
    rng = Random(1)
    f, g = (MODERATE.multivariate(rng, 4, 2, 5) for _ in "fg")
    h = randomized_kronecker_product(f, g, ring=MODERATE.ring, epsilon=2**-20, rng=rng)
    assert h == MODERATE.product(f, g)


def test_randomized_product_gives_up_on_wrong_univariate_products(monkeypatch):
    monkeypatch.setattr(randomized_kronecker, "sparsity_estimate", lambda *_, **__: 1)
    monkeypatch.setattr(randomized_kronecker, "sparse_product", lambda *_, **__: {0: 1})
    with pytest.raises(RuntimeError, match="no interpolation was verified"):
        randomized_kronecker_product({(1, 1): 1}, {(0, 1): 1}, epsilon=2**-20, rng=Random(1))


@pytest.mark.parametrize("product", [kronecker_product, randomized_kronecker_product])
def test_small_characteristic_is_refused(product):
    f = {(3, 0): 1, (0, 3): 1}
    with pytest.raises(ValueError, match="lifted_product"):
        product(f, f, ring=GF7.ring, epsilon=0.25, rng=Random(1))
