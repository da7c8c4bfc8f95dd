"""SparsityEstimate (Algorithm 3)."""

import math
import random
from fractions import Fraction

from .operands import check_characteristic, check_multivariate
from .probability import Probability, as_probability, halvings
from .reach import MAX_SECONDS
from .rings import INTEGERS, Ring
from .sparse import Multivariate, substitute, total_degree
from .univariate_product import sparse_product


def sparsity_estimate(
    f: Multivariate,
    g: Multivariate,
    *,
    factor: float = 2,
    ring: Ring = INTEGERS,
    epsilon: Probability,
    rng: random.Random,
    max_seconds: float = MAX_SECONDS,
) -> int:
    """SparsityEstimate: t with #(FG) <= t <= factor * #(FG), with probability 1 - epsilon or more.

    `factor` is the paper's lambda.

    >>> from random import Random
    >>> f, g = {(1, 0): 1, (0, 1): 1}, {(1, 0): 1, (0, 1): -1}
    >>> sparsity_estimate(f, g, factor=1.5, epsilon=2**-10, rng=Random(1))
    3
    """
    bound = as_probability(epsilon)
    check_multivariate(ring, f, g)
    if not 1 < factor < math.inf:
        raise ValueError(f"factor must be finite and above 1, not {factor!r}")
    if not f or not g:
        return 0
    # Steps 1 and 2.
    choices = max(1, math.ceil(2 * (len(f) * len(g) - 1) / (1 - 1 / Fraction(factor))))
    check_characteristic(ring, (choices - 1) * (total_degree(f) + total_degree(g)))
    repeats = halvings(bound / 2)
    most, mu = 0, bound / (4 * repeats)
    for _ in range(repeats):  # steps 3 to 7
        s = [rng.randrange(choices) for _ in next(iter(f))]
        f_s, g_s = substitute(f, s, ring), substitute(g, s, ring)
        h_s = sparse_product(
            f_s, g_s, ring=ring, epsilon=mu, rng=rng, max_seconds=max_seconds / repeats
        )
        most = max(most, len(h_s))
    return math.floor(Fraction(factor) * most)  # step 8
