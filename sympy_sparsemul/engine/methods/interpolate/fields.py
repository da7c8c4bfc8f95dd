"""Interpolation in characteristic p, where terms that cancel only there cost nothing."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .... import _kernels
from ....packed.limbs import Limbs, nonzero_rows, pack_one, pack_rows, resized, signed_limbs
from ....rings.lift import reduce_integers, reduce_polynomials
from ....rings.roots import minimal_polynomial
from ....runtime.run import Run, TooLargeError
from ...primes import MAX_LENGTH, fixed_primes, primes_for
from ...problem import Problem, Terms
from ..dense import each_factor, transform_length
from .probes import Derivative, Probes


class FieldFolding:
    """One attempt. It interpolates the product at ``scale * x``, for a random scale, so that
    equal coefficients do not pass for one term at their mean exponent."""

    def __init__(self, problem: Problem, probes: Probes, run: Run) -> None:
        self.problem, self.probes, self.run = problem, probes, run
        self.p, self.parts = problem.ring.characteristic, problem.ring.parts
        self.prime = pack_one(self.p)
        self.limbs = len(self.prime)
        self.span = 2 * self.parts - 1
        # Tables are sized to fill the longest transform.
        self.stride = self.span * max([2 * twist.degree - 1 for twist in probes.twists], default=1)
        self.smallest_table = probes.smallest_table
        self.avoided_sizes: Sequence[int] = [self.p, *(q for t in probes.twists for q in t.primes)]
        self.row_bytes = 8 * self.limbs * self.parts * probes.components
        self.transform_bytes = 8 * (1 + len(probes.derivatives)) * (2 + 2 * self.limbs)

        self.scale = run.random.randrange(1, self.p)
        factors = each_factor(lambda f: self._dilated(f, self.scale), problem.factors)
        self.derived = each_factor(self._with_derivatives, factors)
        self.polynomials = [minimal_polynomial(self.p, twist) for twist in probes.twists]
        self.cycles = [
            _kernels.PowerCycle(self.prime, pack_rows(polynomial[:-1], self.limbs), twist.order)
            for polynomial, twist in zip(self.polynomials, probes.twists)
        ]
        self.twisted = [self._twisted(factors, cycle) for cycle in self.cycles]
        self.restart()

    def restart(self) -> None:
        layout, probes = self.problem.layout, self.probes
        modulus = pack_one(probes.modulus)
        self.peeler = _kernels.field_peeler(
            self.prime,
            self.parts,
            [*(None for _ in probes.derivatives), *self.cycles],
            pack_rows(probes.weights, len(modulus)),
            modulus,
            pack_one(layout.size, layout.words),
        )

    def table(self, size: int) -> Limbs:
        columns = [self._fold(self.derived, size, (0, 1))]
        columns += map(self._fold, self.twisted, [size] * len(self.twisted), self.polynomials)
        return np.ascontiguousarray(np.concatenate(columns, axis=1))

    def product(self) -> Terms:
        """After peeling."""
        keys, coefficients = self.peeler.take_terms()
        del self.peeler, self.derived, self.twisted
        threads = self.run.threads
        found = Terms(*_kernels.collect_terms(keys, resized(coefficients, self.limbs + 1), threads))
        product = self._dilated(found, pow(self.scale, -1, self.p))
        rows = nonzero_rows(product.coefficients)
        return product if rows is None else product.take(rows)

    def _dilated(self, f: Terms, scale: int) -> Terms:
        point, words = pack_rows([scale], self.limbs), self.problem.layout.words
        return Terms(
            f.keys, _kernels.evaluator(self.prime, point, words, len(f.keys), 1).dilate(*f)
        )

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
