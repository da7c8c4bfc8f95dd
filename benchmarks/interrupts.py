"""How long an interrupt takes to stop each method, at many moments of a large product."""

from __future__ import annotations

import signal
from functools import partial
from time import perf_counter

import sympy_sparsemul as sm

from . import workloads as w
from .measure import Table, against, duration, timed

MOMENTS = 10
PRODUCTS = [
    ("pearce(14)", "classical", lambda: w.pearce(14), sm.ZZ),
    ("simplex(4, 28, 60)", "dense", lambda: w.simplex(4, 28, 60), sm.ZZ),
    ("simplex(10, 8, 20)", "interpolate", lambda: w.simplex(10, 8, 20), sm.ZZ),
    ("comb-p7, tenfold", "interpolate", lambda: w.twisted_comb(100_000, 40, 7, 3), sm.GF(7)),
]


def main() -> None:
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    table = Table(["product", "method", "time", "slowest stop", "target, s"])
    for name, method, build, ring in PRODUCTS:
        mul = partial(sm.mul, *(sm.SparsePoly(f, ring) for f in build()), method=method)
        whole, slowest = timed(mul, most_runs=1).seconds, 0.0
        for step in range(MOMENTS):
            delay = whole * (step + 0.5) / MOMENTS
            due = perf_counter() + delay
            try:
                signal.setitimer(signal.ITIMER_REAL, delay)
                while True:
                    mul()
            except KeyboardInterrupt:
                pass
            slowest = max(slowest, perf_counter() - due)
        table.row(name, method, duration(whole), duration(slowest), against(slowest, 0.5, True))


if __name__ == "__main__":
    main()
