"""Truncated products on one thread, beside full ones, FLINT's ``mul_low`` and Sage's series."""

from __future__ import annotations

import argparse
import random
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from importlib.util import find_spec
from typing import Any

import flint
import sympy

import sympy_sparsemul as sm

from . import workloads as w
from .hosts import sage_session
from .measure import Table, against, alternating, duration, figure, timed

Comparison = tuple[str, Callable[[], Any], str, Callable[[], Any], Callable[[Any], Any], float]


def _then_cut(f: sm.SparsePoly, g: sm.SparsePoly, below: Any) -> sm.SparsePoly:
    return sm.prod([sm.mul(f, g)], below=below)


def gains() -> Iterator[Comparison]:
    """Each with what turns the peer's result into ours, and how much faster we should be."""
    f, g = map(sm.SparsePoly, w.simplex(8, 10, 20))
    ours, cut = partial(sm.mul, f, g, below=11), lambda h: sm.prod([h], below=11)
    yield "simplex(8, 10), below 11", ours, "the full product", partial(sm.mul, f, g), cut, 30
    for length in (1000, 10_000, 200_000):
        pair = w.simplex(1, length - 1, 60)
        a, b = (flint.fmpz_poly([h[k,] for k in range(length)]) for h in pair)
        ours = partial(sm.mul, *map(sm.SparsePoly, pair), below=length)
        as_dict = lambda h: {(k,): int(c) for k, c in enumerate(h.coeffs()) if c}  # noqa: E731
        peer = partial(a.mul_low, b, length)
        yield f"a series of {length:,} terms", ours, "`mul_low`", peer, as_dict, 1
    for nvars, precision in [(2, 30), (4, 11)] if find_spec("sage") else []:
        sage, rng = sage_session(), random.Random(1)
        ring = sage.PowerSeriesRing(sage.QQ, nvars, "x")
        polynomials = sage.PolynomialRing(sage.QQ, nvars, "x")
        f, g = (
            polynomials({e: sage.QQ(Fraction(c, rng.randint(1, 16))) for e, c in h.items()})
            for h in w.simplex(nvars, precision - 1, 20)
        )
        a, b = (ring(h).add_bigoh(precision) for h in (f, g))
        name = f"Sage's polynomials over QQ, {nvars} variables, below {precision}"
        ours, back = partial(sm.mul, f, g, below=precision), lambda h: h.polynomial()
        yield name, ours, "Sage's series", partial(a.__mul__, b), back, 10


def shares() -> Iterator[tuple[str, w.Pair, Any]]:
    """From hardly any pair kept to nearly all."""
    for below in (6, 12, 16):
        yield "simplex(8, 8)", w.simplex(8, 8, 20), below
    for below in (21, 38):
        yield "fateman20", w.fateman(20), below
    yield "fateman20", w.fateman(20), {0: 12, 1: 12, (2, 3): 25}
    for below in (50, 100):
        yield "pearce12", w.pearce(12), below
    yield "dense", w.simplex(1, 200_000, 60), 200_001
    yield "simplex(2, 300)", w.simplex(2, 300, 20), 301
    yield "simplex(3, 8)", w.simplex(3, 8, 20), 9
    for below in (1 << 39, 1 << 40, 15 << 37):
        yield "scattered", w.scattered(2000, 40), below
    yield "lattice", w.lattice(26, 100), 1 << 105
    yield "telescope", w.telescope(20_000), 200_000_000


def programs() -> Iterator[tuple[str, Callable[[], Any]]]:
    x, y, z = sm.gens("x y z")
    yield (
        "`power(1 + x + y + z, 10**9, below=12)`",
        partial(sm.power, 1 + x + y + z, 10**9, below=12),
    )
    series = [dict.fromkeys(range(0, 2001, k), 1) for k in range(1, 2001)]
    yield "the partitions of 2,000, as a `prod`", partial(sm.prod, series, below=2001)
    s, t = sympy.symbols("x y")
    g = s * t
    for _ in range(14):
        g = t * (2 * g + g**2) / 3
    yield "`expand` of 14 nested squares, below x^4", partial(sm.expand, g, below={s: 4})


def main() -> None:
    argparse.ArgumentParser(
        prog="python -m benchmarks.truncation", description=__doc__
    ).parse_args()
    with sm.options(threads=1):
        table = Table(["product", "time", "compared with", "its time", "times faster", "target"])
        for name, ours, peer_name, peer, as_ours, target in gains():
            theirs, own = alternating(peer, ours, budget=8, most_runs=3)
            if own.result != as_ours(theirs.result):
                raise AssertionError(f"{name} differs")
            ratio = theirs.seconds / own.seconds
            times = duration(own.seconds), peer_name, duration(theirs.seconds)
            table.row(name, *times, f"**{figure(ratio)}**", against(ratio, target))

        table = Table(
            [
                "product",
                "below",
                "terms",
                "method",
                "time",
                "over a full product and a cut",
                "target",
            ]
        )
        for name, pair, below in shares():
            f, g = map(sm.SparsePoly, pair)
            ours = partial(sm.mul, f, g, below=below)
            theirs, own = alternating(partial(_then_cut, f, g, below), ours, budget=5, most_runs=3)
            if own.result != theirs.result:
                raise AssertionError(f"{name} differs")
            ratio, method = own.seconds / theirs.seconds, sm.explain(f, g, below=below).method
            shown = f"{below:.3g}" if isinstance(below, int) and below > 10**6 else below
            cells = f"{len(own.result):,}", method, duration(own.seconds), figure(ratio)
            table.row(name, shown, *cells, against(ratio, 1.1, at_most=True))

        table = Table(["call", "time", "target, s"])
        for name, call in programs():
            seconds = timed(call, budget=3).seconds
            table.row(name, duration(seconds), against(seconds, 1, at_most=True))


if __name__ == "__main__":
    main()
