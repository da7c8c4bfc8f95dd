"""The extreme exponents of a polynomial that is not zero."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..packed.layout import Axis, Layout
from .polynomial import Polynomial

_PIECE_EXPONENTS = 1 << 18


def _exponents(f: Polynomial) -> Iterator[list[tuple[int, ...]]]:
    """A layout is only a box around the terms, so the terms themselves are read."""
    for block in f.blocks:
        if sum(map(bool, block.layout.weights)) < 2:
            # Where one variable varies, the ends have the extremes.
            block = block.take(np.array([0, -1]))
        step = _PIECE_EXPONENTS // (f.nvars + block.layout.words) + 1
        for at in range(0, block.terms, step):
            yield block.take(slice(at, at + step)).exponents(f.nvars)


def exponent_ranges(f: Polynomial) -> list[tuple[int, int]]:
    """The lowest and the highest exponent of each variable."""
    if f.flat:
        ranges = [(0, 0)] * f.nvars
        for variable, low, high, _ in f.flat.axes():
            ranges[variable] = low, high
        return ranges
    extremes = [
        tuple(map(extreme, zip(*exponents)))
        for exponents in _exponents(f)
        for extreme in (min, max)
    ]
    return [(min(column), max(column)) for column in zip(*extremes)]


def total_degree(f: Polynomial) -> int:
    if f.flat:
        return f.flat.total_degree()
    return max(max(map(sum, exponents)) for exponents in _exponents(f))


def tightened(f: Polynomial) -> Polynomial:
    """The same single block, in a layout that is no wider than its terms."""
    if f.flat:
        return f.with_terms(f.flat)
    (block,), ranges = f.blocks, exponent_ranges(f)
    extremes = [(v, *ranges[v], step) for v, _, _, step in block.layout.axes]
    layout = Layout(Axis(v, low, high, step * (low < high)) for v, low, high, step in extremes)
    return f.with_terms([block._replace(layout=layout, keys=block.keys_in(layout))])
