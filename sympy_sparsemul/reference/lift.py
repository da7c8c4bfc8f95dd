"""Small characteristic, by the lift to Z (Proposition 4.13)."""

import random

from .kronecker import kronecker_product
from .operands import check_multivariate
from .probability import Probability
from .reach import MAX_SECONDS
from .rings import Element, Ring
from .sparse import Multivariate, collect


def lifted_product(
    f: Multivariate,
    g: Multivariate,
    *,
    ring: Ring,
    epsilon: Probability,
    rng: random.Random,
    max_seconds: float = MAX_SECONDS,
) -> dict[tuple[int, ...], Element]:
    """FG over any finite field, with probability at least 1 - epsilon.

    Nothing cancels in the lift, so the cost follows the number of distinct exponent sums.

    >>> from random import Random
    >>> from sympy_sparsemul.reference import coefficient_ring
    >>> f = {(50,): 1, (0,): 1}
    >>> sorted(lifted_product(f, f, ring=coefficient_ring(2), epsilon=2**-64, rng=Random(1)))
    [(0,), (100,)]
    """
    check_multivariate(ring, f, g)
    base = ring.lifting_base(max(len(f), len(g)))
    f_b = {e: ring.lift(c, base) for e, c in f.items()}
    g_b = {e: ring.lift(c, base) for e, c in g.items()}
    h_b = kronecker_product(f_b, g_b, epsilon=epsilon, rng=rng, max_seconds=max_seconds)
    return collect(((e, ring.lower(c, base)) for e, c in h_b.items()), ring)
