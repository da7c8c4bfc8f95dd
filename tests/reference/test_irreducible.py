from itertools import product
from random import Random

import flint
import pytest

from sympy_sparsemul.reference import random_irreducible
from sympy_sparsemul.reference.irreducible import is_irreducible


def flint_says_irreducible(monic, prime):
    return flint.fmpz_mod_poly_ctx(prime)(list(monic)).is_irreducible()


@pytest.mark.parametrize(("prime", "max_degree"), [(2, 10), (3, 6), (7, 3)])
def test_every_small_polynomial(prime, max_degree):
    for degree in range(1, max_degree + 1):
        for low in product(range(prime), repeat=degree):
            assert is_irreducible((*low, 1), prime) == flint_says_irreducible((*low, 1), prime)


@pytest.mark.parametrize(
    ("prime", "degree"), [(2, 1), (2, 70), (3, 33), (10007, 9), (2**89 - 1, 4)]
)
def test_random_irreducible(prime, degree):
    monic = random_irreducible(prime, degree, rng=Random(1))
    assert len(monic) == degree + 1
    assert monic[-1] == 1
    assert flint_says_irreducible(monic, prime)


def test_all_three_binary_quartics_come_up():
    assert len({random_irreducible(2, 4, rng=Random(seed)) for seed in range(40)}) == 3


def test_search_gives_up():
    class Zeros(Random):
        def randrange(self, stop):
            return 0

    with pytest.raises(RuntimeError, match="no irreducible"):
        random_irreducible(5, 3, rng=Zeros())


@pytest.mark.parametrize(("prime", "degree", "cause"), [(9, 2, "prime"), (3, 0, "degree")])
def test_bad_input(prime, degree, cause):
    with pytest.raises(ValueError, match=cause):
        random_irreducible(prime, degree, rng=Random(1))
