"""Refit the planner's constants for the current transform target, and store them in costs.json."""

from __future__ import annotations

import argparse
import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from sympy_sparsemul import _kernels
from sympy_sparsemul.engine.methods.interpolate.probes import choose_probes
from sympy_sparsemul.engine.operations.dot import block_pairs, solve
from sympy_sparsemul.engine.planning import costs
from sympy_sparsemul.engine.planning.plan import Option, Plan
from sympy_sparsemul.engine.planning.sampling import sample_product
from sympy_sparsemul.engine.problem import Problem
from sympy_sparsemul.runtime.run import Run
from sympy_sparsemul.runtime.settings import Settings

from .measure import timed
from .sweep import Case, cases

# Runs predicted to be longer than this, or this many times the best method's, teach nothing.
LONGEST, MOST_RELATIVE = 0.3e9, 6
# How strongly a constant stays where it was when the runs say little about it.
INERTIA = 0.003


def observations(case: Case) -> Iterator[tuple[str, costs.Work, float]]:
    """Each method's counts of work and its time in nanoseconds."""
    ring, run = case.f.ring, Run(Settings(threads=1))
    pairs = block_pairs([case.f._polynomial], [case.g._polynomial])
    problem = Problem(ring, pairs)
    estimate = sample_product(problem, run, effort=4)
    terms, lifted = (min(n, problem.max_terms) for n in (estimate.terms, estimate.lifted_terms))
    models = [
        ("classical", None, costs.classical_work(problem, lifted)),
        ("dense", None, costs.dense_work(problem, lifted)),
        ("interpolate", None, costs.integer_interpolation_work(problem, lifted)),
    ]
    if ring.prime_characteristic and (
        probes := choose_probes(problem.layout, ring.characteristic, terms)
    ):
        models.append(
            ("interpolate", probes, costs.field_interpolation_work(problem, terms, probes))
        )
    best = min(costs.predict(*model, 1) for _, _, model in models)
    for method, probes, (model, work) in models:
        if costs.predict(model, work, 1) < min(LONGEST, MOST_RELATIVE * best + 3e6):
            plan = Plan([Option(method, 0, 0, probes)], terms, lifted)

            def call(plan: Plan = plan) -> object:
                return solve(Problem(ring, pairs), plan, run)

            yield model, work, 1e9 * min(timed(call, 0.02, collect=False).seconds for _ in range(2))


def fit(old: costs.Work, runs: list[tuple[costs.Work, float]]) -> costs.Work:
    """Gauss-Newton on logarithms: errors count as ratios, and constants stay positive."""
    counts = np.array([[float(work.get(name, 0)) for name in old] for work, _ in runs])
    times, start = np.log([time for _, time in runs]), np.log(list(old.values()))
    logs = start.copy()
    for _ in range(300):
        parts = counts * np.exp(logs)
        slopes = parts / parts.sum(1, keepdims=True)
        errors = times - np.log(parts.sum(1))
        curvature = slopes.T @ slopes + (INERTIA + 0.3) * np.eye(len(old))
        logs += np.linalg.solve(curvature, slopes.T @ errors + INERTIA * (start - logs))
    spread = np.exp(np.percentile(np.abs(errors), [50, 90]))
    print(f"{len(runs)} runs: half within a factor {spread[0]:.2f}, 90% within {spread[1]:.2f}")
    return {name: float(f"{value:.3g}") for name, value in zip(old, np.exp(logs))}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fit_costs", description=__doc__)
    parser.add_argument("--cases", type=int, default=400)
    runs = defaultdict(list)
    for case in cases(parser.parse_args().cases, seed=1):
        for model, work, time in observations(case):
            runs[model].append((work, time))
    path = Path(costs.__file__).with_name("costs.json")
    table = json.loads(path.read_text())
    own = table[_kernels.target()]
    for model, observed in runs.items():
        print(f"{_kernels.target()}, {model}", end=", ")
        own[model] = fit(own[model], observed)
    path.write_text(json.dumps(table, indent=1) + "\n")


if __name__ == "__main__":
    main()
