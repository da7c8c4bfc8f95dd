"""The inverse and the exponential of a power series in one of the variables."""

from __future__ import annotations

from fractions import Fraction

from ...runtime import Run
from ..polynomial import Polynomial
from ..window import Window
from .dot import dot, multiply
from .slices import coefficients_in, monomial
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


def series_exponential(f: Polynomial, variable: int, below: int, run: Run) -> Polynomial:
    """Over Q, where the variable divides f. Each coefficient follows from g' = f' g.

    The steps grow as the square of ``below``, but none forms a term that is not needed.
    """

    def scaled(g: Polynomial, number: int | Fraction) -> Polynomial:
        return multiply(g, Polynomial.constant(f.ring, f.nvars, number), run)

    slopes = {k: scaled(part, k) for k, part in coefficients_in(f, variable).items() if k < below}
    parts = {0: Polynomial.constant(f.ring, f.nvars, 1)}
    for n in range(1, below):
        if pairs := [(slope, parts[n - k]) for k, slope in slopes.items() if n - k in parts]:
            fs, gs = zip(*pairs)
            parts[n] = scaled(dot(fs, gs, run), Fraction(1, n))
    return dot(list(parts.values()), [monomial(f, variable, n) for n in parts], run)
