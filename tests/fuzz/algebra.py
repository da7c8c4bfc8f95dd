"""Random quotients, determinants, resultants and compositions, beside FLINT and plain dicts."""

import random
from functools import reduce
from unittest.mock import patch

import sympy_sparsemul as sm
from sympy_sparsemul import _kernels
from sympy_sparsemul.engine.operations import block_division
from sympy_sparsemul.engine.operations import quotient as quotients
from tests.fuzz.cases import draw_coefficients, draw_ring, draw_support, log_uniform
from tests.fuzz.oracle import flint_det, flint_discriminant, flint_dot, flint_resultant
from tests.oracles import ring_dot
from tests.samples import METHODS


class Draw:
    def __init__(self, rng, method):
        self.rng, self.nvars = rng, rng.choice([1, 1, 2, 2, 3, 4] + [9] * (method != "dense"))
        while (ring := draw_ring(rng)).parts > 8:
            pass
        self.ring, self.one = ring, (1, *[0] * (ring.parts - 1)) if ring.modulus else 1
        self.coefficient = draw_coefficients(rng, ring, 300)
        self.is_small_box = method == "dense" or rng.random() < 0.5
        self.exponent = draw_support(rng, self.nvars, False)
        if self.is_small_box:
            side, start = (
                max(1, log_uniform(rng, 30) // self.nvars**2),
                rng.choice([0, 0, 0, -2, 3]),
            )
            step = rng.choice([1, 1, 1, 2**70])
            self.exponent = lambda: tuple(
                step * (start + rng.randint(0, side)) for _ in range(self.nvars)
            )

    def polynomial(self, most_terms, zeros=0.03):
        count = 0 if self.rng.random() < zeros else log_uniform(self.rng, most_terms)
        return self.reduced({self.exponent(): self.coefficient() for _ in range(count)})

    def in_first_variable(self, degree, most_terms):
        terms = self.polynomial(most_terms) | self.polynomial(most_terms)
        return {(self.rng.randint(0, degree), *e[1:]): c for e, c in terms.items()}

    def reduced(self, f):
        return ring_dot([f], [{(0,) * self.nvars: self.one}], self.ring)

    def times(self, f, g):
        return ring_dot([f], [g], self.ring)

    def plus(self, *fs):
        return ring_dot(fs, [{(0,) * self.nvars: self.one}] * len(fs), self.ring)


def _quotient(draw, keywords):
    rng, ring = draw.rng, draw.ring
    most = rng.choice([8, 8, 60, 600 // ring.parts**2])
    quotient, g = draw.polynomial(most), draw.polynomial(most, zeros=0)
    g = g or {(0,) * draw.nvars: draw.one}
    if not ring.is_domain:
        g[max(g)] = draw.one
    f = flint_dot([quotient], [g], ring, draw.nvars)
    assert sm.exquo(f, g, **keywords) == quotient
    if f and len(g) > 1 and draw.is_small_box and ring.is_domain:
        try:
            sm.exquo(draw.plus(f, {rng.choice(list(f)): draw.one}), g, **keywords)
        except sm.NotDivisibleError:
            return
        raise AssertionError("a division that leaves a remainder went through")


def _determinant(draw, keywords):
    rng = draw.rng
    order = rng.randint(1, 6 if draw.is_small_box and draw.nvars < 9 else 4)
    zeros = rng.choice([0.03, 0.03, 0.5])
    rows = [[draw.polynomial(3, zeros) for _ in range(order)] for _ in range(order)]
    if order > 2 and rng.random() < 0.2:
        # A leading minor vanishes, and perhaps the determinant.
        end = rng.choice([order - 1, order])
        rows[-2][:end] = map(draw.plus, rows[0][:end], rows[-3][:end])
    assert sm.det(rows, **keywords) == flint_det(rows, draw.ring, draw.nvars)


def _resultant(draw, keywords):
    degree = 6 if draw.is_small_box and draw.nvars < 9 else 3
    f, g = (draw.in_first_variable(degree, 4) for _ in "fg")
    if draw.rng.random() < 0.1:
        g = draw.times(f, draw.in_first_variable(1, 1))
    assert sm.resultant(f, g, 0, **keywords) == flint_resultant(f, g, draw.ring, draw.nvars)


def _discriminant(draw, keywords):
    f = draw.in_first_variable(6 if draw.is_small_box and draw.nvars < 9 else 3, 4)
    assert sm.discriminant(f, 0, **keywords) == flint_discriminant(f, draw.ring, draw.nvars)


def _composition(draw, keywords):
    rng, nvars = draw.rng, draw.nvars
    is_whole = rng.random() < 0.5
    replaced = range(rng.randint(1, 3) if is_whole else min(nvars, rng.randint(1, 2)))
    images = [draw.polynomial(4) for _ in replaced]
    degree, f, terms = 6 // len(images), {}, []
    for exponents, c in draw.polynomial(12).items():
        rest = () if is_whole else exponents[len(images) :]
        f[(*[rng.randint(0, degree) for _ in replaced], *rest)] = c
    for exponents, c in f.items():
        rest = (0,) * nvars if is_whole else (0,) * len(images) + exponents[len(images) :]
        factors = [image for image, n in zip(images, exponents) for _ in range(n)]
        terms.append(reduce(draw.times, factors, {rest: c}))
    ours = sm.compose(f, images if is_whole else dict(enumerate(images)), **keywords)
    if any(images):  # Empty dicts do not tell their variables.
        assert ours == draw.plus(*terms)
    else:
        assert sorted(ours.values()) == sorted(draw.plus(*terms).values())


OPERATIONS = {
    "exquo": _quotient,
    "det": _determinant,
    "resultant": _resultant,
    "discriminant": _discriminant,
    "compose": _composition,
}


def check_algebra(number):
    """Each case follows from its number alone. Returns its operation, method and target."""
    rng = random.Random(f"algebra {number}")
    name, method = rng.choice(list(OPERATIONS)), rng.choice(METHODS)
    draw, target = Draw(rng, method), rng.choice(_kernels.targets())
    keywords = {"ring": draw.ring, "seed": number, "threads": rng.choice([1, 2, 3])}
    before = _kernels.target()
    # With less work left to the heap, short divisions take the ways of long ones.
    share = rng.choice([1, 1, 1 << 9, 1 << 14])
    _kernels.set_target(target)
    try:
        with (
            patch.object(block_division, "_HEAP_PAIRS", block_division._HEAP_PAIRS // share),
            patch.object(quotients, "_FIRST_PAIRS", quotients._FIRST_PAIRS // share),
        ):
            OPERATIONS[name](draw, keywords | {"method": method, "max_memory": 200_000_000})
    except Exception as error:
        if method == "dense" and isinstance(error, sm.TooLargeError) and "box" in str(error):
            return "refused as too large", method
        raise AssertionError(f"case {number}: {name}, {method} on {target}, {draw.ring}") from error
    finally:
        _kernels.set_target(before)
    return name, method, target
