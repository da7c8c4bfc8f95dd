"""Choosing between SymPy and the engine, for ``Poly`` and ``PolyElement`` alike."""

from __future__ import annotations

from typing import Any

from ...runtime import Run
from ...runtime.settings import current
from ..adapter import Adapter, Operands
from ..dispatch import POWER, PRODUCT, attempt
from ..router import Job, prefers_engine, terms_of_power
from .domains import MALFORMED


class RoutedAdapter(Adapter):
    """Its methods take two factors in one ring and n = 1, or one factor twice and its power n."""

    malformed = MALFORMED

    def job(self, f: Any, g: Any, n: int) -> Job | None:
        """None if the work is too small to describe."""
        raise NotImplementedError

    def length(self, f: Any) -> int:
        return len(f)

    def are_plain(self, f: Any, g: Any) -> bool:
        """False for a subclass, which may have changed a step that the engine would skip."""
        raise NotImplementedError

    def run_if_quicker(self, f: Any, g: Any, n: int, run: Run | None = None) -> Run | None:
        try:
            job = self.job(f, g, n)
            return run if job and prefers_engine(job, run := run or Run(current.get())) else None
        except MALFORMED:
            return None

    def offer(self, f: Any, g: Any, n: int, min_pairs: int | None) -> Any | None:
        """The engine's result under the patch, or None if SymPy keeps the work."""
        if min_pairs is None:
            run = self.run_if_quicker(f, g, n)
        else:
            # A power counts as the product of its two halves.
            halves = (n // 2 or 1, n - n // 2)
            first, second = map(terms_of_power, map(self.length, (f, g)), halves)
            run = Run(current.get()) if first * second >= min_pairs else None
        if run is None or not self.are_plain(f, g):
            return None
        operands = Operands.product(f, exponent=n) if n > 1 else Operands.product(f, g)
        return attempt(self, POWER if n > 1 else PRODUCT, operands, run)
