from random import Random

import pytest

from sympy_sparsemul.reference import OutOfReachError, interpolate_sum_of_products
from tests.reference.oracles import LARGE, MODERATE_SQUARED, Z


class ScriptedPrimes(Random):
    """Picks the given primes first, to force collisions."""

    def script(self, *primes):
        self.pending = list(primes)
        return self

    def choice(self, primes):
        return self.pending.pop(0) if self.pending else super().choice(primes)


@pytest.mark.parametrize("domain", [Z, LARGE, MODERATE_SQUARED], ids=str)
@pytest.mark.parametrize("count", [0, 1, 3])
def test_matches_plain_products(domain, count):
    rng = Random(count)
    pairs = [tuple(domain.univariate(rng, 2, 2**25) for _ in "fg") for _ in range(count)]
    h = domain.add(*(domain.product(f, g) for f, g in pairs))
    bounds = {"max_terms": max(1, len(h)), "max_degree": 2**26}
    options = {"ring": domain.ring, "epsilon": 2**-30, "rng": rng}
    assert interpolate_sum_of_products(pairs, **bounds, **options) == h


def test_needs_only_the_sparsity_after_cancellation():
    t = 30  # the paper's second example: 901 exponent sums, two terms
    f = dict.fromkeys(range(t), 1)
    g = {t * i + shift: c for i in range(t) for shift, c in ((1, 1), (0, -1))}
    h = interpolate_sum_of_products(
        [(f, g)], max_terms=2, max_degree=t * t, epsilon=2**-30, rng=Random(1)
    )
    assert h == {t * t: 1, 0: -1}


def test_a_false_term_is_undone_in_the_next_round():
    h = {1: 1, 11: 1}  # modulo X^5 - 1 this looks like 2 X^6
    rng = ScriptedPrimes(1).script(5, 13, None)
    bounds = {"max_terms": 2, "max_degree": 11, "max_height": 1}
    assert interpolate_sum_of_products([(h, {0: 1})], **bounds, epsilon=2**-30, rng=rng) == h


@pytest.mark.parametrize("tight", [{"max_terms": 2}, {"max_degree": 50}, {"max_height": 5}])
def test_the_result_keeps_to_bounds_that_are_too_low(tight):
    f, g = {0: 1, 10: 2, 40: 3}, {0: 4, 3: 5, 27: 6}
    bounds = {"max_terms": 9, "max_degree": 67, "max_height": 18, **tight}
    for seed in range(10):
        h = interpolate_sum_of_products([(f, g)], **bounds, epsilon=0.25, rng=Random(seed))
        assert len(h) <= 2 * bounds["max_terms"]
        assert all(
            e <= bounds["max_degree"] and abs(c) <= bounds["max_height"] for e, c in h.items()
        )


def test_fails_less_often_than_epsilon_on_exponents_that_collide_modulo_small_primes():
    h = {0: 1, 2 * 3 * 5 * 7 * 11 * 13: -1}
    results = [
        interpolate_sum_of_products(
            [(h, {0: 1})], max_terms=2, max_degree=max(h), epsilon=0.25, rng=Random(seed)
        )
        for seed in range(200)
    ]
    assert results.count(h) > 150


def test_bad_bounds():
    options = {"max_degree": 2**100, "epsilon": 0.25, "rng": Random(1)}
    with pytest.raises(ValueError, match="max_terms"):
        interpolate_sum_of_products([], max_terms=0, **options)
    for max_terms in (10**9, 10**400):
        with pytest.raises(OutOfReachError):
            interpolate_sum_of_products([], max_terms=max_terms, **options)
