from collections import Counter
from random import Random

import pytest
import sympy

from sympy_sparsemul.reference import primes, random_prime


class StuckRandom(Random):
    def randint(self, low, high):
        return high


@pytest.mark.parametrize("low", [2, 3, 21, 1000, 2**64, 2**300])
def test_random_prime_is_a_prime_of_the_interval(low):
    for seed in range(5):
        p = random_prime(low, epsilon=2**-64, rng=Random(seed))
        assert low <= p <= 2 * low
        assert sympy.isprime(p)


def test_primes_are_equally_likely_whatever_the_gap_before_them():
    rng = Random(1)
    counts = Counter(random_prime(100, epsilon=0.25, rng=rng) for _ in range(4200))
    assert sorted(counts) == list(sympy.primerange(100, 201))
    assert all(140 < count < 260 for count in counts.values())


def test_miller_rabin_alone_keeps_composites_out(monkeypatch):
    monkeypatch.setattr(primes.gmpy2, "is_prime", lambda n: True)
    rng = Random(1)
    assert all(sympy.isprime(random_prime(500, epsilon=2**-40, rng=rng)) for _ in range(200))


def test_search_gives_up():
    with pytest.raises(RuntimeError, match="no prime"):
        random_prime(100, epsilon=0.25, rng=StuckRandom())


def test_interval_must_hold_a_prime():
    with pytest.raises(ValueError, match="at least 2"):
        random_prime(0, epsilon=0.25, rng=Random(1))


def test_first_primes():
    expected = list(sympy.primerange(2, 50_000))
    for count in [*range(1, 60), len(expected)]:
        assert list(primes.first_primes(count)) == expected[:count]
