"""Linear-time operations on polynomials held as dicts with no zero coefficient."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from .rings import Arithmetic, Element

Univariate = Mapping[int, Element]
Multivariate = Mapping[tuple[int, ...], Element]
Pairs = Sequence[tuple[Univariate, Univariate]]  # stands for the sum of the pairs' products
Exponent = TypeVar("Exponent")


def collect(terms: Iterable[tuple[Exponent, Element]], ring: Arithmetic) -> dict[Exponent, Element]:
    """Add up terms of equal exponent and drop the zeros."""
    sums: dict[Exponent, Element] = {}
    for e, c in terms:
        sums[e] = ring.add(sums[e], c) if e in sums else c
    return {e: c for e, c in sums.items() if c != ring.zero}


def add(
    f: Mapping[Exponent, Element], g: Mapping[Exponent, Element], ring: Arithmetic
) -> dict[Exponent, Element]:
    return collect([*f.items(), *g.items()], ring)


def subtract(f: Univariate, g: Univariate, ring: Arithmetic) -> dict[int, Element]:
    return add(f, {e: ring.scale(c, -1) for e, c in g.items()}, ring)


def fold(f: Univariate, p: int, ring: Arithmetic) -> dict[int, Element]:
    """F mod X^p - 1."""
    return collect(((e % p, c) for e, c in f.items()), ring)


def derivative(f: Univariate, ring: Arithmetic) -> dict[int, Element]:
    return collect(((e - 1, ring.scale(c, e)) for e, c in f.items() if e), ring)


def product_rule(pairs: Pairs, ring: Arithmetic) -> Pairs:
    """The derivative of a sum of products, as a sum of twice as many."""
    return [pair for f, g in pairs for pair in ((f, derivative(g, ring)), (derivative(f, ring), g))]


def degree(f: Univariate) -> int:
    """The degree, taken as 0 for the zero polynomial."""
    return max(f, default=0)


def height(f: Mapping[int, int]) -> int:
    return max(map(abs, f.values()), default=0)


def height_bound(pairs: Pairs) -> int:
    """A bound on the height of a sum of products over Z."""
    return sum(min(len(f), len(g)) * height(f) * height(g) for f, g in pairs)


def total_degree(f: Multivariate) -> int:
    return max(map(sum, f), default=0)


def product_degrees(f: Multivariate, g: Multivariate) -> list[int]:
    """The degree of FG in each variable, for non-zero F and G."""
    return [max(in_f) + max(in_g) for in_f, in_g in zip(zip(*f), zip(*g))]


def substitute(f: Multivariate, weights: Sequence[int], ring: Arithmetic) -> dict[int, Element]:
    """F(X^w1, ..., X^wn)."""
    return collect(((dot(e, weights), c) for e, c in f.items()), ring)


def dot(exponents: Sequence[int], weights: Sequence[int]) -> int:
    return sum(e * w for e, w in zip(exponents, weights))
