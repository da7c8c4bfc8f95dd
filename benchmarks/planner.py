"""``method="auto"`` against the best forced method, on a sweep that was not used for fitting."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from functools import partial
from time import perf_counter

import sympy_sparsemul as sm

from .measure import Table, duration, figure, timed
from .sweep import Case, cases

METHODS = ("classical", "dense", "interpolate")
TARGET, ALLOWANCE = 1.3, 20e-6
LONGEST = 0.5


class _TooSlow(Exception):
    pass


def seconds_within(limit: float, call: Callable[..., object]) -> float:
    """Infinite if the call is refused or outlasts the limit. No prediction decides that."""
    deadline = perf_counter() + limit

    def watch(_: object) -> None:
        if perf_counter() > deadline:
            raise _TooSlow

    try:
        call(progress=watch)
    except (_TooSlow, sm.TooLargeError):
        return math.inf
    return perf_counter() - deadline + limit


def measure(case: Case, threads: int) -> tuple[float, dict[str, float]] | None:
    mul = partial(sm.mul, case.f, case.g, threads=threads, max_memory=2 * 10**9)
    first = seconds_within(LONGEST, mul)
    if first == math.inf:
        return None
    # A method that is this much slower at its first try is not the best.
    limit = 1.5 * first + 0.005
    chosen = sm.explain(case.f, case.g, threads=threads).method
    rivals = [
        m for m in METHODS if m == chosen or seconds_within(limit, partial(mul, method=m)) < limit
    ]
    # Turns alternate, so that a slow spell of the machine hits every method.
    turns: dict[str, list[float]] = {method: [] for method in ("auto", *rivals)}
    for _ in range(5):
        for method, times in turns.items():
            times.append(timed(partial(mul, method=method), budget=0.02, collect=False).seconds)
    medians = {method: sorted(times)[2] for method, times in turns.items()}
    return medians.pop("auto"), medians


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.planner", description=__doc__)
    parser.add_argument("--cases", type=int, default=150)
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()
    table = Table(["past the target", "terms", "auto", "best forced", "ratio"])
    ratios = []
    for case in cases(arguments.cases, arguments.seed):
        auto, forced = measure(case, arguments.threads) or (0, {})
        if not forced:
            continue
        best = min(forced, key=forced.__getitem__)
        ratios.append((auto - ALLOWANCE) / forced[best])
        if ratios[-1] > TARGET:
            chosen = sm.explain(case.f, case.g, threads=arguments.threads).method
            times = f"{duration(auto)} ({chosen})", f"{duration(forced[best])} ({best})"
            table.row(case.name, f"{len(case.f):,} by {len(case.g):,}", *times, figure(ratios[-1]))
    ratios.sort()
    print(
        f"\n{sum(ratio <= TARGET for ratio in ratios)} of {len(ratios)} products within {TARGET} "
        f"times the best forced method plus {duration(ALLOWANCE)}; "
        f"median {ratios[len(ratios) // 2]:.2f}, "
        f"worst {ratios[-1]:.2f}. Left out: {arguments.cases - len(ratios)} that need over "
        f"{LONGEST:g} s or 2 GB."
    )


if __name__ == "__main__":
    main()
