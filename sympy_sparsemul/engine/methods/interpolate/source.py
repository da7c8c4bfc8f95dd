"""What the peeler needs of a computation: folded images of its answer, and a way to verify it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol, TypeAlias

from .... import _kernels
from ....packed.layout import Layout
from ....packed.limbs import Limbs
from ....rings import Ring
from ...problem import Terms
from .probes import Probes

Fold: TypeAlias = Callable[[Limbs], None]
"""Fills an array by prime, channel and bucket with the answer modulo x^buckets - 1."""


class Source(Protocol):
    """A polynomial in one variable, whose exponents are the keys of ``layout``."""

    layout: Layout
    max_terms: int
    input_terms: int
    """How many terms each fold has to read."""

    @property
    def term_bytes(self) -> int: ...

    def is_answer(self, candidate: Terms, /) -> bool:
        """Verifies it, with one share of the run's epsilon."""


class IntegerSource(Source, Protocol):
    height: int
    """Every coefficient is below ``2**height`` in magnitude."""
    likely_height: int

    def values(self, primes: Sequence[int]) -> Fold:
        """The fold of the answer alone, in one channel."""

    def values_and_derivatives(self, primes: Sequence[int], root: int, order: int) -> Fold:
        """The fold of the answer and of its Euler derivative, in two channels.

        Modulo the first prime, where ``root`` has that order, x is replaced by ``root * x``.
        """


class FieldSource(Source, Protocol):
    ring: Ring

    def probed(
        self, probes: Probes, scale: int, cycles: Sequence[_kernels.PowerCycle]
    ) -> Callable[[int], Limbs]:
        """Gives the table of any size for the answer at ``scale * x``.

        A row holds the value, then its derivatives, then one twist for each cycle.
        """
