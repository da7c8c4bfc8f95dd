"""Sums of products by FLINT, for every ring. A ring's generator is FLINT's first variable."""

from fractions import Fraction

import flint


def flint_dot(fs, gs, ring, nvars):
    n, names = ring.characteristic, ("x", nvars + 1)
    if ring.prime_characteristic:
        kind = flint.nmod_mpoly_ctx if n < 2**64 else flint.fmpz_mod_mpoly_ctx
        context = kind.get(names, modulus=n)
    else:
        context = (flint.fmpq_mpoly_ctx if ring.rational else flint.fmpz_mpoly_ctx).get(names)
    # FLINT takes no negative exponents.
    shift = -min((x for f in (*fs, *gs) for e in f for x in e), default=0)

    def number(c):
        return flint.fmpq(*Fraction(c).as_integer_ratio()) if ring.rational else c % n if n else c

    def convert(f):
        terms = {
            (i, *(x + shift for x in e)): number(c)
            for e, value in f.items()
            for i, c in enumerate(value if ring.modulus else [value])
        }
        return context.from_dict({e: c for e, c in terms.items() if c})

    total = sum((convert(f) * convert(g) for f, g in zip(fs, gs)), context.from_dict({}))
    if ring.modulus:
        modulus = {(i, *[0] * nvars): number(c) for i, c in enumerate(ring.modulus) if c}
        total %= context.from_dict(modulus)
    result = {}
    for (i, *e), c in total.terms():
        if c := Fraction(int(c.p), int(c.q)) if ring.rational else int(c) % n if n else int(c):
            result.setdefault(tuple(int(x) - 2 * shift for x in e), [0] * ring.parts)[i] = c
    return {e: tuple(value) if ring.modulus else value[0] for e, value in result.items()}
