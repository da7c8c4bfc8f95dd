"""The methods that stand in for SymPy's while the patch is installed.

Each makes one cheap test, and calls SymPy's own method unless the engine takes the product.
``Poly``'s ``*`` and ``**`` call ``mul`` and ``pow``, so they need no stand-ins of their own.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, NamedTuple

from sympy import Add, Expr, Integer, Mul, Poly, Pow, PurePoly
from sympy.polys.rings import PolyElement

from ....engine.operations import product as chain
from ....runtime.run import Run
from ....runtime.settings import current
from ...adapter import Converted
from ...expressions import Workload
from .. import element as sympy_ring
from .. import element_jobs as sympy_ring_costs
from .. import poly as sympy_poly
from .. import poly_jobs as sympy_poly_costs
from ..coefficient_costs import terms_of_power
from ..domains import MALFORMED
from ..expr import adapter as sympy_expr
from ..expr.generators import Unassured
from ..nested_lists import count_terms

Method = Callable[..., Any]
# A subclass may have changed any of the steps that the engine would skip.
_PLAIN_POLYS = (Poly, PurePoly)


class _Rules(NamedTuple):
    """Which products go to the engine."""

    fewest_terms: int
    """In each factor of a product of ``PolyElement``."""
    element_product: Callable[[Any, Any], bool]
    element_power: Callable[[Any, int], bool]
    poly_candidate: Callable[[Any, Any], bool]
    poly_product: Callable[[Any, Any], bool]
    """Asked of a candidate whose factors are unified."""
    poly_power: Callable[[Any, int], bool]


_BY_COST = _Rules(
    sympy_ring_costs.FEWEST_TERMS,
    sympy_ring_costs.product_pays,
    sympy_ring_costs.power_pays,
    sympy_poly_costs.may_pay,
    sympy_poly_costs.product_pays,
    sympy_poly_costs.power_pays,
)


def _by_pairs(least: int) -> _Rules:
    def power(terms: int, n: int) -> bool:
        """It counts as the product of its two halves."""
        return terms_of_power(terms, n // 2) * terms_of_power(terms, n - n // 2) >= least

    return _Rules(
        0,
        lambda f, g: len(f) * len(g) >= least,
        lambda f, n: power(len(f), n),
        lambda f, g: count_terms(f) * count_terms(g) >= least,
        lambda f, g: True,
        lambda f, n: power(count_terms(f), n),
    )


def replacements(
    min_pairs: int | None, expand: bool
) -> dict[tuple[type, str], Callable[[Method], Method]]:
    """For each method by class and name, what makes its stand-in from the original."""
    rules = _BY_COST if min_pairs is None else _by_pairs(min_pairs)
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
    except MALFORMED:
        return None
    if not isinstance(converted, Converted):
        return None
    polynomials = converted.polynomials
    if n > 1 and adapter is sympy_poly:
        sympy_poly.require_room_for_power(operands[0], n)
    with Run(current.get()) as run:
        result = chain.power(polynomials[0], n, run) if n > 1 else chain.product(polynomials, run)
        return converted.restore(result)


def _poly_mul(rules: _Rules, original: Method) -> Method:
    is_candidate, takes = rules.poly_candidate, rules.poly_product

    @wraps(original)
    def mul(f: Any, g: Any) -> Any:
        if type(g) not in _PLAIN_POLYS or type(f) not in _PLAIN_POLYS:
            return original(f, g)
        if f.gens != g.gens or (f.rep.dom is not g.rep.dom and f.rep.dom != g.rep.dom):
            if not is_candidate(f, g):
                return original(f, g)
            _, build, first, second = f._unify(g)
            f, g = build(first), build(second)
        product = _in_engine(sympy_poly, (f, g)) if is_candidate(f, g) and takes(f, g) else None
        # The original would only unify once more, and leaving that out pays for the tests.
        return f.per(f.rep.mul(g.rep)) if product is None else product

    return mul


def _poly_sqr(rules: _Rules, original: Method) -> Method:
    takes = rules.poly_power

    @wraps(original)
    def sqr(f: Any) -> Any:
        if type(f) in _PLAIN_POLYS and takes(f, 2):
            square = _in_engine(sympy_poly, (f,), 2)
            if square is not None:
                return square
        return original(f)

    return sqr


def _poly_pow(rules: _Rules, original: Method) -> Method:
    takes = rules.poly_power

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


def _element_mul(rules: _Rules, original: Method) -> Method:
    fewest, takes = rules.fewest_terms, rules.element_product

    @wraps(original)
    def __mul__(f: Any, g: Any) -> Any:
        if len(f) < fewest or type(g) is not type(f) or len(g) < fewest or not takes(f, g):
            return original(f, g)
        alike = _is_plain_element(f) and f.ring == g.ring
        product = _in_engine(sympy_ring, (f, g)) if alike else None
        return original(f, g) if product is None else product

    return __mul__


def _element_square(rules: _Rules, original: Method) -> Method:
    fewest, takes = rules.fewest_terms, rules.element_power

    @wraps(original)
    def square(self: Any) -> Any:
        if len(self) < fewest or not takes(self, 2):
            return original(self)
        result = _in_engine(sympy_ring, (self,), 2) if _is_plain_element(self) else None
        return original(self) if result is None else result

    return square


def _element_pow(rules: _Rules, original: Method) -> Method:
    fewest, takes = min(rules.fewest_terms, 2), rules.element_power

    @wraps(original)
    def __pow__(self: Any, n: Any) -> Any:
        # SymPy's second and third powers call ``square`` and ``*``.
        if len(self) < fewest or type(n) is not int or n < 4 or not takes(self, n):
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
