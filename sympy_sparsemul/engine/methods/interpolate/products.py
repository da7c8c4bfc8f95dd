"""A sum of products as a source of tables."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from .... import _kernels
from ....packed.block import Block
from ....packed.limbs import Limbs
from ....runtime import Run
from ... import verify
from ...primes import transform_length
from ...problem import Problem, Terms, each_factor
from .field_products import ProbedProduct
from .probes import Probes
from .source import Fold


def likely_height(problem: Problem, height: int) -> int:
    """Sums of products with random signs grow like the square root of their length, and a typical
    product is well below the largest."""
    return height - problem.rows.bit_length() // 2 - 1


class ProductSource:
    """An ``IntegerSource`` if ``lifted``, and otherwise a ``FieldSource``."""

    def __init__(self, problem: Problem, run: Run, *, lifted: bool) -> None:
        self.problem, self.run = problem.lifted() if lifted else problem, run
        self.ring, self.layout = self.problem.ring, problem.layout
        self.max_terms, self.input_terms = problem.max_terms, problem.input_terms
        self.term_bytes = self.problem.term_bytes
        self.height = problem.lifted_height
        self.likely_height = likely_height(problem, self.height)

    def is_answer(self, candidate: Terms) -> bool:
        return verify.holds(
            self.ring, self.problem.pairs, [Block(self.layout, *candidate)], self.run
        )

    def values(self, primes: Sequence[int]) -> Fold:
        return self._fold_of(lambda f, residues: residues[:, None], primes)

    def values_and_derivatives(self, primes: Sequence[int], root: int, order: int) -> Fold:
        def channels(f: Terms, residues: Limbs) -> Limbs:
            return _kernels.euler_channels(f.keys, residues, primes, root, order, self.run.threads)

        return self._fold_of(channels, primes)

    def probed(
        self, probes: Probes, scale: int, cycles: Sequence[_kernels.PowerCycle]
    ) -> Callable[[int], Limbs]:
        return ProbedProduct(self.problem, self.run, probes, scale, cycles).table

    def _fold_of(self, channels: Callable[[Terms, Limbs], Limbs], primes: Sequence[int]) -> Fold:
        threads = self.run.threads

        def reduced(f: Terms) -> Terms:
            return Terms(f.keys, channels(f, _kernels.to_residues(f.coefficients, primes, threads)))

        pairs = each_factor(reduced, self.problem.factors)

        def fold(out: Limbs) -> None:
            size = out.shape[2]
            folded = each_factor(lambda f: (_kernels.key_residues(f.keys, size, 1), f[1]), pairs)
            _kernels.convolve(folded, primes, transform_length(2 * size), True, out, threads)

        return fold
