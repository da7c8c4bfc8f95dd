"""Random chains of ``SparsePoly`` operations, mostly over Q, beside the same chain in FLINT."""

import random
from fractions import Fraction

import flint

import sympy_sparsemul as sm

_STEPS, _MOST_TERMS, _MOST_BITS = 30, 60, 10_000


def stored_bits(f):
    total = 0
    for block in f._polynomial.blocks:
        if block.boxed:
            total += sum(
                c.numerator.bit_length() + c.denominator.bit_length() for c in block.coefficients
            )
        else:
            total += 8 * block.coefficients.nbytes + block.denominator.bit_length()
    return total


def value_bits(f):
    return sum(c.numerator.bit_length() + c.denominator.bit_length() for c in f.values())


def assert_about_as_small_as_its_value(f):
    """The documented rule, with room for the sample that it is judged on and for padding."""
    assert stored_bits(f) <= 32 * value_bits(f) + 2048 * (len(f) + 8), "stored far too large"


def _draw_number(rng, ring, style):
    numerator = rng.choice([1, -1]) * (rng.getrandbits(rng.choice([3, 3, 40, 300])) + 1)
    if ring != sm.QQ:
        return numerator
    denominator = {
        "small": lambda: rng.randint(1, 12),
        "powers": lambda: rng.choice([2, 3, 6]) ** rng.randint(0, 90),
        "unrelated": lambda: rng.getrandbits(rng.choice([60, 60, 400])) + 1,
    }[style]()
    return Fraction(numerator, denominator)


def check_chain(number):
    """Each chain follows from its number alone. Returns its ring and kind of denominators."""
    rng = random.Random(f"chain {number}")
    ring = rng.choice([sm.QQ] * 6 + [sm.ZZ, sm.GF(2**61 - 1)])
    style, nvars = rng.choice(["small", "powers", "unrelated"]), rng.randint(1, 3)
    if n := ring.characteristic:
        context = flint.nmod_mpoly_ctx.get(("x", nvars), modulus=n)
    else:
        context = flint.fmpq_mpoly_ctx.get(("x", nvars))

    def for_flint(c):
        return c % n if n else flint.fmpq(c.numerator, c.denominator)

    def fresh(count):
        exponents = [tuple(rng.randint(0, 5) for _ in range(nvars)) for _ in range(count)]
        terms = {e: _draw_number(rng, ring, style) for e in exponents}
        in_flint = context.from_dict({e: for_flint(c) for e, c in terms.items()})
        return sm.SparsePoly(terms, ring), in_flint

    pool = [fresh(rng.choice([1, 2, 5, 20])) for _ in range(4)]
    for step in range(_STEPS):
        (f, a), (g, b), c = rng.choice(pool), rng.choice(pool), _draw_number(rng, ring, style)
        kind = rng.choice(["+", "+", "-", "*", "scale", "undo", "round trip", "power", "dot"])
        if kind == "dot":
            left, right = ([fresh(rng.randint(1, 3)) for _ in range(12)] for _ in "fg")
            fs, gs = ([h for h, _ in side] for side in (left, right))
            fs = [h.to_dict() for h in fs] if rng.random() < 0.5 else fs
            gs = [h.to_dict() for h in gs] if rng.random() < 0.5 else gs
            ours = sm.dot([f, *fs], [c, *gs], seed=number)
            theirs = sum((u * v for (_, u), (_, v) in zip(left, right)), a * for_flint(c))
        elif kind == "*":
            method = rng.choice(["auto", "auto", "classical", "interpolate"])
            ours, theirs = sm.mul(f, g, method=method, seed=number), a * b
        elif kind == "power":
            ours, theirs = f**2, a**2
        elif kind == "scale":
            ours, theirs = f * c, a * for_flint(c)
        elif kind == "undo":
            ours, theirs = f * c * (1 / c) if ring == sm.QQ else f * c - f * (c - 1), a
        elif kind == "round trip":
            ours, theirs = f + g - g, a
        else:
            ours, theirs = (f + g, a + b) if kind == "+" else (f - g, a - b)
        try:
            assert {e: for_flint(c) for e, c in ours.items()} == dict(theirs.terms()), "it differs"
            assert_about_as_small_as_its_value(ours)
        except AssertionError as error:
            raise AssertionError(f"chain {number}, step {step}: {kind} over {ring}") from error
        if 0 < len(ours) <= _MOST_TERMS and value_bits(ours) <= _MOST_BITS * len(ours) ** 0.5:
            pool[rng.randrange(len(pool))] = ours, theirs
    return repr(ring), style
