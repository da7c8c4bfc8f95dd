"""The named workloads beside python-flint, each result checked against FLINT's."""

from __future__ import annotations

import argparse
from functools import partial

import flint

import sympy_sparsemul as sm
from sympy_sparsemul import _kernels

from .measure import Table, against, duration, figure, megabytes, peak_memory, timed
from .peers import flint_polynomials, require_equal
from .workloads import CASES

# FLINT's time over ours, one thread each.
TARGETS = {
    "telescope": 2000,
    "comb": 100,
    "lattice": 50,
    "comb-p7": 25,
    "fateman30": 20,
    "simplex10": 6,
    "simplex8": 5,
    "simplex8-p15": 5,
    "simplex8-p61": 3,
    "bigcoeff": 3,
    "fateman20": 1.5,
    "pearce12": 1.5,
    "scattered": 1.5,
    "dense": 1,
}


def packed_bytes(*polynomials: sm.SparsePoly) -> int:
    blocks = [block.trimmed()[0] for f in polynomials for block in f._polynomial.blocks]
    return sum(block.keys.nbytes + block.coefficients.nbytes for block in blocks)


def compare(name: str, threads: int, other_targets: list[str]) -> list[str]:
    *operands, modulus = CASES[name]()
    f, g = (sm.SparsePoly(terms, sm.GF(modulus) if modulus else sm.ZZ) for terms in operands)
    ours = partial(sm.mul, f, g, threads=threads)
    a, b = flint_polynomials(operands, modulus)
    flint.ctx.threads = threads
    peak = peak_memory(ours)
    our_time, product = timed(ours, budget=4)
    flint_time, expected = timed(lambda: a * b, budget=6, most_runs=5)
    require_equal(product, expected)

    other_ratios, own_target = [], _kernels.target()
    for target in other_targets:
        _kernels.set_target(target)
        timing = timed(ours, budget=4)
        if timing.result != product:
            raise AssertionError(f"{name} differs under {target}")
        other_ratios.append(figure(flint_time / timing.seconds))
    _kernels.set_target(own_target)

    ratio = flint_time / our_time
    goal = TARGETS[name] if threads == 1 else max(1, round(0.7 * TARGETS[name], 2))
    allowed = 6 * packed_bytes(f, g, product) + 100e6
    return [
        name,
        f"{len(product):,}",
        sm.explain(f, g, threads=threads).method,
        duration(our_time),
        duration(flint_time),
        f"**{figure(ratio)}**",
        against(ratio, goal),
        *other_ratios,
        f"{megabytes(peak)} ({against(peak / 1e6, round(allowed / 1e6), at_most=True)})",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("workloads", nargs="*", help=f"of {', '.join(TARGETS)}; default: all")
    parser.add_argument("--threads", type=int, default=1, help="for both sides")
    parser.add_argument(
        "--also", action="append", default=[], choices=_kernels.targets(), help="another target"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.workloads) - set(TARGETS):
        parser.error(f"unknown workloads: {', '.join(sorted(unknown))}")
    print(f"{_kernels.target()}, {arguments.threads} thread(s), python-flint {flint.__version__}")
    also = [f"ratio, {target}" for target in arguments.also]
    table = Table(
        ["workload", "terms", "method", "time", "FLINT", "ratio", "target", *also, "peak memory"]
    )
    for name in arguments.workloads or TARGETS:
        table.row(*compare(name, arguments.threads, arguments.also))


if __name__ == "__main__":
    main()
