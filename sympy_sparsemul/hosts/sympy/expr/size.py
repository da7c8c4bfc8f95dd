"""Holding ``max_memory`` where SymPy itself expands."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from itertools import count
from typing import Any

from sympy import Add, Basic, Mul, Pow, S

from ....runtime import Run
from ...expressions import Node, Power, Tree


def require_memory_in_sympy(expr: Any, hints: Mapping[str, Any], run: Run) -> None:
    """Counts the terms with each part that is no polynomial as one more variable."""
    if not (run.settings.max_memory and isinstance(expr, Basic) and expr.args):
        return
    deep, mul, multinomial = (hints.get(name, True) for name in ("deep", "mul", "multinomial"))
    positions: dict[Any, int] = defaultdict(count().__next__)
    inner: list[Any] = []

    def split(node: Any) -> Node:
        base, exponent = node.args if type(node) is Pow else (node, S.One)
        whole = int(exponent) if exponent.is_Rational else 0
        is_reached = deep or node is expr
        if type(node) is Add or (type(node) is Mul and mul and is_reached):
            return Node("sum" if type(node) is Add else "product", node.args)
        if type(base) is Add and multinomial and is_reached and abs(whole) > 1:
            if whole > 0:
                return Node("power", [base], whole)
            inner.append(base**-whole)
        elif deep:
            inner.extend(node.args)
        if node.is_Number:
            return Node("leaf", (), Power(1))
        variable, n = (base, whole) if exponent == whole else (node, 1)
        return Node("leaf", (), Power(1, positions[variable], n))

    Tree([expr], split, key=lambda node: node).require_memory_in_host(len(positions), run)
    for argument in dict.fromkeys(inner):
        require_memory_in_sympy(argument, hints, run)
