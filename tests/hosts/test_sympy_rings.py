"""Every operation, ring and method against SymPy's own arithmetic."""

from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import GF, QQ, Poly, sqrt

import sympy_sparsemul as sm
from tests.hosts.domains import (
    CASES,
    GENERIC,
    METHODS,
    anatomy,
    as_element,
    as_poly,
    assert_identical,
    random_terms,
    seeded,
    x,
    y,
)

each_host = pytest.mark.parametrize("host", [as_poly, as_element])
each_ring = pytest.mark.parametrize("name", CASES)
seeds = st.integers(0, 2**32)


def random_operands(host, domain, seed, count, most_terms=4):
    rng = Random(f"{seed} {domain} {host.__name__}")
    generators = (x, y)[: rng.randint(1, 2)]
    return [
        host(random_terms(domain, len(generators), rng, most_terms, 3), domain, generators)
        for _ in range(count)
    ]


def count_terms(f):
    return len(f.rep.to_dict() if isinstance(f, Poly) else f)


@each_host
@each_ring
@seeded(4)
@given(seed=seeds)
def test_products_by_each_method(host, name, seed):
    f, g, h = random_operands(host, CASES[name].domain, seed, 3)
    before = anatomy([f, g, h])
    product, square = f * g, h * h
    total, triple, cube = product + square, product * h, square * h
    for method in METHODS[:-1]:
        assert_identical(sm.mul(f, g, method=method, seed=seed), product)
        assert_identical(sm.dot([f, h], [g, h], method=method, seed=seed), total)
        assert_identical(sm.prod([f, g, h], method=method, seed=seed), triple)
        assert_identical(sm.power(h, 3, method=method, seed=seed), cube)
    assert anatomy([f, g, h]) == before


@each_host
@each_ring
def test_the_reference_method(host, name):
    domain = CASES[name].domain
    one = domain.one
    extra = random_terms(domain, 1, Random(name), 1, 0)
    f, g = host({(2,): one, **extra}, domain, (x,)), host({(1,): one, (0,): -one}, domain, (x,))
    if CASES[name].reference:
        assert_identical(sm.mul(f, g, method="reference", seed=1), f * g)
    else:
        with pytest.raises(ValueError, match="reference"):
            sm.mul(f, g, method="reference")


@each_host
@each_ring
@seeded(3)
@given(seed=seeds)
def test_checks_estimates_and_round_trips(host, name, seed):
    f, g, h = random_operands(host, CASES[name].domain, seed, 3)
    product = f * g
    assert sm.verify(f, g, product, seed=seed)
    assert sm.verify(f, g, product + h, seed=seed) == (not h)
    assert sm.verify_dot([f, h], [g, f], product + h * f, seed=seed)
    assert sm.verify_dot([f, h], [g, f], product, seed=seed) == (not h * f)
    assert sm.estimate_terms(f, g) == count_terms(product)
    packed = sm.SparsePoly.from_host(f) * sm.SparsePoly.from_host(g)
    assert_identical(packed.to_host(h), product)


@each_host
@each_ring
def test_the_report_names_the_path_and_the_domain(host, name):
    domain = CASES[name].domain
    f = host({(3, 0): domain.one, (0, 3): domain.one}, domain, (x, y))
    report = sm.explain(f, f)
    assert (report.path, report.ring) == (CASES[name].path, str(domain))


@each_host
@pytest.mark.parametrize("name", GENERIC)
@seeded(2)
@given(seed=seeds)
def test_other_domains_get_the_result_of_sympy(host, name, seed):
    f, g, h = random_operands(host, GENERIC[name], seed, 3, most_terms=3)
    assert_identical(sm.mul(f, g, method="classical"), f * g)
    assert_identical(sm.dot([f, g], [g, h]), f * g + g * h)
    assert_identical(sm.prod([f, g, h]), f * g * h)
    assert_identical(sm.power(f, 2), f**2)
    assert sm.verify(f, g, f * g)
    assert not sm.verify(f, g, f * g + 1)
    assert sm.estimate_terms(f, g) == count_terms(f * g)
    assert sm.explain(f, g).path == "generic"
    with pytest.raises(ValueError, match="cannot run over"):
        sm.mul(f, g, method="interpolate")
    with pytest.raises(TypeError, match="cannot have coefficients in"):
        sm.SparsePoly.from_host(f)


@each_host
@pytest.mark.parametrize("method", METHODS[:-1])
@pytest.mark.parametrize(("n", "c", "d"), [(9, 3, 3), (12, 3, 4), (2**64, 2**32, 2**33)])
def test_leading_terms_that_multiply_to_zero(host, method, n, c, d):
    domain = GF(n)
    f, g = (host({(2, 1): domain(k), (0, 1): domain(1)}, domain, (x, y)) for k in (c, d))
    assert count_terms(f * g) == 2
    assert_identical(sm.mul(f, g, method=method), f * g)


@each_host
@pytest.mark.parametrize("method", METHODS[:-1])
@pytest.mark.parametrize("p", [2, 3, 7])
def test_the_frobenius_identity(host, method, p):
    domain = GF(p)
    terms = {(2, 0): domain(1), (1, 1): domain(p - 1), (0, 3): domain(1), (0, 0): domain(1)}
    f = host(terms, domain, (x, y))
    stretched = host({(p * i, p * j): c for (i, j), c in terms.items()}, domain, (x, y))
    assert_identical(sm.mul(f ** (p - 1), f, method=method), stretched)
    assert_identical(sm.power(f, p, method=method), stretched)


@each_host
def test_an_error_that_vanishes_on_the_whole_field_is_rejected(host):
    domain = GF(3)
    f = host({(1,): domain(1), (0,): domain(1)}, domain, (x,))
    assert not sm.verify(f, f, f * f + host({(3,): domain(1), (1,): domain(-1)}, domain, (x,)))


@each_host
def test_an_algebraic_number_that_sympy_left_unreduced(host):
    domain = QQ.algebraic_field(sqrt(2))
    f = host({(1,): domain([1, 0, 0, 1]), (0,): domain.one}, domain, (x,))
    g = host({(1,): domain([1, 1])}, domain, (x,))
    assert_identical(sm.mul(f, g, method="classical"), f * g)
