"""``expand`` for an ``Expr``, and who should do it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from sympy import Add, Mul, Pow

from ....engine.polynomial import Polynomial
from ....runtime import Run
from ...adapter import refuse_forced_method
from ...expressions import OnlyHostCanExpand, Tree
from ...router import Job, prefers_engine
from .builder import build_expr
from .generators import Generators, tree_of
from .reader import read_monomials

_DEFAULT_HINTS = {"modulus": None} | dict.fromkeys(
    ("deep", "power_base", "power_exp", "mul", "log", "multinomial", "basic"), True
)


def are_default_hints(hints: dict[str, Any]) -> bool:
    return hints.items() <= _DEFAULT_HINTS.items()


def expansion_job(tree: Tree) -> Job:
    bases = {
        leaf.base if type(leaf) is Pow else leaf for leaf in tree.leaves if not leaf.is_Rational
    }
    return tree.job("SymPy Expr", sum([not base.is_Rational for base in bases]))


def multiplied_out(
    expressions: Sequence[Any], tree: Tree, generators: Generators, run: Run
) -> list[Polynomial]:
    if generators.rewritten:
        tree = tree_of(expressions, generators.rewritten)
    return tree.multiplied_out(partial(read_monomials, generators), run)


def expand_in_engine(expr: Any, min_pairs: int | None, run: Run) -> Any | None:
    """None if there is nothing to multiply, or too little for ``min_pairs`` or else the router.

    Raises ``OnlyHostCanExpand`` where the result might not be SymPy's.
    """
    factors = {factor for term in Add.make_args(expr) for factor in Mul.make_args(term)}
    if not any(type(f.base if type(f) is Pow else f) in (Add, Mul) for f in factors):
        return None
    job = expansion_job(tree := tree_of([expr]))
    if not job.steps or not (
        prefers_engine(job, run) if min_pairs is None else job.pairs >= min_pairs
    ):
        return None
    generators = Generators(tree.leaves)
    (polynomial,) = multiplied_out([expr], tree, generators, run)
    return build_expr(generators, polynomial, run)


def expand(expr: Any, run: Run) -> Any:
    try:
        expanded = expand_in_engine(expr, 0 if run.settings.need_the_engine else None, run)
    except OnlyHostCanExpand as obstacle:
        refuse_forced_method(run, f"expressions with {obstacle}, which only SymPy can expand")
        expanded = None
    return expr.expand() if expanded is None else expanded
