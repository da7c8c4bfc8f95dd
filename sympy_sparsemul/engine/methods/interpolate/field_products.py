"""The tables of a sum of products in characteristic p."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .... import _kernels
from ....packed.limbs import Limbs, pack_one, pack_rows, signed_limbs
from ....rings.lift import reduce_integers, reduce_polynomials
from ....rings.roots import minimal_polynomial
from ....runtime import Run, TooLargeError
from ...primes import MAX_LENGTH, fixed_primes, primes_for, transform_length
from ...problem import Problem, Terms, each_factor
from .fields import dilated
from .probes import Derivative, Probes


class ProbedProduct:
    def __init__(
        self,
        problem: Problem,
        run: Run,
        probes: Probes,
        scale: int,
        cycles: Sequence[_kernels.PowerCycle],
    ) -> None:
        self.problem, self.probes, self.run = problem, probes, run
        self.p, self.parts = problem.ring.characteristic, problem.ring.parts
        self.prime = pack_one(self.p)
        self.limbs, self.span = len(self.prime), 2 * self.parts - 1
        factors = each_factor(lambda f: dilated(f, scale, self.p), problem.factors)
        self.derived = each_factor(self._with_derivatives, factors)
        self.twisted = [self._twisted(factors, cycle) for cycle in cycles]

    def table(self, size: int) -> Limbs:
        columns = [self._fold(self.derived, size, (0, 1))]
        for pairs, twist in zip(self.twisted, self.probes.twists):
            columns.append(self._fold(pairs, size, minimal_polynomial(self.p, twist)))
        return np.ascontiguousarray(np.concatenate(columns, axis=1))

    def _with_derivatives(self, f: Terms) -> Terms:
        """Coefficients by channel, term, component, power of the twist and limb."""
        channels = [f.coefficients]
        channels += [self._times(f, self._numbers(f.keys, d)) for d in self.probes.derivatives]
        return Terms(f.keys, np.stack(channels)[:, :, :, None])

    def _numbers(self, keys: Limbs, derivative: Derivative) -> Limbs:
        if derivative.digits:
            weights = pack_rows([0, *derivative.weights], self.limbs)
            return _kernels.repack(keys, derivative.digits, weights, 1)[:, None]
        return reduce_integers(np.pad(keys, ((0, 0), (0, 1)))[:, None], self.p)

    def _times(self, f: Terms, vectors: Limbs) -> Limbs:
        return _kernels.outer_products(f.coefficients, vectors, self.prime, self.run.threads)

    def _twisted(
        self, factors: Sequence[tuple[Terms, Terms]], cycle: _kernels.PowerCycle
    ) -> list[tuple[Terms, Terms]]:
        def twist(f: Terms) -> Terms:
            products = self._times(f, cycle.powers(f.keys))
            return Terms(f.keys, products.reshape(1, len(f.keys), self.parts, -1, self.limbs))

        return each_factor(twist, factors)

    def _fold(self, pairs: Sequence[tuple[Terms, Terms]], size: int, twist: Sequence[int]) -> Limbs:
        """Rows of a table, with ``twist`` the polynomial that the twist is a root of.

        The ring's generator and the twist act as two more variables of a product over Z.
        """
        channels, degree, threads = len(pairs[0][0].coefficients), len(twist) - 1, self.run.threads
        inner = 2 * degree - 1
        stride = self.span * inner
        length = transform_length(2 * size * stride)
        if length > MAX_LENGTH:
            raise TooLargeError(f"a transform of length {length} is past the limit of {MAX_LENGTH}")
        buckets = each_factor(lambda f: (_kernels.key_residues(f.keys, size, 1), f), pairs)
        crowding = sum(
            len(f) * int(np.bincount(g.view(np.int64)).max()) for (f, _), (g, _) in buckets
        )
        height = (2 * crowding * self.parts * degree * self.p**2).bit_length()
        primes = fixed_primes(primes_for(height + 1), length)
        offsets = (np.arange(self.parts)[:, None] * inner + np.arange(degree)).astype(np.uint64)

        def spread(factor: tuple[Limbs, Terms]) -> tuple[Limbs, Limbs]:
            own_buckets, f = factor
            positions = np.repeat(own_buckets * np.uint64(stride), offsets.size)
            positions += np.tile(offsets.ravel(), len(own_buckets))
            residues = f.coefficients.reshape(-1, 1, self.limbs)
            if len(primes) > 1:  # Else p is below the prime.
                residues = _kernels.to_residues(residues, primes, threads)
            return positions, residues.reshape(len(primes), channels, -1)

        residues = np.empty((len(primes), channels, size * stride), np.uint64)
        _kernels.convolve(each_factor(spread, buckets), primes, length, True, residues, threads)
        flat = residues.reshape(len(primes), -1)
        sums = _kernels.from_residues(flat, primes, signed_limbs(height), threads)

        values, _ = reduce_polynomials(
            sums.reshape(-1, inner, sums.shape[2]), twist, self.p, threads
        )
        if self.parts > 1:
            values = values.reshape(-1, self.span, degree, self.limbs).swapaxes(1, 2)
            values = values.reshape(-1, self.span, self.limbs)
            values, _ = reduce_polynomials(values, self.problem.ring.modulus, self.p, threads)
        values = values.reshape(channels, size, degree, self.parts, self.limbs)
        return values.transpose(1, 0, 3, 2, 4).reshape(size, -1)
