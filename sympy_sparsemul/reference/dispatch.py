"""The paper's choice among its products."""

import random

from .interpolation import predicted_cost
from .kronecker import kronecker_degree, kronecker_product
from .lift import lifted_product
from .operands import check_multivariate, coefficient_ring
from .probability import Probability, as_probability
from .randomized_kronecker import randomized_degree, randomized_kronecker_product
from .reach import MAX_SECONDS, check_reach
from .rings import Element
from .sparse import Multivariate


def multiply(
    f: Multivariate,
    g: Multivariate,
    *,
    characteristic: int = 0,
    modulus: tuple[int, ...] | None = None,
    epsilon: Probability,
    rng: random.Random,
) -> dict[tuple[int, ...], Element]:
    """FG over Z, GF(p) or GF(p^s), with probability at least 1 - epsilon.

    An operand maps tuples of non-negative ints to non-zero coefficients: ints, residues in
    [0, p), or tuples of s residues. Those tuples and the monic irreducible `modulus` have their
    constant term first. Raises `OutOfReachError` past about a minute or a gigabyte.

    >>> from random import Random
    >>> f = {(10**30, 0): 1, (0, 1): 1}
    >>> sorted(multiply(f, f, characteristic=2, epsilon=2**-64, rng=Random(1)).items())
    [((0, 2), 1), ((2000000000000000000000000000000, 0), 1)]
    """
    ring = coefficient_ring(characteristic, modulus)
    if f and g:
        # The cost that t terms imply on their own refuses huge operands before they are read.
        t = max(len(f), len(g))
        check_reach(*predicted_cost([], t, t - 1, as_probability(epsilon), ring), MAX_SECONDS)
    check_multivariate(ring, f, g)
    if not f or not g or characteristic == 0 or characteristic > kronecker_degree(f, g):
        return kronecker_product(f, g, ring=ring, epsilon=epsilon, rng=rng)
    if characteristic > randomized_degree(f, g):
        return randomized_kronecker_product(f, g, ring=ring, epsilon=epsilon, rng=rng)
    return lifted_product(f, g, ring=ring, epsilon=epsilon, rng=rng)
