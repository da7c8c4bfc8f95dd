"""The memory that Sage's objects may take in the current call."""

from __future__ import annotations

from functools import cached_property

from sympy_sparsemul.runtime.run import Run, byte_size, too_large
from sympy_sparsemul.runtime.settings import current

# Smaller needs are not worth reading the system's limits for.
_SURELY_AVAILABLE = 16 << 20


class Budget:
    """Asked before each allocation, because Singular and FLINT abort when one fails."""

    def __init__(self) -> None:
        self._settings = current.get()
        self._spent = 0

    @cached_property
    def _limit(self) -> int:
        return Run(self._settings).memory_limit(float("inf"))

    def covers(self, need: int) -> bool:
        total = self._spent + need
        return total <= (self._settings.max_memory or _SURELY_AVAILABLE) or total <= self._limit

    def spend(self, need: int, what: str) -> None:
        if not self.covers(need):
            raise too_large(what, f"about {byte_size(self._spent + need)}", self._limit)
        self._spent += need
