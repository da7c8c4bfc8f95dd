"""An ``Expr`` in canonical form, assembled directly: ``Add`` and ``Mul`` would be far slower.

SymPy orders arguments by ``Basic.compare``, and products by their length and then argument by
argument. So the few distinct factors are ranked once, and terms are sorted by those ranks.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable, Sequence
from itertools import chain, compress, starmap
from operator import itemgetter
from typing import Any

from gmpy2 import mpq
from sympy import Add, Integer, Mul, Pow, Rational, S

from ....engine.polynomial import Polynomial
from ....runtime import Run
from ...results import need_of, require_memory_for_objects
from .generators import Generators, are_plain_symbols, has_usual_settings, sympy_order

# In bytes: a Mul and its sort key without their entries, what each factor adds, and what is
# allowed for each variable where the degree does not bound the factors.
_PRODUCT_BYTES, _FACTOR_BYTES, _VARIABLE_BYTES = 500, 80, 24

_NUMBERS = sorted([S.Half, S.NegativeOne, Integer(2), Rational(1, 3)], key=sympy_order)
_NUMBER_RANK = {type(number): rank for rank, number in enumerate(_NUMBERS)}
_NUMBER_KINDS = {*_NUMBER_RANK, type(S.One)}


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
    term_bytes = polynomial.ring.parts * (_PRODUCT_BYTES + _bytes_of_factors(polynomial))
    run.memory.require_for_library(*need_of(polynomial, term_bytes, "an Expr", copies=2))
    rows, coefficients = polynomial.powers(Integer, Rational)
    variables = generators.variables
    if generators.root:
        variables, root = [*variables, generators.root], len(variables)
        rows = [
            (*row, (root, power)) if power else row
            for row, parts in zip(rows, coefficients)
            for power, part in enumerate(parts)
            if part
        ]
        coefficients = [part for parts in coefficients for part in parts if part]
    radicals = {at for at, variable in enumerate(variables) if variable.base.is_Integer}
    if radicals:
        # SymPy writes sqrt(2)*sqrt(3) as the one factor sqrt(6).
        rows = [_with_one_radical(row, radicals) for row in rows]

    def factor(at: int | None, n: Any) -> Any:
        return Mul(*starmap(factor, n)) if at is None else variables[at].power(n)

    return _assemble(coefficients, rows, factor)


def _bytes_of_factors(polynomial: Polynomial) -> int:
    flat = polynomial.flat
    if not flat or any(low < 0 for _, low, _ in polynomial.box()):
        return _VARIABLE_BYTES * polynomial.nvars
    return _FACTOR_BYTES * min(polynomial.nvars, flat.total_degree())


def _with_one_radical(row: Sequence[Any], radicals: set[int]) -> Any:
    roots = tuple([power for power in row if power[0] in radicals])
    return (*[power for power in row if power[0] not in radicals], (None, roots)) if roots else row


def sum_of_terms(keys: Sequence[Any], symbols: Sequence[Any], *numbers: Any) -> Any | None:
    """What ``Add`` and ``Mul`` make of distinct monomials. None unless all is plain."""
    if not (set(map(type, numbers)) <= _NUMBER_KINDS and has_usual_settings()):
        return None
    if not (set(map(type, keys)) <= {tuple} and set(map(len, keys)) <= {len(symbols)}):
        return None
    rows = [tuple(compress(enumerate(key), key)) for key in keys]
    powers = set(chain.from_iterable(rows))
    if not all(type(n) is int for _, n in powers):
        return None
    bases = [symbols[at] for at in {at for at, _ in powers}]
    if not are_plain_symbols(bases):
        return None
    if len({(base.name, getattr(base, "dummy_index", None)) for base in bases}) < len(bases):
        return None
    return _assemble(numbers, rows, lambda at, n: Pow(symbols[at], n))


def _assemble(
    coefficients: Sequence[Any], rows: Sequence[Sequence[Any]], factor: Callable[..., Any]
) -> Any:
    """Term i is ``coefficients[i]`` times the ``factor`` of each pair in ``rows[i]``."""
    one = S.One
    made = {pair: factor(*pair) for pair in dict.fromkeys(chain.from_iterable(rows))}
    factors = sorted(dict.fromkeys(made.values()), key=sympy_order)
    position = {factor: at for at, factor in enumerate(factors)}
    rank_of = {pair: position[factor] for pair, factor in made.items()}.__getitem__

    constant, lone, products = [], [], []
    factor_at, product, no_number = factors.__getitem__, Mul._from_args, len(_NUMBERS)
    for coefficient, row in zip(coefficients, rows):
        ranks = sorted(map(rank_of, row))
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
