"""An ``Expr`` in canonical form, assembled directly: ``Add`` and ``Mul`` would be far slower.

SymPy orders arguments by ``Basic.compare``, and products by their length and then argument by
argument. So the few distinct factors are ranked once, and terms are sorted by those ranks.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence
from operator import itemgetter
from typing import Any

from gmpy2 import mpq
from sympy import Add, Integer, Mul, Rational, S

from ....engine.polynomial import Polynomial
from ....runtime import Run
from ...results import need_of, require_memory_for_objects
from .generators import Generators, sympy_order

# In bytes, for each term: a Mul and its sort key, without their entries.
_PRODUCT_BYTES = 500

_NUMBERS = sorted([S.Half, S.NegativeOne, Integer(2), Rational(1, 3)], key=sympy_order)
_NUMBER_RANK = {type(number): rank for rank, number in enumerate(_NUMBERS)}


def reduce_radicals(generators: Generators, polynomial: Polynomial, run: Run) -> Polynomial:
    """Applies the relations of the algebraic numbers that are variables."""
    relations = [(at, v.relation) for at, v in enumerate(generators.variables) if v.relation]
    if not relations:
        return polynomial
    require_memory_for_objects(polynomial, run)
    keys, values = [], []
    for key, value in zip(*polynomial.unpack(rational=mpq)):
        exponents, scale = list(key), 1
        for at, (degree, integer) in relations:
            turns, exponents[at] = divmod(exponents[at], degree)
            scale *= integer**turns
        keys.append(tuple(exponents))
        values.append([part * scale for part in value] if generators.root else value * scale)
    return Polynomial.from_terms(polynomial.ring, polynomial.nvars, keys, values)


def build_expr(generators: Generators, polynomial: Polynomial, run: Run) -> Any:
    polynomial = reduce_radicals(generators, polynomial, run)
    term_bytes = polynomial.ring.parts * (_PRODUCT_BYTES + 24 * polynomial.nvars)
    run.memory.require_for_library(*need_of(polynomial, term_bytes, "an Expr", copies=2))
    exponents, coefficients = polynomial.unpack(False, Integer, Rational)
    variables = generators.variables
    if generators.root:
        variables = [*variables, generators.root]
        exponents = [
            (*exponent, power)
            for exponent, parts in zip(exponents, coefficients)
            for power, part in enumerate(parts)
            if part
        ]
        coefficients = [part for parts in coefficients for part in parts if part]

    columns: list[Sequence[Any]] = []
    tables, radicals = [], []
    for variable, column in zip(variables, zip(*exponents)):
        if variable.base.is_Integer:
            radicals.append((variable, column))
        elif any(column):
            columns.append(column)
            tables.append({n: variable.power(n) for n in set(column)})
    if radicals:
        # SymPy writes sqrt(2)*sqrt(3) as the one factor sqrt(6).
        roots, root_columns = zip(*radicals)
        columns.append(list(zip(*root_columns)))
        tables.append(
            {ns: Mul(*[r.power(n) for r, n in zip(roots, ns)]) for ns in set(columns[-1])}
        )
    return _assemble(coefficients, columns, tables)


def _assemble(
    coefficients: list[Any], columns: list[Sequence[Any]], tables: list[dict[Any, Any]]
) -> Any:
    """Term i is ``coefficients[i]`` times ``table[column[i]]`` for each column and its table."""
    one = S.One
    distinct = {factor for table in tables for factor in table.values()} - {one}
    factors = [one, *sorted(distinct, key=sympy_order)]
    rank = {factor: position for position, factor in enumerate(factors)}
    ranked = [
        map({key: rank[factor] for key, factor in table.items()}.__getitem__, column)
        for column, table in zip(columns, tables)
    ]

    constant, lone, products = [], [], []
    factor_at, product, no_number = factors.__getitem__, Mul._from_args, len(_NUMBERS)
    for coefficient, *row in zip(coefficients, *ranked):
        ranks = sorted(filter(None, row))
        if not ranks:
            constant.append(coefficient)
        elif coefficient is not one:
            number_rank = _NUMBER_RANK[type(coefficient)]
            key = (len(ranks) + 1, number_rank, coefficient.p, coefficient.q, *ranks)
            products.append((key, product((coefficient, *map(factor_at, ranks)), True)))
        elif len(ranks) > 1:
            key = (len(ranks), no_number, *ranks)
            products.append((key, product(tuple(map(factor_at, ranks)), True)))
        else:
            lone += ranks
    products.sort(key=itemgetter(0))
    arguments = list(map(factor_at, sorted(lone)))
    if products:
        at = bisect(arguments, sympy_order(products[0][1]), key=sympy_order)
        arguments[at:at] = map(itemgetter(1), products)
    return Add._from_args(constant + arguments, True)
