"""``expand``, which takes an expression tree where the other operations take polynomials."""

from __future__ import annotations

from typing import Any

from ..runtime.settings import Settings, resolve


def expand(expr: Any, **keywords: Any) -> Any:
    """What ``sympy.expand`` gives, without ever building a dense polynomial.

    Keywords other than this package's are SymPy's hints, and leave the work to SymPy.

    >>> from sympy import sin, sqrt, symbols
    >>> x = symbols("x")
    >>> expand((x**10**20 + sqrt(2) * sin(x)) * (x**10**20 - sqrt(2) * sin(x)))
    x**200000000000000000000 - 2*sin(x)**2
    """
    import sympy

    from ..hosts.sympy.expr import adapter as sympy_expr

    settings = resolve({k: v for k, v in keywords.items() if k in Settings._fields})
    hints = {k: v for k, v in keywords.items() if k not in Settings._fields}
    expr = sympy.sympify(expr)
    if isinstance(expr, sympy.Expr) and sympy_expr.are_default_hints(hints):
        return sympy_expr.expand(expr, settings)
    return sympy.expand(expr, **hints)
