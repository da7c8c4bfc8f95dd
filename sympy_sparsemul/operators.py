"""The methods that stand in for SymPy's while the patch is installed.

Each makes one cheap test, and calls SymPy's own method unless the engine takes the product.
``Poly``'s ``*`` and ``**`` call ``mul`` and ``pow``, so they need no stand-ins of their own.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, wraps
from typing import Any

from sympy import Add, Expr, Integer, Mul, Poly, Pow, PurePoly
from sympy.polys.polyerrors import CoercionFailed
from sympy.polys.rings import PolyElement

from .adapters import sympy_costs, sympy_expr, sympy_poly, sympy_ring
from .adapters.base import Converted
from .adapters.expr_costs import Workload
from .adapters.expr_generators import Unassured
from .engine import chain
from .engine.run import Run
from .settings import current

Method = Callable[..., Any]
# A subclass may have changed any of the steps that the engine would skip.
_PLAIN_POLYS = (Poly, PurePoly)


def replacements(
    min_pairs: int | None, expand: bool
) -> dict[tuple[type, str], Callable[[Method], Method]]:
    """For each method by class and name, what makes its stand-in from the original."""
    rules = sympy_costs.BY_COST if min_pairs is None else sympy_costs.by_pairs(min_pairs)
    makers = {
        (Poly, "mul"): _poly_mul,
        (Poly, "sqr"): _poly_sqr,
        (Poly, "pow"): _poly_pow,
        (PolyElement, "__mul__"): _element_mul,
        (PolyElement, "square"): _element_square,
        (PolyElement, "__pow__"): _element_pow,
    }
    table = {place: partial(make, rules) for place, make in makers.items()}
    if expand:
        table[Expr, "expand"] = partial(_expr_expand, min_pairs)
    return dict(table)


def _in_engine(adapter: Any, operands: tuple[Any, ...], n: int = 1) -> Any | None:
    """The n-th power of one operand or the product of two. None leaves it to SymPy."""
    try:
        converted = adapter.convert(operands, None)
    except (TypeError, ValueError, AttributeError, CoercionFailed):
        # SymPy has its own errors, and tolerates such things as fractional exponents.
        return None
    if not isinstance(converted, Converted):
        return None
    polynomials = converted.polynomials
    if n > 1 and adapter is sympy_poly:
        sympy_poly.require_room_for_power(operands[0], n)
    with Run(current.get()) as run:
        result = chain.power(polynomials[0], n, run) if n > 1 else chain.product(polynomials, run)
        return converted.restore(result)


def _poly_mul(rules: sympy_costs.Rules, original: Method) -> Method:
    takes = rules.dense_product

    @wraps(original)
    def mul(f: Any, g: Any) -> Any:
        if type(f) in _PLAIN_POLYS and type(g) in _PLAIN_POLYS and takes(f, g):
            product = _in_engine(sympy_poly, (f, g))
            if product is not None:
                return product
        return original(f, g)

    return mul


def _poly_sqr(rules: sympy_costs.Rules, original: Method) -> Method:
    takes = rules.dense_power

    @wraps(original)
    def sqr(f: Any) -> Any:
        if type(f) in _PLAIN_POLYS and takes(f, 2):
            square = _in_engine(sympy_poly, (f,), 2)
            if square is not None:
                return square
        return original(f)

    return sqr


def _poly_pow(rules: sympy_costs.Rules, original: Method) -> Method:
    takes = rules.dense_power

    @wraps(original)
    def pow(f: Any, n: Any) -> Any:
        k = n.p if type(n) is Integer else n
        if type(k) is int and k > 1 and type(f) in _PLAIN_POLYS and takes(f, k):
            power = _in_engine(sympy_poly, (f,), k)
            if power is not None:
                return power
        return original(f, n)

    return pow


def _is_plain_element(f: Any) -> bool:
    return type(f) is type(f.ring.zero)


def _element_mul(rules: sympy_costs.Rules, original: Method) -> Method:
    fewest, takes = rules.fewest_terms, rules.sparse_product

    @wraps(original)
    def __mul__(f: Any, g: Any) -> Any:
        if len(f) < fewest or type(g) is not type(f) or len(g) < fewest or not takes(f, g):
            return original(f, g)
        alike = _is_plain_element(f) and f.ring == g.ring
        product = _in_engine(sympy_ring, (f, g)) if alike else None
        return original(f, g) if product is None else product

    return __mul__


def _element_square(rules: sympy_costs.Rules, original: Method) -> Method:
    fewest, takes = rules.fewest_terms, rules.sparse_power

    @wraps(original)
    def square(self: Any) -> Any:
        if len(self) < fewest or not takes(self, 2):
            return original(self)
        result = _in_engine(sympy_ring, (self,), 2) if _is_plain_element(self) else None
        return original(self) if result is None else result

    return square


def _element_pow(rules: sympy_costs.Rules, original: Method) -> Method:
    fewest, takes = rules.fewest_terms_in_power, rules.sparse_power

    @wraps(original)
    def __pow__(self: Any, n: Any) -> Any:
        if len(self) < fewest or type(n) is not int or n < 2 or not takes(self, n):
            return original(self, n)
        result = _in_engine(sympy_ring, (self,), n) if _is_plain_element(self) else None
        return original(self, n) if result is None else result

    return __pow__


def _expr_expand(min_pairs: int | None, original: Method) -> Method:
    def takes(workload: Workload) -> bool:
        return workload.pays if min_pairs is None else workload.formed >= min_pairs

    @wraps(original)
    def expand(self: Any, *arguments: Any, **hints: Any) -> Any:
        if type(self) in (Add, Mul, Pow) and not arguments and sympy_expr.are_default_hints(hints):
            try:
                expanded = sympy_expr.expand_in_engine(self, current.get(), takes)
            except Unassured:
                expanded = None
            if expanded is not None:
                return expanded
        return original(self, *arguments, **hints)

    return expand
