"""Rings and random operands for the tests."""

from fractions import Fraction

from hypothesis import strategies as st

import sympy_sparsemul as sm
from sympy_sparsemul.rings import quotient_ring

METHODS = ("auto", "classical", "dense", "interpolate")


def with_terms_at(degree, *exponents):
    return [int(i in exponents) for i in range(degree)] + [1]


RINGS = {
    "ZZ": sm.ZZ,
    "QQ": sm.QQ,
    "GF(2)": sm.GF(2),
    "GF(3)": sm.GF(3),
    "GF(7)": sm.GF(7),
    "GF(251)": sm.GF(251),
    "GF(32003)": sm.GF(32003),
    "GF(2^31-1)": sm.GF(2**31 - 1),
    "GF(2^61-1)": sm.GF(2**61 - 1),
    "GF(2^64-59)": sm.GF(2**64 - 59),
    "GF(2^127-1)": sm.GF(2**127 - 1),
    "GF(2^128-159)": sm.GF(2**128 - 159),
    "GF(2^521-1)": sm.GF(2**521 - 1),
    "GF(9)": sm.GF(3, modulus=[1, 0, 1]),
    "GF(2^8)": sm.GF(2, modulus=with_terms_at(8, 0, 1, 3, 4)),
    "GF(2^100)": sm.GF(2, modulus=with_terms_at(100, 0, 15)),
    "GF(3^20)": sm.GF(3, modulus=[2, 0, 0, 0, 0, 1] + [0] * 14 + [1]),
    "GF((2^127-1)^2)": sm.GF(2**127 - 1, modulus=[1, 0, 1]),
    "Z/12": sm.Zmod(12),
    "Z/2^64": sm.Zmod(2**64),
    "Z[i]": quotient_ring(sm.ZZ, [1, 0, 1], domain=True),
    "Q(z)": quotient_ring(sm.QQ, [-2, 3, 0, 5], domain=True),
}
FINITE_FIELDS = [name for name in RINGS if name.startswith("GF")]


def random_element(rng, ring, bits=20):
    """Never zero."""

    def scalar():
        if ring.characteristic:
            return rng.randrange(ring.characteristic)
        value = rng.randrange(-(1 << bits), 1 << bits)
        return Fraction(value, rng.choice([1, 2, 3, 10])) if ring.rational else value

    while not any(components := tuple(scalar() for _ in range(ring.parts))):
        pass
    return components if ring.modulus else components[0]


def random_terms(rng, ring, count, degree, nvars=1, bits=20):
    return {
        tuple(rng.randrange(degree + 1) for _ in range(nvars)): random_element(rng, ring, bits)
        for _ in range(count)
    }


def around_word_boundaries(most_bits=200):
    """Integers of either sign, small or next to a power of two where some width ends."""
    edges = [
        b for b in (31, 32, 49, 50, 53, 62, 63, 64, 99, 127, 128, 191, 192, 320) if b <= most_bits
    ]
    near = st.builds(lambda b, d: 2**b + d, st.sampled_from(edges), st.integers(-2, 2))
    signed = st.builds(lambda value, sign: sign * value, near, st.sampled_from([1, -1]))
    return st.integers(-4, 4) | signed | st.integers(-(2**most_bits), 2**most_bits)


@st.composite
def operand_lists(draw, count, small_box):
    """Dicts over Z in the same variables. A small box may still lie far out, in long steps."""
    nvars = draw(st.integers(0, 3))
    exponent = around_word_boundaries()
    if small_box:
        start, step = draw(exponent), draw(exponent)
        exponent = st.integers(-3, 6).map(lambda k: start + step * k)
    keys = st.tuples(*[exponent] * nvars) if nvars else exponent
    terms = st.dictionaries(keys, around_word_boundaries(320), max_size=14)
    return [draw(terms) for _ in range(count)]
