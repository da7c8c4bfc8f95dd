"""The steps of SymPy's own expansion, for whatever the engine cannot expand as a whole.

Each gives exactly what SymPy's step does, so any hints and any terms beside them come out the same.
"""

from __future__ import annotations

from typing import Any

from sympy import Add, Expr, Mul, Pow
from sympy.core.parameters import global_parameters

from ...entry_points import stands_in_for
from ..expr.monomials import HARMLESS_HINTS, reader
from ..expr.steps import FEWEST_PAIRS, distributed, power_of_sum, product_of_sums

_HARMLESS_STEPS = frozenset(f"_eval_expand_{hint}" for hint in HARMLESS_HINTS)
_symbols_if_expanded = reader.symbols_if_expanded


@stands_in_for(Expr, "_expand_hint")
def one_pass(expr: Any, hint: Any, deep: Any = True, **hints: Any) -> Any:
    # SymPy takes every finished term apart again, in each of its passes.
    if (
        hint in _HARMLESS_STEPS
        and _symbols_if_expanded(expr, hint == "_eval_expand_mul") is not None
        and global_parameters.evaluate
    ):
        return one_pass.serve((expr, False))
    return one_pass.original(expr, hint, deep, **hints)


@stands_in_for(Mul, "_eval_expand_mul")
def distribute(self: Any, **hints: Any) -> Any:
    is_ours = type(self) is Mul and Add in map(type, self.args) and not hints.get("exact")
    expanded = distributed(self, distribute.min_pairs) if is_ours else None
    return distribute.original(self, **hints) if expanded is None else distribute.serve(expanded)


@stands_in_for(Mul, "_expandsums")
def product(sums: Any) -> Any:
    if len(sums) < 2:
        return product.original(sums)
    half = len(sums) // 2
    left, right = Mul._expandsums(sums[:half]), Mul._expandsums(sums[half:])
    fewest = FEWEST_PAIRS if product.min_pairs is None else product.min_pairs
    if len(left) * len(right) >= fewest and (total := product_of_sums(left, right)) is not None:
        return product.serve(Add.make_args(total))
    return Add.make_args(Add(*[Mul(a, b) for a in left for b in right]))


@stands_in_for(Pow, "_eval_expand_multinomial")
def power(self: Any, **hints: Any) -> Any:
    base, n = self.args
    is_ours = type(base) is Add and type(self) is Pow and n.is_Integer and n.p > 1
    expanded = power_of_sum(base, n.p, power.min_pairs) if is_ours else None
    return power.original(self, **hints) if expanded is None else power.serve(expanded)
