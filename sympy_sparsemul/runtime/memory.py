"""The memory that a call may take, for the engine's arrays and for a host's objects."""

from __future__ import annotations

import numpy as np

from . import machine
from .errors import byte_size, too_large

# Smaller needs are not worth reading the system's limits for.
_ALWAYS_AVAILABLE = 32 << 20
# An allocation is tried from this size on, with room for the allocators to take a new arena.
_TRIED_FROM, _ARENA_BYTES = 16 << 10, 2 << 20

LEAST_TERM_BYTES = 32
"""No host keeps a term in less."""


class Budget:
    """It is asked before each large allocation."""

    def __init__(self, max_memory: int | None) -> None:
        self._limit, self._spent = max_memory, 0

    def limit(self, need: float) -> int:
        """The limit, or any amount that covers ``need`` if that is surely available."""
        if self._limit:
            return self._limit
        return _ALWAYS_AVAILABLE if need <= _ALWAYS_AVAILABLE else machine.available_memory()

    def covers(self, need: float) -> bool:
        return self._spent + need <= self.limit(self._spent + need)

    def require(self, need: float, what: str, least: float = 0) -> None:
        total = self._spent + need
        if total > (limit := self.limit(total)):
            raise too_large(what, f"about {byte_size(total)}", limit, least)

    def require_for_library(self, need: float, what: str, least: float = 0) -> None:
        """``require``, for memory that GMP, FLINT or Singular will allocate."""
        self.require(need, what, least)
        try_allocating(need, what)

    def for_parts(self) -> Budget:
        """A budget to ``spend`` on the parts of one object, which have to fit together."""
        return Budget(self._limit)

    def spend(self, need: int, what: str, least: float = 0) -> None:
        if self._spent + need > _ALWAYS_AVAILABLE:
            # A later reading of the system would count the earlier parts a second time.
            self._limit = self.limit(self._spent + need)
        self.require_for_library(need, what, least)
        self._spent += need


def try_allocating(need: float, what: str) -> None:
    """GMP, FLINT and Singular abort when an allocation fails, where this raises."""
    if need >= _TRIED_FROM:
        try:
            np.empty(int(need) + _ARENA_BYTES, np.uint8)
        except (MemoryError, ValueError):
            raise MemoryError(f"{what} would need about {byte_size(need)} of memory") from None


def require_for_gmp(need: float, what: str = "arithmetic on long numbers") -> None:
    """Guards GMP where no call's budget applies, as in converting an operand or in a sum."""
    if need >= _TRIED_FROM:
        Budget(None).require_for_library(need, what)
