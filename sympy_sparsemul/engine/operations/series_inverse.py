"""The inverse of a power series in one of the variables."""

from __future__ import annotations

from ...runtime import Run
from ..polynomial import Polynomial
from ..window import Window
from .truncated import dot_below


def series_inverse(
    f: Polynomial, start: Polynomial, known: int, variable: int, below: int, run: Run
) -> Polynomial:
    """By Newton's iteration from ``start``, which is the inverse below the degree ``known``."""
    if below <= known:
        return start
    inverse = series_inverse(f, start, known, variable, (below + 1) // 2, run)
    window = Window(({variable: 1},), (below,))
    one = Polynomial.constant(f.ring, f.nvars, 1)
    error = one.minus(dot_below([inverse], [f], window, run))
    return inverse.plus(dot_below([inverse], [error], window, run))
