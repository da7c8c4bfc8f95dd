"""Division and multivariate power series under the patch: ``python -m benchmarks.sage_patch``."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import sage_interface as si
import sympy_sparsemul as sm

from .hosts import sage_session
from .measure import Table, alternating, duration, figure
from .workloads import monomials


def _rows(sage: Any) -> Iterator[tuple[str, Callable[[], Any]]]:
    x = sage.PolynomialRing(sage.ZZ, "x", sparse=True).gen()
    for terms in (2, 400):
        g = sum((k + 1) * x ** (7 * k) for k in range(terms - 1)) + x**5000
        f = si.mul(g, g + x) + 1
        yield f"quo_rem, sparse, ZZ, by {terms} terms", lambda f=f, g=g: f.quo_rem(g)
    u, v, w = sage.PolynomialRing(sage.QQ, "u, v, w", implementation="generic").gens()
    for n in (1, 12):
        g = si.power(u + v + w + 1, n)
        f = si.mul(g, g + u)
        yield f"exact //, generic, QQ, by {g.number_of_terms()} terms", lambda f=f, g=g: f // g
    for nvars, prec in ((2, 10), (3, 16), (2, 40)):
        ring = sage.PowerSeriesRing(sage.QQ, "a", num_gens=nvars)
        f = ring({e: 1 + hash(e) % 99 for e in monomials(nvars, prec - 1)}).O(prec)
        yield f"series product, QQ, {nvars} variables, precision {prec}", lambda f=f: f * (f + 1)


def _patched(call: Callable[[], Any]) -> Any:
    with si.patched():
        return [call() for _ in range(5)]


def main() -> None:
    table = Table(["five times", "Sage", "patched", "times faster"])
    with sm.options(threads=1):
        for name, call in _rows(sage_session()):
            call(), _patched(call)
            own, ours = alternating(
                lambda call=call: [call() for _ in range(5)], partial(_patched, call), budget=8
            )
            if ours.result != own.result:
                raise SystemExit(f"{name}: the results differ")
            times = duration(own.seconds), duration(ours.seconds)
            table.row(name, *times, figure(own.seconds / ours.seconds))


if __name__ == "__main__":
    main()
