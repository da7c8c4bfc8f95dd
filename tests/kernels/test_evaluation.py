import random

import flint
import pytest

from sympy_sparsemul import _kernels
from sympy_sparsemul.packed.limbs import (
    pack_coefficients,
    pack_keys,
    pack_one,
    pack_rows,
    unpack_coefficients,
)

# Each kind of arithmetic, on both sides of its limits.
ALGEBRAS = [
    *((p, 1) for p in (2, 3, 2**61 - 1, 2**64 - 59, 2**64 + 13, 2**127 - 1, 2**128 - 159)),
    *((p, 1) for p in (2**191 - 19, 2**192 - 237, 2**255 - 19, 2**256 - 189, 2**521 - 1)),
    *((2, 131), (7, 61), (31, 71), (31, 73), (32003, 11), (32003, 37), (2**22 - 3, 13)),
    *((2**31 - 1, 7), (2**64 - 59, 3), (2**127 - 1, 3)),
]


class Oracle:
    def __init__(self, rng, p, length, words):
        self.context = flint.fmpz_mod_poly_ctx(p)
        self.cycle, self.length = self.context([-1] + [0] * (length - 1) + [1]), length
        point = [rng.randrange(p) for _ in range(length)]
        self.point = self.context(point)
        limbs = pack_one(p)
        self.evaluator = _kernels.evaluator(limbs, pack_rows(point, len(limbs)), words, 9000, 2)

    def value(self, terms):
        total = sum((c * self.point.pow_mod(e, self.cycle) for e, c in terms), self.context(0))
        return [int(c) for c in total.coeffs()] + [0] * (self.length - total.length())


@pytest.mark.parametrize(("p", "length"), ALGEBRAS)
@pytest.mark.parametrize(("parts", "bits"), [(1, 63), (1, 300), (2, 127)])
def test_values(target, p, length, parts, bits):
    rng = random.Random(p)
    oracle = Oracle(rng, p, length, 2)
    for count in (1, 2, 13):
        keys = sorted(rng.getrandbits(rng.choice([3, 128])) for _ in range(count))
        extremes = [-(1 << bits), (1 << bits) - 1, -1]
        values = [rng.choice([*extremes, rng.getrandbits(bits)]) for _ in range(count * parts)]
        got = oracle.evaluator.evaluate(pack_keys(keys, 2), pack_coefficients(values, parts))
        expected = [oracle.value(zip(keys, values[part::parts])) for part in range(parts)]
        assert unpack_coefficients(got) == [c for value in expected for c in value]


@pytest.mark.parametrize(("p", "length"), ALGEBRAS)
def test_the_wrapping_part_of_a_product(p, length):
    rng, period = random.Random(p), 23
    oracle = Oracle(rng, p, length, 1)
    f, g = (sorted((rng.randrange(period), rng.randint(-99, 99)) for _ in range(9)) for _ in "fg")
    packed = [
        (pack_keys([e for e, _ in h], 1), pack_coefficients([c for _, c in h])) for h in (f, g)
    ]
    got = oracle.evaluator.evaluate_wrapping(*packed[0], *packed[1], pack_one(period))
    wrapping = [(a + b, c * d) for a, c in f for b, d in g if a + b >= period]
    assert list(map(unpack_coefficients, got)) == [oracle.value(h) for h in (f, g, wrapping)]


def test_threads_share_a_long_polynomial():
    rng, p = random.Random(1), 2**127 - 1
    oracle = Oracle(rng, p, 1, 1)
    terms = [(e, rng.randint(-9, 9)) for e in sorted(rng.sample(range(10**6), 9001))]
    keys, values = map(list, zip(*terms))
    got = oracle.evaluator.evaluate(pack_keys(keys, 1), pack_coefficients(values))
    assert unpack_coefficients(got) == oracle.value(terms)
