"""The probabilistic test of an identity between polynomials. docs/error-bound.md has the proofs.

Both sides are evaluated at a random point: the image of an identity is an identity, so a right
product always passes.
"""

from __future__ import annotations

from collections.abc import Sequence

from ...packed.block import Block
from ...rings import Ring
from ...runtime import Run
from ..problem import Pair
from .evaluation import agrees_at
from .identity import Identity
from .points import draw_points


def holds(ring: Ring, pairs: Sequence[Pair], result: Sequence[Block], run: Run) -> bool:
    """Whether the sum of products equals the result. It spends one share of the run's epsilon.

    The characteristic must be 0 or a prime.
    """
    run.report("verify", 0.0)
    identity = Identity(ring, pairs, result)
    points = draw_points(identity, run.error_bits(), run.verifier_random)
    return all(agrees_at(identity, point, run.threads) for point in points)
