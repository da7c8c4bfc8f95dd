"""``Expr`` as an operand."""

from __future__ import annotations

from functools import partial
from typing import Any

from sympy import Add, Expr, Mul, SympifyError, sympify

from ....rings import Ring
from ....runtime import Run
from ...adapter import Adapter, Converted, HostOnly, Operands, not_a_polynomial, refuse_ring
from ...expressions import OnlyHostCanExpand
from ...router import prefers_engine
from .builder import build_expr, reduce_radicals
from .expansion import expand, expansion_job, multiplied_out
from .generators import Generators, tree_of
from .origin import Expressions


class ExprAdapter(Adapter):
    def convert(self, operands: Operands[Any], ring: Ring | None, run: Run) -> Converted | HostOnly:
        refuse_ring(ring, "an Expr")
        operands = operands.map(_as_expr)
        # Operands are expanded without chance, which leaves all of epsilon to the call itself.
        exact = run.with_settings(method="auto", epsilon=0.0)
        try:
            tree = tree_of(expressions := list(operands))
            generators = Generators(tree.leaves)
        except OnlyHostCanExpand as obstacle:
            return _host_only(operands, f"expressions with {obstacle}", exact)
        if operands.claimed and any(variable.relation for variable in generators.variables):
            # The engine's check would miss that sqrt(3)**2 is 3.
            return _host_only(operands, "expressions with several algebraic numbers", exact)
        values = multiplied_out(expressions, tree, generators, exact.with_settings(progress=None))
        known = dict(zip(expressions, values))
        return Converted(
            operands.map(lambda expr: reduce_radicals(generators, known[expr], run)),
            partial(build_expr, generators, run=run),
            source=lambda: (
                [variable.power(1) for variable in generators.variables],
                Expressions(generators.root and generators.root.power(1)),
            ),
        )

    def factors_for_host(self, f: Any, g: Any, run: Run) -> tuple[Any, Any] | None:
        factors = _as_expr(f), _as_expr(g)
        job = expansion_job(tree_of([Mul._from_args(factors, True)]))
        return None if prefers_engine(job, run) else factors

    def multiply(self, f: Any, g: Any) -> Any:
        return (f * g).expand()


adapter = ExprAdapter()


def _host_only(operands: Operands[Any], name: str, run: Run) -> HostOnly:
    finish = partial(expand, run=run)

    def length(expr: Any) -> int:
        return len([term for term in Add.make_args(finish(expr)) if term != 0])

    def equal(a: Any, b: Any) -> bool:
        a, b = finish(a), finish(b)
        return bool(a == b or finish(a - b) == 0)

    return HostOnly(operands, name, length, equal, finish)


def _as_expr(operand: Any) -> Any:
    try:
        expr = sympify(operand, strict=True)
    except SympifyError:
        raise not_a_polynomial(operand) from None
    if not isinstance(expr, Expr) or expr.is_Matrix:
        raise not_a_polynomial(operand)
    return expr
