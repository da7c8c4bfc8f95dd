"""The router's choices: ``mul`` on python-flint's operands, and random work for every host."""

from __future__ import annotations

import argparse
from collections import defaultdict
from functools import partial
from operator import mul
from statistics import median

import sympy_sparsemul as sm
from sympy_sparsemul.hosts.router import prefers_engine
from sympy_sparsemul.runtime import Run
from sympy_sparsemul.runtime.settings import Settings

from .host_jobs import host_jobs
from .measure import Table, alternating, duration, figure
from .peers import flint_polynomials
from .workloads import CASES

# On its own operands, mul may take this many times FLINT's time, plus this many seconds.
SLOWDOWN, OVERHEAD = 1.15, 10e-6


def against_flint(names: list[str]) -> None:
    table = Table(["workload", "FLINT", "mul", "done by", "mul / FLINT", "target"])
    for name in names:
        *operands, modulus = CASES[name]()
        f, g = flint_polynomials(operands, modulus)
        own, ours = alternating(partial(mul, f, g), partial(sm.mul, f, g, threads=1), budget=24)
        if own.result != ours.result:
            raise AssertionError(f"{name}: the product differs from FLINT's")
        side = "FLINT" if "own product" in sm.explain(f, g, threads=1).why else "the engine"
        allowed = SLOWDOWN * own.seconds + OVERHEAD
        target = f"≤ {duration(allowed)}{'' if ours.seconds <= allowed else ' **missed**'}"
        times = duration(own.seconds), duration(ours.seconds)
        table.row(name, *times, side, f"{ours.seconds / own.seconds:.3g}", target)


def on_random_work(count: int) -> None:
    """On other work than the prices were fitted on. Deciding is not part of these times."""
    ratios = defaultdict(list)
    for case in host_jobs(count, seed=2):
        job = case.describe()
        if job and max(job.in_host(0), job.in_engine(job.terms)) > 0.5e9:
            continue
        if job or "power" not in case.name:
            host, engine = (t.seconds for t in alternating(case.in_host, case.in_engine, 0.1))
            chosen = engine if job and prefers_engine(job, Run(Settings())) else host
            ratios[case.name].append((chosen / min(host, engine), chosen / host))
    table = Table(["operands", "cases", "chosen / better: median", "worst", "chosen / host: worst"])
    for name, rows in sorted(ratios.items()):
        to_better, to_host = zip(*rows)
        table.row(name, len(rows), *map(figure, (median(to_better), max(to_better), max(to_host))))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.routing", description=__doc__)
    parser.add_argument("workloads", nargs="*", help="only these, against FLINT")
    parser.add_argument("--cases", type=int, help="only this many cases of random work")
    arguments = parser.parse_args()
    if not arguments.cases:
        against_flint(arguments.workloads or list(CASES))
    if not arguments.workloads:
        on_random_work(arguments.cases or 500)


if __name__ == "__main__":
    main()
