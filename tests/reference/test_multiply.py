import copy
import math
import random
from random import Random

import pytest

from sympy_sparsemul.reference import (
    OutOfReachError,
    dispatch,
    interpolation,
    multiply,
    sparse_product,
)
from tests.reference.oracles import DOMAINS, GF2, GF7, GF9, LARGE, MODERATE, Domain, Z


def multiply_over(domain, f, g, epsilon=2**-64):
    return multiply(
        f,
        g,
        characteristic=domain.characteristic,
        modulus=domain.modulus,
        epsilon=epsilon,
        rng=Random(1),
    )


@pytest.mark.parametrize("domain", [*DOMAINS, Domain(5, (2, 1))], ids=str)
@pytest.mark.parametrize(
    ("terms", "variables", "degree"), [(0, 1, 5), (1, 0, 0), (2, 1, 2**100), (2, 5, 100)]
)
def test_matches_the_plain_product_in_python_ints(domain, terms, variables, degree):
    rng = Random(terms)
    f, g = (domain.multivariate(rng, count, variables, degree) for count in (terms, 2))
    operands = copy.deepcopy((f, g))
    h = multiply_over(domain, f, g)
    assert h == domain.product(f, g)
    assert (f, g) == operands
    numbers = [n for e, c in h.items() for n in (*e, *(c if domain.modulus else [c]))]
    assert all(type(n) is int for n in numbers)


def test_tens_of_terms():
    rng = Random(1)
    f, g = (Z.multivariate(rng, 6, 1, 2**100) for _ in "fg")
    assert multiply_over(Z, f, g) == Z.product(f, g)


@pytest.mark.parametrize(
    ("domain", "exponents", "expected"),
    [
        (Z, (2**200, 5), "kronecker_product"),
        (GF7, (3,), "kronecker_product"),
        (GF7, (4,), "lifted_product"),
        (LARGE, (100,) * 5, "kronecker_product"),
        (MODERATE, (100,) * 5, "randomized_kronecker_product"),
        (MODERATE, (2**30,), "lifted_product"),
        (GF9, (1, 1), "lifted_product"),
    ],
)
def test_choice_of_algorithm(monkeypatch, domain, exponents, expected):
    for name in ("kronecker_product", "randomized_kronecker_product", "lifted_product"):
        monkeypatch.setattr(dispatch, name, lambda *_, name=name, **__: name)
    f = domain.embed({exponents: 1})
    assert multiply_over(domain, f, f) == expected


def test_the_smallest_float_is_a_valid_epsilon():
    assert multiply_over(Z, {(1,): 2}, {(2,): 3}, epsilon=math.ulp(0)) == {(3,): 6}


def test_global_random_state_is_left_alone():
    state = random.getstate()
    multiply_over(GF9, {(1,): (1, 2)}, {(0,): (0, 1)}, epsilon=2**-10)
    assert random.getstate() == state


@pytest.mark.parametrize(
    ("domain", "terms", "variables", "degree", "epsilon"),
    [
        (Z, 1000, 1, 2**100, 2**-64),
        (Z, 3, 1, 2**10**6, 2**-64),
        (GF2, 1000, 3, 2**30, 2**-64),
        (MODERATE, 200, 5, 40, 2**-64),
        (GF2, 1, 0, 0, 2**-1000),
    ],
    ids=["terms", "exponents", "lift", "randomized", "epsilon"],
)
def test_out_of_reach_before_any_dense_product(
    monkeypatch, domain, terms, variables, degree, epsilon
):
    monkeypatch.delattr(interpolation, "cyclic_sum_of_products")
    f = domain.multivariate(Random(1), terms, variables, degree)
    with pytest.raises(OutOfReachError, match='method="auto"'):
        multiply_over(domain, f, f, epsilon)


def test_huge_operands_are_refused_unread(monkeypatch):
    monkeypatch.delattr(dispatch, "check_multivariate")
    f = {(i,): 1 for i in range(200_000)}
    with pytest.raises(OutOfReachError):
        multiply_over(Z, f, f)
    assert issubclass(OutOfReachError, ValueError)


def test_out_of_reach_once_the_output_proves_large():
    step, options = 2**40, {"epsilon": 2**-20, "max_seconds": 1, "rng": Random(1)}
    progression = {step * i: 1 for i in range(12)}
    assert sparse_product(progression, progression, **options) == Z.product(
        progression, progression
    )
    f, g = (dict.fromkeys(Z.univariate(Random(seed), 12, 11 * step), 1) for seed in (1, 2))
    with pytest.raises(OutOfReachError):
        sparse_product(f, g, **options)


@pytest.mark.parametrize(
    ("f", "options", "error", "cause"),
    [
        ({(-1,): 1}, {}, ValueError, "non-negative"),
        ({(0.5,): 1}, {}, TypeError, "must be an int"),
        ({1: 1}, {}, TypeError, "tuples"),
        ({(1,): 1, (1, 2): 1}, {}, ValueError, "one length"),
        ([1, 2], {}, TypeError, "must be a dict"),
        ({(1,): 0}, {}, ValueError, "non-zero element of Z"),
        ({(1,): 0.5}, {}, ValueError, "element of Z"),
        ({(1,): 7}, {"characteristic": 7}, ValueError, r"element of GF\(7\)"),
        ({(1,): (1,)}, {"characteristic": 7, "modulus": (1, 0, 1)}, ValueError, r"GF\(7\^2\)"),
        ({}, {"characteristic": 9}, ValueError, "0 or prime"),
        ({}, {"characteristic": -7}, ValueError, "0 or prime"),
        ({}, {"characteristic": 7.0}, TypeError, "must be an int"),
        ({}, {"modulus": (1, 0, 1)}, ValueError, "prime characteristic"),
        ({}, {"characteristic": 5, "modulus": (1, 0, 1)}, ValueError, "reducible"),
        ({}, {"characteristic": 7, "modulus": (1, 0, 2)}, ValueError, "monic"),
        *(({}, {"epsilon": bad}, ValueError, "epsilon") for bad in (0, 1, -0.5, math.nan)),
    ],
)
def test_bad_input(f, options, error, cause):
    with pytest.raises(error, match=cause):
        multiply(f, f, **{"epsilon": 0.25, "rng": Random(1), **options})
