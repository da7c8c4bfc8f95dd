"""Timing and tables, shared by the benchmarks."""

from __future__ import annotations

import ctypes
import gc
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple


class Timing(NamedTuple):
    seconds: float
    result: Any


def timed(
    call: Callable[[], Any], budget: float = 2.0, most_runs: int = 9, collect: bool = True
) -> Timing:
    """The median of the runs that fit in ``budget`` seconds, and the last result.

    The median, because the best run of a randomized method would flatter it. Short calls are timed
    in batches. Freeing the previous result is not timed.
    """
    times: list[float] = []
    batch, result = 1, None
    if collect:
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


def alternating(
    peer: Callable[[], Any],
    ours: Callable[[], Any],
    budget: float,
    most_turns: int = 9,
    most_runs: int = 9,
) -> tuple[Timing, Timing]:
    """The turn with the median ratio, since a machine drifts by more than a close margin."""
    turns: list[tuple[float, float]] = []
    deadline = perf_counter() + budget
    while not turns or (len(turns) < most_turns and perf_counter() < deadline):
        # Each side goes first in every other turn.
        step = -1 if len(turns) % 2 else 1
        first, second = [timed(call, 0.01, most_runs, False) for call in (peer, ours)[::step]][
            ::step
        ]
        turns.append((first.seconds, second.seconds))
    times = sorted(turns, key=lambda turn: turn[1] / turn[0])[len(turns) // 2]
    return Timing(times[0], first.result), Timing(times[1], second.result)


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


def _status_bytes(field: str) -> int:
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(field))


def peak_memory(call: Callable[[], Any]) -> int:
    """How far the call raises resident memory, its result included. Linux only: 0 elsewhere."""
    if sys.platform != "linux":
        return 0
    gc.collect()
    # Memory that the allocator holds in reserve would hide part of the need.
    getattr(ctypes.CDLL(None), "malloc_trim", int)(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = _status_bytes("VmRSS")
    call()
    return _status_bytes("VmHWM") - before


def megabytes(size: float) -> str:
    return f"{size / 1e6:,.0f} MB" if size >= 1e7 else f"{size / 1e6:.1f} MB"
