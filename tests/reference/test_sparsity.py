from random import Random

import pytest

from sympy_sparsemul.reference import sparsity_estimate
from tests.reference.oracles import GF7, MODERATE, MODERATE_SQUARED, Z


@pytest.mark.parametrize("domain", [Z, MODERATE, MODERATE_SQUARED], ids=str)
@pytest.mark.parametrize("factor", [1.1, 2, 10])
def test_both_bounds(domain, factor):
    rng = Random(1)
    f, g = (domain.multivariate(rng, 3, 3, 2) for _ in "fg")
    terms = len(domain.product(f, g))
    t = sparsity_estimate(f, g, factor=factor, ring=domain.ring, epsilon=2**-6, rng=rng)
    assert terms <= t <= factor * terms


def test_falls_short_less_often_than_epsilon():
    f, g = {(1, 0): 1, (0, 1): -1}, {(0, 0): 1}  # vanishes when both weights are equal
    estimates = [sparsity_estimate(f, g, epsilon=0.5, rng=Random(seed)) for seed in range(100)]
    assert max(estimates) == 4
    assert 0 < sum(t < 2 for t in estimates) < 50


def test_counts_terms_after_cancellation():
    f, g = {(i, 7 - i): 1 for i in range(8)}, {(1, 0): 1, (0, 1): -1}
    assert sparsity_estimate(f, g, factor=1.25, epsilon=2**-6, rng=Random(1)) == 2


def test_zero_and_one_term():
    options = {"factor": 1.5, "epsilon": 0.25, "rng": Random(1)}
    assert sparsity_estimate({}, {(1, 2): 3}, **options) == 0
    assert sparsity_estimate({(4, 0): 1}, {(1, 2): 3}, **options) == 1


def test_bad_input():
    f = {(3, 0): 1, (0, 3): 1}
    with pytest.raises(ValueError, match="factor"):
        sparsity_estimate(f, f, factor=1, epsilon=0.25, rng=Random(1))
    with pytest.raises(ValueError, match="characteristic above"):
        sparsity_estimate(f, f, ring=GF7.ring, epsilon=0.25, rng=Random(1))
