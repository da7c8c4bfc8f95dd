"""The memory that a call may take, for the engine's arrays and for a host's objects."""

from __future__ import annotations

from . import machine
from .errors import byte_size, too_large

# Smaller needs are not worth reading the system's limits for.
_ALWAYS_AVAILABLE = 32 << 20


class Budget:
    """Asked before an allocation, because GMP, FLINT and Singular abort when one fails."""

    def __init__(self, max_memory: int | None) -> None:
        self._limit, self._spent = max_memory, 0

    def limit(self, need: float) -> int:
        """The limit, or any amount that covers ``need`` if that is surely available."""
        if self._limit:
            return self._limit
        return _ALWAYS_AVAILABLE if need <= _ALWAYS_AVAILABLE else machine.available_memory()

    def covers(self, need: float) -> bool:
        return self._spent + need <= self.limit(self._spent + need)

    def require(self, need: float, what: str) -> None:
        total = self._spent + need
        if total > (limit := self.limit(total)):
            raise too_large(what, f"about {byte_size(total)}", limit)

    def for_parts(self) -> Budget:
        """A budget to ``spend`` on the parts of one object, which have to fit together."""
        return Budget(self._limit)

    def spend(self, need: int, what: str) -> None:
        if self._spent + need > _ALWAYS_AVAILABLE:
            # A later reading of the system would count the earlier parts a second time.
            self._limit = self.limit(self._spent + need)
        self.require(need, what)
        self._spent += need
