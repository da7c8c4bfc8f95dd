"""What one call may spend: chance of error, randomness, threads and memory."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from copy import copy
from functools import cached_property, partial
from itertools import count
from random import Random, SystemRandom
from types import TracebackType
from typing import Any

from . import machine
from .progress import Bar, Progress
from .settings import Settings

# Smaller needs are not worth reading the system's limits for.
_ALWAYS_AVAILABLE = 32 << 20
_MAX_THREADS = 256


class TooLargeError(MemoryError):
    """The work would need more memory than ``max_memory`` allows."""


def byte_size(amount: float) -> str:
    if amount >= 10**18:
        return f"10^{math.log10(amount):.0f} bytes"
    for unit, size in (("PB", 1e15), ("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if amount >= size:
            return f"{amount / size:.1f} {unit}"
    return f"{amount:.0f} bytes"


def rough_count(amount: float) -> str:
    return f"{amount:,.0f}" if amount < 10**15 else f"10^{math.log10(amount):.0f}"


class Run:
    """The state of one public call, shared by all its products."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.threads = min(settings.threads or machine.usable_cores(), _MAX_THREADS)
        self._shares = count(1)
        self._listener = settings.progress if callable(settings.progress) else None

    def __enter__(self) -> Run:
        if self.settings.progress is True:
            self._listener = Bar()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, traceback: TracebackType | None
    ) -> None:
        if kind is None:
            self.report("done", 1.0)
        if isinstance(self._listener, Bar):
            self._listener.close()

    def with_settings(self, **changes: Any) -> Run:
        """A part of this call that draws on the same epsilon."""
        part = copy(self)
        part.settings = self.settings._replace(**changes)
        return part

    def report(self, stage: str, fraction: float) -> None:
        if self._listener:
            self._listener(Progress(stage, min(fraction, 1.0)))

    def reporter(self, stage: str) -> Callable[[float], object] | None:
        return partial(self.report, stage) if self._listener else None

    @cached_property
    def random(self) -> Random:
        seed = self.settings.seed
        return Random(os.urandom(16) if seed is None else f"engine {seed:x}")

    @cached_property
    def verifier_random(self) -> Random:
        """Independent of the choices that made the result to be checked."""
        seed = self.settings.seed
        return SystemRandom() if seed is None else Random(f"verifier {seed:x}")

    def error_bits(self) -> float:
        """The next probabilistic step may err with chance ``2**-bits``.

        Step k gets epsilon / (k (k + 1)), so any number of steps stays within epsilon.
        """
        step = next(self._shares)
        return math.log2(step * (step + 1)) - math.log2(self.settings.epsilon)

    def memory_limit(self, need: float) -> int:
        """The limit, or any amount that covers ``need`` if that is surely available."""
        if self.settings.max_memory:
            return self.settings.max_memory
        return _ALWAYS_AVAILABLE if need <= _ALWAYS_AVAILABLE else machine.available_memory()

    def require_memory(self, need: float, what: str) -> None:
        limit = self.memory_limit(need)
        if need > limit:
            raise too_large(what, f"about {byte_size(need)}", limit)


def too_large(what: str, need: str, limit: int) -> TooLargeError:
    return TooLargeError(
        f"{what} would need {need} of memory, and the limit is {byte_size(limit)} (max_memory)"
    )
