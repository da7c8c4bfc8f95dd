"""``expand`` for an ``Expr``, and who should do it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import sympy
from sympy import (
    Add,
    Dict,
    Dummy,
    Expr,
    FiniteSet,
    I,
    MatrixBase,
    Mul,
    NDimArray,
    Piecewise,
    Pow,
    Rel,
    S,
    Symbol,
    Tuple,
)
from sympy.logic.boolalg import BooleanFunction

from ....engine.polynomial import Polynomial
from ....engine.window import Window
from ....runtime import Run
from ...adapter import refuse_forced_method
from ...below import Limit
from ...expressions import OnlyHostCanExpand, Tree
from ...router import Job, prefers_engine
from .builder import build_expr
from .degrees import cut, window_for
from .generators import Generators, tree_of
from .monomials import HARMLESS_HINTS, reader
from .reader import read_monomials
from .size import require_memory_in_sympy

DEFAULT_HINTS = {"deep": True, "modulus": None} | dict.fromkeys(
    ("power_base", "power_exp", "mul", "log", "multinomial", "basic"), True
)
"""In the order of the parameters of ``Expr.expand``."""


def are_default_hints(hints: Mapping[str, Any]) -> bool:
    return hints.items() <= DEFAULT_HINTS.items()


def expansion_job(tree: Tree) -> Job:
    bases = {leaf.base if type(leaf) is Pow else leaf for leaf in tree.leaves}
    job = tree.job("SymPy Expr", sum([not base.is_Rational for base in bases]))
    # An algebraic number becomes the generator of the ring.
    is_algebraic = any(
        leaf is I or (type(leaf) is Pow and leaf.base.is_Integer) for leaf in tree.leaves
    )
    return job._replace(in_blocks=is_algebraic)


def multiplied_out(
    expressions: Sequence[Any], tree: Tree, generators: Generators, run: Run, window: Window | None
) -> list[Polynomial]:
    if generators.rewritten:
        tree = tree_of(expressions, generators.rewritten)
    return tree.multiplied_out(partial(read_monomials, generators), run, window)


def has_products(expr: Any) -> bool:
    """The cheap first test: whether a sum or a product is among the factors of its terms."""
    if reader.symbols_if_expanded(expr, False) is not None:
        return False
    factors = (factor for term in Add.make_args(expr) for factor in Mul.make_args(term))
    return any(type(f.base if type(f) is Pow else f) in (Add, Mul) for f in factors)


def tree_for_engine(expr: Any, min_pairs: int | None, run: Run) -> Tree | None:
    """None if there is nothing to multiply, or too little for ``min_pairs`` or else the router."""
    job = expansion_job(tree := tree_of([expr]))
    is_enough = job.steps and (
        prefers_engine(job, run) if min_pairs is None else job.pairs >= min_pairs
    )
    return tree if is_enough else None


def _multiplies_out(hints: Mapping[str, Any]) -> bool:
    """Whether they give the default's result for numbers and powers of symbols."""
    others = {name for name, value in hints.items() if value and name != "deep"}
    is_whole = all(hints.get(name, True) for name in ("deep", "mul", "multinomial"))
    return is_whole and hints.get("modulus") is None and others <= HARMLESS_HINTS


def expand_in_engine(
    expr: Any,
    hints: Mapping[str, Any],
    min_pairs: int | None,
    run: Run,
    limits: Sequence[Limit] = (),
) -> Any | None:
    """None as for ``tree_for_engine``.

    Raises ``OnlyHostCanExpand`` where the result might not be SymPy's.
    """
    is_default = are_default_hints(hints)
    if not (is_default or _multiplies_out(hints)):
        raise OnlyHostCanExpand("hints")
    if not (tree := tree_for_engine(expr, min_pairs, run)):
        return None
    if not (is_default or all(map(_is_untouched_by_hints, tree.leaves))):
        raise OnlyHostCanExpand("hints")
    # SymPy expands the arguments of functions.
    for leaf in tree.leaves:
        require_memory_in_sympy(leaf, {}, run)
    generators = Generators(tree.leaves)
    (polynomial,) = multiplied_out([expr], tree, generators, run, window_for(generators, limits))
    return build_expr(generators, polynomial, run)


def _is_untouched_by_hints(leaf: Any) -> bool:
    base, exponent = leaf.args if type(leaf) is Pow else (leaf, S.One)
    return bool(leaf.is_Rational or (type(base) in (Symbol, Dummy) and exponent.is_Rational))


def expand(expr: Any, run: Run, hints: Mapping[str, Any] = {}, limits: Sequence[Limit] = ()) -> Any:
    """SymPy's own result, and for a container the same container of expanded parts."""
    part = partial(expand, run=run, hints=hints, limits=limits)
    if isinstance(expr, MatrixBase | NDimArray):
        return expr.applyfunc(part)
    if isinstance(expr, list):
        return list(map(part, expr))
    if isinstance(expr, Rel | BooleanFunction | Tuple | FiniteSet | Dict):
        return expr.func(*map(part, expr.args))
    if isinstance(expr, Piecewise) and (limits or are_default_hints(hints)):
        expr = Piecewise(*[(part(branch), condition) for branch, condition in expr.args])
        limits = ()
    elif not are_default_hints(hints):
        refuse_forced_method(run, "an expansion with hints, which only SymPy can follow")
    elif isinstance(expr, Expr) and has_products(expr):
        try:
            min_pairs = 0 if limits or run.settings.need_the_engine else None
            expanded = expand_in_engine(expr, hints, min_pairs, run, limits)
            if expanded is not None:
                return expanded
        except OnlyHostCanExpand as obstacle:
            refuse_forced_method(run, f"expressions with {obstacle}, which only SymPy can expand")
    require_memory_in_sympy(expr, hints, run)
    return cut(sympy.expand(expr, **hints), limits)
