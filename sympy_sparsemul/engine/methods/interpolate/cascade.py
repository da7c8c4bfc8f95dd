"""Peeling across tables that have primes of their own."""

from __future__ import annotations

import numpy as np

from .... import _kernels
from ....packed.limbs import concatenated, resized, signed_limbs
from ...problem import Terms


class Cascade:
    """Tables that take turns at peeling, until none has a lone term left."""

    def __init__(self) -> None:
        self._tables: list[tuple[_kernels.CircuitTable, int]] = []
        self._unseen: list[list[Terms]] = []
        self._found: list[Terms] = []
        self.gain = 0
        """The terms that the last table led to."""
        self.height = self.too_long = 0
        """The bits of the longest coefficient, and how many the last table could not read."""

    def add_table(self, table: tuple[_kernels.CircuitTable, int]) -> None:
        """It comes with the bits of the longest coefficient that it can read."""
        self._tables.append(table)
        self._unseen.append(list(self._found))
        self.too_long = self.gain = 0
        self._peel(len(self._tables) - 1)
        while waiting := [at for at, unseen in enumerate(self._unseen) if unseen]:
            for at in waiting:
                self._peel(at)

    def _peel(self, at: int) -> None:
        table, height = self._tables[at]
        keys, coefficients, too_long = table.peel(self._unseen[at], height)
        self._unseen[at] = []
        self.too_long += too_long * (at == len(self._tables) - 1)
        if len(keys):
            self.height = max(self.height, _kernels.height(coefficients))
            self._found.append(Terms(keys, coefficients))
            self.gain += len(keys)
            for other, unseen in enumerate(self._unseen):
                unseen += self._found[-1:] * (other != at)

    def found(self) -> int:
        return sum([len(terms.keys) for terms in self._found])

    def occupied(self) -> list[int]:
        return [table.occupied() for table, _ in self._tables]

    def take_terms(self, words: int, threads: int) -> Terms:
        """A term that was wrongly accepted has come again negated, and cancels here."""
        self._tables.clear()
        limbs = signed_limbs(self.height + 1)
        keys = np.concatenate([np.empty((0, words), np.uint64), *[f.keys for f in self._found]])
        values = [np.empty((0, 1, limbs), np.uint64)]
        values += [resized(f.coefficients, limbs) for f in self._found]
        self._found.clear()
        return Terms(*_kernels.collect_terms(keys, concatenated(values), threads))
