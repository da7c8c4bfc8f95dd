"""The peeler recovers the answer of any source, not only a product."""

import random

import pytest

from sympy_sparsemul.engine.methods.interpolate import attempt_over_integers
from sympy_sparsemul.engine.methods.interpolate.tables import Search
from sympy_sparsemul.packed.layout import Axis, Layout
from sympy_sparsemul.packed.limbs import unpack_coefficients, unpack_keys
from sympy_sparsemul.runtime import Run
from sympy_sparsemul.runtime.settings import Settings


class KnownAnswer:
    """Folds a dict in plain Python."""

    input_terms, term_bytes, height, likely_height = 1, 40, 200, 100

    def __init__(self, terms, degree):
        self.terms, self.max_terms = terms, degree + 1
        self.layout = Layout([Axis(0, 0, degree, 1)])

    def is_answer(self, candidate):
        keys, coefficients = candidate
        return dict(zip(unpack_keys(keys), unpack_coefficients(coefficients))) == self.terms

    def values(self, primes):
        return self.values_and_derivatives(primes, 1, 1)

    def values_and_derivatives(self, primes, root, order):
        def fold(out):
            out[...] = 0
            for k, q in enumerate(primes):
                for channel, buckets in enumerate(out[k]):
                    for e, c in self.terms.items():
                        value = c * e**channel * (1 if k else pow(root, e % order, q))
                        buckets[e % len(buckets)] = (int(buckets[e % len(buckets)]) + value) % q

        return fold


@pytest.mark.parametrize("bits", [20, 120])
def test_a_source_that_is_no_product(bits):
    rng = random.Random(bits)
    terms = {rng.getrandbits(bits): rng.getrandbits(190) - 2**189 for _ in range(500)}
    source = KnownAnswer(terms, 2**bits)
    answer = attempt_over_integers(source, Search(10, lambda _: True), Run(Settings(seed=1)))
    assert dict(zip(unpack_keys(answer.keys), unpack_coefficients(answer.coefficients))) == terms
