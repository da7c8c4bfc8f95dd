from collections import Counter
from random import Random

import pytest

from sympy_sparsemul.reference import find_terms
from tests.reference.oracles import GF7, LARGE, LARGE_SQUARED, Z


@pytest.mark.parametrize("domain", [Z, LARGE, LARGE_SQUARED], ids=str)
def test_finds_the_terms_that_do_not_collide(domain):
    p = 53
    h = domain.univariate(Random(1), 30, 2**100)
    class_sizes = Counter(e % p for e in h)
    lone = {e: c for e, c in h.items() if class_sizes[e % p] == 1}
    assert 0 < len(lone) < len(h)
    images = domain.fold(h, p), domain.fold(domain.derivative(h), p)
    assert find_terms(p, *images, max_degree=2**100, ring=domain.ring) == lone


def test_a_collision_can_fake_a_term():
    h = {1: 1, 11: 1}
    assert find_terms(5, Z.fold(h, 5), Z.fold(Z.derivative(h), 5), max_degree=11) == {6: 2}


def test_terms_out_of_bounds_are_dropped():
    h = {0: 3, 11: 100, 22: -1}
    images = Z.fold(h, 5), Z.fold(Z.derivative(h), 5)
    assert find_terms(5, *images, max_degree=22, max_height=100) == h
    assert find_terms(5, *images, max_degree=21, max_height=99) == {0: 3}


def test_bad_input():
    with pytest.raises(ValueError, match="characteristic above 7"):
        find_terms(5, {}, {}, max_degree=7, ring=GF7.ring)
    with pytest.raises(ValueError, match="above every folded exponent"):
        find_terms(5, {5: 1}, {}, max_degree=7)
