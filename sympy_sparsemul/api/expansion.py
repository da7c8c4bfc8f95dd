"""``expand``, which takes an expression tree where the other operations take polynomials."""

from __future__ import annotations

from typing import Any

from ..runtime import Run
from ..runtime.settings import DEFAULT, Listener, resolve
from .arguments import describes_keywords


@describes_keywords
def expand(
    expr: Any,
    *,
    method: str = DEFAULT,
    epsilon: float = DEFAULT,
    seed: int | None = DEFAULT,
    threads: int | None = DEFAULT,
    max_memory: int | None = DEFAULT,
    progress: Listener = DEFAULT,
    **hints: Any,
) -> Any:
    """What ``sympy.expand`` gives, without ever building a dense polynomial.

    Keywords other than this package's are SymPy's hints, and leave the work to SymPy.

    >>> from sympy import sin, sqrt, symbols
    >>> x = symbols("x")
    >>> expand((x**10**20 + sqrt(2) * sin(x)) * (x**10**20 - sqrt(2) * sin(x)))
    x**200000000000000000000 - 2*sin(x)**2
    """
    import sympy

    from ..hosts.sympy.expr import expansion

    with Run(resolve(method, epsilon, seed, threads, max_memory, progress)) as run:
        expr = sympy.sympify(expr)
        if isinstance(expr, sympy.Expr) and expansion.are_default_hints(hints):
            expanded = expansion.expand(expr, run)
        else:
            expanded = sympy.expand(expr, **hints)
        run.report("done", 1.0)
        return expanded
