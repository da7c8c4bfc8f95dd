"""SymPy's ``Expr``. A result is expanded, exactly as ``sympy.expand`` would leave it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from sympy import Add, Expr, SympifyError, sympify

from ....rings import Ring
from ....runtime.run import Run
from ....runtime.settings import Settings, call_with, current
from ...adapter import Converted, Generic, not_a_polynomial, refuse_ring
from ...expressions import Workload
from .builder import build_expr, reduce_radicals
from .generators import Generators, Unassured
from .reader import Reader

_DEFAULT_HINTS = {"modulus": None} | dict.fromkeys(
    ("deep", "power_base", "power_exp", "mul", "log", "multinomial", "basic"), True
)


def convert(operands: Sequence[Any], ring: Ring | None) -> Converted | Generic:
    return convert_pairs(operands, 0, ring)


def convert_pairs(operands: Sequence[Any], pairs: int, ring: Ring | None) -> Converted | Generic:
    refuse_ring(ring, "an Expr")
    expressions = list(map(_as_expr, operands))
    try:
        generators = Generators(expressions)
    except Unassured as obstacle:
        return _generic(expressions, f"expressions with {obstacle}")
    claimed = 0 < 2 * pairs < len(operands)
    if claimed and any(variable.relation for variable in generators.variables):
        # The engine's check would miss that sqrt(3)**2 is 3.
        return _generic(expressions, "expressions with several algebraic numbers")
    # Operands are expanded without chance, which leaves all of epsilon to the call itself.
    reader = Reader(
        generators, Run(current.get()._replace(method="auto", epsilon=0, progress=None))
    )
    return Converted(
        [reduce_radicals(generators, reader.polynomial(expr)) for expr in expressions],
        partial(build_expr, generators),
    )


def prefers_host(f: Any, g: Any) -> bool:
    workload = Workload(_as_expr(f), _as_expr(g))
    workload.add_step(workload.terms[0] * workload.terms[1])
    return not workload.pays


def host_product(f: Any, g: Any) -> Any | None:
    return (_as_expr(f) * _as_expr(g)).expand() if prefers_host(f, g) else None


def are_default_hints(hints: dict[str, Any]) -> bool:
    return hints.items() <= _DEFAULT_HINTS.items()


def expand_in_engine(
    expr: Any, settings: Settings, takes: Callable[[Workload], bool]
) -> Any | None:
    """None if there is nothing to multiply, or if ``takes`` declines.

    Raises ``Unassured`` where the result might not be SymPy's.
    """
    try:
        workload = Workload(expr)
    except RecursionError:
        raise Unassured("very deep nesting") from None
    if not (workload.steps and takes(workload)):
        return None
    generators = Generators([expr])
    with Run(settings) as run:
        try:
            polynomial = Reader(generators, run).polynomial(expr)
        except RecursionError:
            raise Unassured("very deep nesting") from None
        return call_with(settings, build_expr, generators, polynomial)


def expand(expr: Any, settings: Settings) -> Any:
    """Options that only the engine can honour send it even the smallest product."""
    always = settings.method != "auto" or bool(settings.progress or settings.max_memory)
    try:
        expanded = expand_in_engine(expr, settings, lambda workload: always or workload.pays)
    except Unassured as obstacle:
        if settings.method not in ("auto", "classical"):
            raise ValueError(
                f"method={settings.method!r} cannot run over expressions with {obstacle}, which "
                'only SymPy can expand: use method="auto"'
            ) from None
        expanded = None
    return expr.expand() if expanded is None else expanded


def _generic(expressions: list[Any], name: str) -> Generic:
    finish = partial(expand, settings=current.get()._replace(method="auto", epsilon=0))

    def count_terms(expr: Any) -> int:
        return len([term for term in Add.make_args(finish(expr)) if term != 0])

    def equal(a: Any, b: Any) -> bool:
        a, b = finish(a), finish(b)
        return bool(a == b or finish(a - b) == 0)

    return Generic(expressions, name, count_terms, equal, finish=finish)


def _as_expr(operand: Any) -> Any:
    try:
        expr = sympify(operand, strict=True)
    except SympifyError:
        raise not_a_polynomial(operand) from None
    if not isinstance(expr, Expr) or expr.is_Matrix:
        raise not_a_polynomial(operand)
    return expr
