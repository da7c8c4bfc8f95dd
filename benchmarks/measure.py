"""Timing and tables, shared by the benchmarks."""

from __future__ import annotations

import gc
from collections.abc import Callable, Sequence
from time import perf_counter
from typing import Any, NamedTuple


class Timing(NamedTuple):
    seconds: float
    result: Any


def timed(call: Callable[[], Any], budget: float = 2.0, most_runs: int = 9) -> Timing:
    """The median of the runs that fit in ``budget`` seconds, and the last result.

    The median, because the best run of a randomized method would flatter it. Short calls are timed
    in batches. Freeing the previous result is not timed.
    """
    times: list[float] = []
    batch, result = 1, None
    gc.collect()
    deadline = perf_counter() + budget
    while not times or (len(times) < most_runs and perf_counter() + times[-1] * batch < deadline):
        result = None
        start = perf_counter()
        for _ in range(batch):
            result = call()
        elapsed = perf_counter() - start
        if elapsed < 1e-3 and not times:
            batch *= 4
        else:
            times.append(elapsed / batch)
    return Timing(sorted(times)[len(times) // 2], result)


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{figure(seconds / size)} {unit}"
    return f"{figure(seconds * 1e6)} µs"


def figure(value: float) -> str:
    """About three significant digits."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 10 else f"{value:.2f}"


def against(value: float, target: float | None, at_most: bool = False) -> str:
    """A target, marked if the value misses it."""
    if target is None:
        return ""
    met = value <= target if at_most else value >= target
    return f"{'≤ ' if at_most else ''}{target:g}{'' if met else ' **missed**'}"


class Table:
    """Prints Markdown, row by row, so that it can be pasted into the docs."""

    def __init__(self, headings: Sequence[str]) -> None:
        print()
        self.row(*headings)
        self.row(*["---"] * len(headings))

    def row(self, *cells: object) -> None:
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
