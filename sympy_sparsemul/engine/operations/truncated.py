"""Sums of products, of which only the terms inside a window are wanted."""

from __future__ import annotations

from collections.abc import Sequence

from ...packed.block import Block
from ...runtime import Run
from ..planning.plan import check_method
from ..planning.truncation import Cover, grouped_factors, is_short, needs_plan, plan_truncated
from ..polynomial import Polynomial
from ..window import Graded, Window, plus, trimmed_pair
from .dot import dot, run_plan


def dot_below(
    fs: Sequence[Polynomial], gs: Sequence[Polynomial], window: Window | None, run: Run
) -> Polynomial:
    if window is None:
        return dot(fs, gs, run)
    short: list[tuple[Polynomial, Polynomial]] = []
    graded = []
    for f, g in zip(fs, gs):
        if is_short(f, g, run):
            short.append((f, g))
        else:
            graded.append((first := window.graded(f), first if f is g else window.graded(g)))
    return _sum(fs[0], short, graded, window, run)


def multiply_in_room(f: Polynomial, g: Polynomial, room: Window, run: Run) -> Polynomial:
    """The terms that lie less than the room's limits above the lowest degrees of the product.

    Those of a long product depend only on those of its parts, whatever the exponents' signs.
    """
    first = room.graded(f)
    second = first if f is g else room.graded(g)
    window = room.at(plus(plus(first.lows, second.lows), room.limits))
    return _sum(f, [], [(first, second)], window, run)


def _sum(
    like: Polynomial,
    short: list[tuple[Polynomial, Polynomial]],
    graded: Sequence[tuple[Graded, Graded]],
    window: Window,
    run: Run,
) -> Polynomial:
    check_method(run)
    trimmed = [trimmed_pair(f, g, window.limits) for f, g in graded]
    parts, long = [], [(f.f, g.f) for f, g in trimmed]
    if any(needs_plan(f, g, window, run) for f, g in trimmed):
        # Long products stay together, so that terms which cancel between them cost nothing.
        blocks: list[Block] = []
        fs, gs = zip(*long)
        for factors in grouped_factors(fs, gs, window):
            choice = plan_truncated(like.ring, factors, window, run)
            if isinstance(choice, Cover):
                blocks += run_plan(choice.pairs, choice.layout, choice.planned, run)
            else:
                blocks += [each.product(run) for each in choice]
        kept = [window.cut(like.with_terms([block])) for block in blocks if block.terms]
        parts.append(like.sum_of([block for f in kept for block in f.blocks]))
    else:
        short = [*short, *long]
    if short:
        fs, gs = zip(*short)
        parts.append(window.cut(dot(fs, gs, run)))
    return Polynomial.plus(*parts)
