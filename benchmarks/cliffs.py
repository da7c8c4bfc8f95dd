"""Ordinary input with a cost cliff nearby, each against the call that it should keep up with."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from random import Random
from typing import Any

import flint

import sympy_sparsemul as sm

from .measure import Table, against, alternating, duration, figure
from .peers import flint_polynomials, require_equal
from .workloads import Pair, Terms, signed

Call = Callable[[], Any]
SLOWEST = 2


def binomials(count: int) -> list[Terms]:
    rng = Random(1)
    return [
        {(rng.randrange(5), rng.randrange(5) + low): signed(rng, 8) for low in (0, 5)}
        for _ in range(count)
    ]


def linear_forms(nvars: int) -> Pair:
    rng, units = Random(1), [tuple(int(i == j) for j in range(nvars)) for i in range(nvars)]
    f, g = ({e: signed(rng, 8) for e in units} for _ in "fg")
    return f, g


def residues(terms: int, bits: int) -> sm.SparsePoly:
    rng = Random(1)
    n = 3 * (rng.getrandbits(bits - 2) | 1 << bits - 2)
    return sm.SparsePoly({k: rng.randrange(n) for k in range(terms)}, sm.Zmod(n))


def mixed_lengths(terms: int, share: float, bits: int) -> Pair:
    rng = Random(1)
    lengths = [bits if k < share * terms else 20 for k in range(terms)]
    f, g = ({(rng.getrandbits(40),): signed(rng, own) for own in lengths} for _ in "fg")
    return f, g


def _legendre(x: Any, rational: Callable[[int, int], Any], degree: int) -> Any:
    before, current = x**0, x
    for n in range(1, degree):
        before, current = current, (x * current * (2 * n + 1) - before * n) * rational(1, n + 1)
    return current


def _rows() -> Iterator[tuple[str, Call, str, Call, int | None]]:
    short = binomials(40_000)
    in_flint = flint_polynomials(short)
    for name, each in ("dicts", short), ("SparsePoly", list(map(sm.SparsePoly, short))):
        ours = partial(sm.dot, each, each)
        yield (
            f"dot of 40,000 binomials, {name}",
            ours,
            "FLINT",
            lambda: sum(a * a for a in in_flint),
            SLOWEST,
        )
    f, g = map(sm.SparsePoly, linear_forms(600))
    yield (
        "verify, linear forms in 600 variables",
        partial(sm.verify, f, g, f * g),
        "mul",
        partial(sm.mul, f, g),
        SLOWEST,
    )
    logarithm = sm.SparsePoly({k: Fraction(1, k) for k in range(1, 1501)})
    for name, h in (
        ("100 terms modulo 30,000 bits", residues(100, 30_000)),
        ("1,500 terms of log(1 - x)", logarithm),
    ):
        square = partial(sm.mul, h, h)
        yield f"square of {name}", square, "forced dense", partial(square, method="dense"), SLOWEST
    for share in (0.3, 0.7):
        pair = mixed_lengths(600, share, 4000)
        (f, g), (a, b) = map(sm.SparsePoly, pair), flint_polynomials(list(pair))
        name = f"600 scattered terms, {share:.0%} with 4,000 bits"
        yield name, partial(sm.mul, f, g), "FLINT", partial(a.__mul__, b), SLOWEST
    ours = partial(_legendre, sm.SparsePoly({(1,): Fraction(1)}), Fraction, 2000)
    theirs = partial(_legendre, flint.fmpq_mpoly_ctx.get(("x",)).gen(0), flint.fmpq, 2000)
    yield "Legendre's recurrence to degree 2,000", ours, "FLINT", theirs, None


def main() -> None:
    table = Table(["call", "time", "compared with", "its time", "ratio", "target"])
    with sm.options(threads=1):
        for name, call, peer_name, peer, target in _rows():
            theirs, ours = alternating(peer, call, budget=8)
            if peer_name == "FLINT":
                require_equal(sm.SparsePoly(ours.result), theirs.result)
            elif ours.result is not True and ours.result != theirs.result:
                raise AssertionError(f"{name}: the results differ")
            ratio = ours.seconds / theirs.seconds
            times = duration(ours.seconds), peer_name, duration(theirs.seconds)
            table.row(name, *times, figure(ratio), against(ratio, target, at_most=True))


if __name__ == "__main__":
    main()
