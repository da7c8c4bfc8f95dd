"""Products of many sizes, shapes and rings, for fitting and for judging the planner."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import sympy_sparsemul as sm
from sympy_sparsemul.rings import Ring

from . import workloads as w

Support = list[tuple[int, ...]]

GF256 = sm.GF(2, modulus=[1, 1, 0, 1, 1, 0, 0, 0, 1])
GF125 = sm.GF(5, modulus=[1, 1, 0, 1])


class Case(NamedTuple):
    name: str
    f: sm.SparsePoly
    g: sm.SparsePoly


def _simplex(rng: random.Random, terms: int) -> tuple[Support, Support]:
    nvars = rng.choice([2, 3, 4, 6, 9])
    degree = next(d for d in range(1, 1000) if math.comb(nvars + d, d) >= terms)
    full = list(w.monomials(nvars, degree))
    return rng.sample(full, terms), rng.sample(full, terms)


def _interval(rng: random.Random, terms: int) -> tuple[Support, Support]:
    span = range(terms * rng.choice([1, 1, 3, 20, 200, 3000]))
    return [(e,) for e in rng.sample(span, terms)], [(e,) for e in rng.sample(span, terms)]


def _scattered(rng: random.Random, terms: int) -> tuple[Support, Support]:
    bits, terms = rng.choice([40, 100, 300]), min(terms, 1200)
    return [(rng.getrandbits(bits),) for _ in range(terms)], [
        (rng.getrandbits(bits),) for _ in range(terms)
    ]


def _lattice(rng: random.Random, terms: int) -> tuple[Support, Support]:
    f, g = w.lattice(
        round((terms / 0.7) ** (1 / 3)) + 1, rng.choice([35, 100, 300]), rng.getrandbits(32)
    )
    return list(f), list(g)


def _unequal(rng: random.Random, terms: int) -> tuple[Support, Support]:
    f, g = rng.choice([_simplex, _interval])(rng, terms)
    return sorted(f)[: max(2, terms // rng.choice([20, 100, 1000]))], g


def _strided(rng: random.Random, terms: int) -> tuple[Support, Support]:
    degree = next(d for d in range(1, 100) if math.comb(5 + d, d) >= min(terms, 2000))
    f, g = w.pearce(degree)
    return list(f), list(g)


def _coefficients(rng: random.Random, terms: int) -> tuple[str, Ring, Callable[[], Any]]:
    if rng.random() < 0.6:
        bits = rng.choice([b for b in (4, 20, 20, 40, 60, 100, 200, 1000, 6000) if b * terms < 4e6])
        return f"{bits} bits", sm.ZZ, lambda: w.signed(rng, bits)
    name, ring = rng.choice(
        [
            ("GF(7)", sm.GF(7)),
            ("GF(65521)", sm.GF(65521)),
            ("GF(2^61-1)", sm.GF(2**61 - 1)),
            ("GF(2^127-1)", sm.GF(2**127 - 1)),
            ("Z/2^64", sm.Zmod(2**64)),
            ("GF(2^8)", GF256),
            ("GF(5^3)", GF125),
        ]
    )
    return name, ring, lambda: _element(rng, ring)


def _element(rng: random.Random, ring: Ring) -> Any:
    n = ring.characteristic
    return (
        (1, *(rng.randrange(n) for _ in range(ring.parts - 1)))
        if ring.modulus
        else rng.randrange(1, n)
    )


def _cancelling(rng: random.Random, terms: int) -> Case:
    bits, p = rng.choice([30, 50, 150]), rng.choice([0, 0, 7, 251, 65521, 2**61 - 1, 2**127 - 1])
    seed, ring = rng.getrandbits(32), sm.GF(p) if p else sm.ZZ
    pair = w.twisted_comb(terms, bits, p, 3, seed) if p else w.comb(terms, bits, seed)
    name = f"comb, {bits}-bit exponents, " + (f"{p.bit_length()}-bit prime" if p else "ZZ")
    return Case(name, sm.SparsePoly(pair[0], ring), sm.SparsePoly(pair[1], ring))


def cases(count: int, seed: int) -> Iterator[Case]:
    """The longer factor has from 10 to 100,000 terms, evenly on a log scale."""
    rng = random.Random(seed)
    shapes = [_simplex, _simplex, _interval, _interval, _scattered, _lattice, _unequal, _strided]
    for _ in range(count):
        terms = round(10 ** rng.uniform(1, 5))
        if rng.random() < 0.16:
            yield _cancelling(rng, terms // 2)
            continue
        shape = rng.choice(shapes)
        supports = shape(rng, terms)
        name, ring, draw = _coefficients(rng, len(supports[1]))
        f, g = (sm.SparsePoly({e: draw() for e in support}, ring) for support in supports)
        yield Case(f"{shape.__name__[1:]}, {f.nvars} variables, {name}", f, g)
