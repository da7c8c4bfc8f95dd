from random import Random

import pytest

from sympy_sparsemul.reference.dense_product import cyclic_sum_of_products
from tests.reference.oracles import DOMAINS, Z


@pytest.mark.parametrize("domain", DOMAINS, ids=str)
@pytest.mark.parametrize("r", [1, 2, 17, 1009])
def test_matches_plain_products(domain, r):
    rng = Random(r)
    for count in range(4):
        pairs = [
            tuple(domain.univariate(rng, rng.randint(0, 12), 2**70) for _ in "fg")
            for _ in range(count)
        ]
        expected = domain.fold(domain.add(*(domain.product(f, g) for f, g in pairs)), r)
        assert cyclic_sum_of_products(pairs, r, domain.ring) == expected


@pytest.mark.parametrize("c", [1, -1, 2**64 - 1, -(2**64)])
@pytest.mark.parametrize("sign", [1, -1])
def test_coefficients_that_reach_the_height_bound(c, sign):
    f, g = ({i: a * sign**i for i in range(7)} for a in (c, 1))
    assert cyclic_sum_of_products([(f, g)], 7, Z.ring) == Z.fold(Z.product(f, g), 7)
