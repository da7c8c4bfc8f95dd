"""A ``PolyElement`` beside an element of its field of fractions."""

import pytest
from sympy import QQ, ZZ, field, ring

import sympy_sparsemul as sm


@pytest.mark.parametrize("domain", [ZZ, QQ], ids=str)
def test_sympy_multiplies_them(domain):
    fractions, u, v = field("x y", domain)
    f, q = fractions.ring.gens[0] + 1, u / v
    for ours, theirs in [
        (sm.mul(f, q), f * q),
        (sm.mul(q, f), q * f),
        (sm.prod([f, 2, q, f]), f * 2 * q * f),
        (sm.dot([f, f], [f, q]), f * f + f * q),
    ]:
        assert (type(ours), ours) == (type(theirs), theirs)
    assert sm.verify(f, q, f * q) and not sm.verify(f, q, f)
    assert sm.verify(f, 1 / (u + 1), 1)
    assert (sm.explain(f, q).path, sm.estimate_terms(f, q)) == ("generic", 2)
    with pytest.raises(ValueError, match="only the host can multiply"):
        sm.mul(f, q, method="dense")


def test_a_polynomial_that_is_a_coefficient_of_the_fraction():
    inner, a = ring("a", ZZ)
    _, u = field("u", inner.to_domain())
    assert sm.mul(a + 1, 1 / u) == (a + 1) * (1 / u)


def test_an_unrelated_fraction_is_refused():
    (fractions, u), (_, t) = field("u", ZZ), field("t", ZZ)
    for factors in ([fractions.ring.gens[0], 1 / t], [fractions.ring.gens[0], 1 / u, 1 / t]):
        with pytest.raises(TypeError, match="no common ring"):
            sm.prod(factors)
