from random import Random

import pytest

from sympy_sparsemul.reference import evaluate_cyclic_product
from tests.reference.oracles import DOMAINS, GF7, Z


@pytest.mark.parametrize("domain", DOMAINS, ids=str)
@pytest.mark.parametrize("p", [1, 2, 13, 101])
def test_matches_the_value_of_the_folded_product(domain, p):
    rng = Random(p)
    for _ in range(15):
        f, g = (domain.univariate(rng, rng.randint(0, 7), 3 * p) for _ in "fg")
        alpha = domain.coefficient(rng)
        expected = domain.evaluate(domain.fold(domain.product(f, g), p), alpha)
        assert evaluate_cyclic_product(f, g, p, alpha, ring=domain.ring) == expected


def test_the_printed_recurrence_is_wrong():
    f, g, p, alpha = {2: 1}, {1: 1}, 3, 2
    printed = alpha * Z.evaluate(f, alpha) + (1 - alpha**p) * alpha**1 * f[p - 1]
    assert printed == -6
    assert evaluate_cyclic_product(f, g, p, alpha) == 1  # X^3 mod X^3 - 1


@pytest.mark.parametrize(("p", "alpha", "cause"), [(0, 1, "p must"), (5, 7, "alpha must")])
def test_bad_input(p, alpha, cause):
    with pytest.raises(ValueError, match=cause):
        evaluate_cyclic_product({0: 1}, {0: 1}, p, alpha, ring=GF7.ring)
