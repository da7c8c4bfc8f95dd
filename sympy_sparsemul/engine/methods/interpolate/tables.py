"""Choosing table sizes, one after another, until peeling has emptied them all."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from ....runtime import Run, rough_count
from ...primes import MAX_LENGTH, MIN_LENGTH, table_prime, transform_length
from .source import Source

MAX_TABLES = 32
_MAX_IDLE_TABLES = 12

# Three tables need 1.23 buckets a term in all; a little more is cheaper than a fourth table, which
# every term must be removed from.
PADDED_SHARES: Sequence[float] = (0.48, 0.55, 0.6, 0.7, 1.0)
# Folding and removing known terms cost so much anyway that a smaller table would save nothing.
_TERMS_PER_FREE_BUCKET = 48


class GaveWay(Exception):
    """Another method has become cheaper."""


@dataclass
class Search:
    """What the attempts at one answer have learnt."""

    terms: int
    affordable: Callable[[int], bool]
    smallest_table: int = MIN_LENGTH // 2


class Peeler(Protocol):
    def add_table(self, table: Any, /) -> None: ...
    def found(self) -> int: ...
    def occupied(self) -> list[int]: ...


class Folding(Protocol):
    stride: int
    """Transform positions for each bucket."""
    smallest_table: int
    shares: Sequence[float]
    """Each table's size as a share of the terms still hidden. The last holds for all later ones."""

    @property
    def row_bytes(self) -> int: ...
    @property
    def transform_bytes(self) -> int:
        """The working space for each position of a transform."""

    @property
    def peeler(self) -> Peeler: ...
    def restart(self) -> None: ...
    def table_size(self, wanted: float, used: Sequence[int], idle: int, /) -> int:
        """``idle`` counts the latest tables that revealed little."""

    def table(self, size: int) -> object:
        """In the form that the peeler takes."""


def longest_transform(source: Source, stride: int = 1) -> int:
    return min(MAX_LENGTH, transform_length(stride * max(1 << 20, 16 * source.max_terms)))


def interpolation_bytes(terms: int, row_bytes: int, transform_bytes: int, term_bytes: int) -> int:
    """The larger of the two phases: peeling, then coefficients and sorting."""
    return terms * max(5 * row_bytes // 2 + transform_bytes + term_bytes, 48 + 7 * term_bytes // 2)


def peel(folding: Folding, source: Source, search: Search, run: Run) -> list[int] | None:
    """The sizes of the tables that revealed every term, or None if peeling got stuck."""
    sizes: list[int] = []
    hidden, fewest_hidden, idle, found = search.terms, math.inf, 0, 0
    for _ in range(MAX_TABLES):
        share = folding.shares[min(len(sizes), len(folding.shares) - 1)]
        free = (source.input_terms + found) / _TERMS_PER_FREE_BUCKET
        wanted = max(hidden * share, free, search.smallest_table, 3 * folding.smallest_table)
        # Tables that reveal little meet exponents that agree modulo many primes of their size.
        wanted *= 2 ** max(0, idle - 2)
        terms = max(search.terms, search.smallest_table, round(wanted) if idle > 2 else 0)
        if not search.affordable(terms):
            raise GaveWay
        transform_bytes = folding.transform_bytes * folding.stride
        run.memory.require(
            interpolation_bytes(terms, folding.row_bytes, transform_bytes, source.term_bytes),
            f"interpolating about {rough_count(search.terms)} terms",
        )
        sizes.append(folding.table_size(wanted, sizes, idle))
        folding.peeler.add_table(folding.table(sizes[-1]))
        occupied = folding.peeler.occupied()
        if not any(occupied):
            return sizes

        found = folding.peeler.found()
        hidden = min(_hidden_terms(sizes, occupied), source.max_terms)
        search.terms = min(found + hidden, source.max_terms)
        run.report("interpolate", found / (found + hidden))
        fewest_hidden, idle = (
            (hidden, 0) if hidden < 0.7 * fewest_hidden else (fewest_hidden, idle + 1)
        )
        if idle == _MAX_IDLE_TABLES:
            break
        if not found and 8 * sum(sizes) < hidden:
            # These tables are too full to be of use, and each would slow every later step.
            folding.restart()
            sizes, fewest_hidden, idle = [], math.inf, 0
    return None


def padded_size(wanted: float, stride: int, source: Source, used: Sequence[int], run: Run) -> int:
    """A prime whose product fills a transform: the nearest one to ``wanted`` costs no less."""
    length = 1 << round(math.log2(2 * wanted * stride))
    length = min(length, longest_transform(source, stride))
    while (size := table_prime(run.random, length // (2 * stride), used)) is None:
        length *= 2
    return size


def _hidden_terms(sizes: Sequence[int], occupied: Sequence[int]) -> int:
    """Stuck buckets hold two terms or more. For a Poisson load, their share tells how many."""
    size, stuck = max(zip(sizes, occupied), key=lambda table: (table[0] - table[1], table[0]))
    if stuck == size:
        return max(sizes) * max(8, round(math.log(size) + 2))
    low, high = 0.0, 40.0
    for _ in range(24):
        load = (low + high) / 2
        if 1 - math.exp(-load) * (1 + load) < stuck / size:
            low = load
        else:
            high = load
    return max(round(size * load * (1 - math.exp(-load))), 2 * max(occupied))
