"""Random work for each host, near the sizes where the router has a choice to make."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from importlib.util import find_spec
from itertools import count
from math import comb
from random import Random
from typing import Any, NamedTuple

import sympy
from sympy.core.cache import clear_cache
from sympy.polys.polyclasses import DMP

import sympy_sparsemul as sm
from sympy_sparsemul.hosts import flint_mpoly
from sympy_sparsemul.hosts.router import Job
from sympy_sparsemul.hosts.sympy import element, poly
from sympy_sparsemul.hosts.sympy.expr.expansion import expansion_job
from sympy_sparsemul.hosts.sympy.expr.generators import tree_of

from .hosts import sage_session
from .peers import flint_polynomials
from .workloads import monomials, signed

# Any limit makes the engine do the work itself.
IN_ENGINE = {"max_memory": 10**10, "threads": 1}


class HostJob(NamedTuple):
    name: str
    describe: Callable[[], Job | None]
    in_host: Callable[[], Any]
    in_engine: Callable[[], Any]
    length: Callable[[Any], int] = len


def _support(rng: Random, nvars: int, terms: int, spread: float) -> list[tuple[int, ...]]:
    """Exponents of low total degree, of which about one in ``spread`` is taken."""
    degree = next(d for d in count() if comb(nvars + d, d) >= terms * spread)
    return rng.sample(list(monomials(nvars, degree)), terms)


def _supports(rng: Random, fewest: int, most: int, scatter: bool = False) -> list[Any]:
    """If ``scatter``, some are so far apart that no pairs meet."""
    nvars, spread = rng.choice([1, 1, 2, 3, 4, 6, 9]), rng.choice([1, 1, 2, 6])
    terms = round(fewest * (most / fewest) ** rng.random())
    if scatter and rng.random() < 0.35:
        return [[tuple(rng.sample(range(30_000), nvars)) for _ in range(terms)] for _ in "fg"]
    return [_support(rng, nvars, terms, spread) for _ in "fg"]


def _flint_supports(rng: Random, fewest: int) -> list[Any]:
    """FLINT leaves the engine a chance only where many terms meet in many variables."""
    if rng.random() < 0.3:
        return [list(monomials(*rng.choice([(8, 5), (8, 6), (9, 5), (10, 5), (7, 7)])))] * 2
    return _supports(rng, fewest, 5000)


def _bits(rng: Random) -> int:
    return rng.choice([10, 20, 20, 20, 60, 300, 3000])


def _product(name: str, f: Any, g: Any, describe: Any, length: Any = len) -> HostJob:
    calls = partial(operator.mul, f, g), partial(sm.mul, f, g, **IN_ENGINE)
    return HostJob(name, describe, *calls, length)


def _sympy_domain(rng: Random) -> tuple[Any, Callable[[], Any]]:
    bits, small = _bits(rng), partial(signed, rng, 20)
    field = sympy.QQ.algebraic_field(sympy.root(2, rng.choice([2, 3])))
    nested = sympy.ZZ[sympy.Symbol("a")]
    return rng.choice(
        [
            *[(sympy.ZZ, lambda: sympy.ZZ(signed(rng, bits)))] * 4,
            (sympy.QQ, lambda: sympy.QQ(small(), rng.randint(1, 12))),
            (residues := sympy.GF(32003), lambda: residues(rng.randrange(1, 32003))),
            (sympy.ZZ_I, lambda: sympy.ZZ_I(small(), small())),
            (field, lambda: field([small() for _ in range(field.mod.degree())])),
            (nested, lambda: nested.gens[0] * small() + small()),
        ]
    )


def _in_sympy(rng: Random) -> HostJob:
    domain, draw = _sympy_domain(rng)
    n, as_poly = rng.choice([1, 1, 1, 5, 7, 12]), rng.random() < 0.45
    supports = _supports(rng, 6, 200, not as_poly) if n == 1 else _supports(rng, 3, 9)
    ring = sympy.ring(f"x:{len(supports[0][0])}", domain)[0]
    f, g = (ring({e: draw() for e in support}) for support in supports)
    adapter = poly.adapter if as_poly else element.adapter
    if as_poly:
        reps = (DMP.from_dict(dict(h), ring.ngens - 1, domain) for h in (f, g))
        f, g = (sympy.Poly.new(rep, *ring.symbols) for rep in reps)
    elif n == 1 and rng.random() < 0.15:
        f, g = (ring({tuple(k * 3**50 for k in e): c for e, c in h.items()}) for h in (f, g))
    name = type(f).__name__
    if n == 1:
        return _product(name, f, g, partial(adapter.job, f, g, 1), adapter.length)
    calls = partial(pow, f, n), partial(sm.power, f, n, **IN_ENGINE)
    return HostJob(name + " power", partial(adapter.job, f, f, n), *calls, adapter.length)


def _in_flint(rng: Random) -> HostJob:
    bits, kind = rng.choice([10, 20, 50, 300]), rng.choice(["ZZ", "ZZ", "QQ", "GF(p)"])
    one = Fraction(1, 3) if kind == "QQ" else 1
    terms = [{e: one * signed(rng, bits) for e in s} for s in _flint_supports(rng, 200)]
    f, g = flint_polynomials(terms, 32003 if kind == "GF(p)" else 0)
    return _product("python-flint", f, g, partial(flint_mpoly.product_job, f, g))


def _expression(rng: Random, symbols: list[Any], most: int) -> Any:
    def factor() -> Any:
        chosen = rng.sample(symbols, rng.randint(1, len(symbols)))
        return (sum(rng.randint(1, 9) * s for s in chosen) + 1) ** rng.randint(1, most)

    return sum(factor() * factor() for _ in range(rng.choice([1, 1, 2, 4])))


def _afresh(call: Callable[[], Any]) -> Any:
    clear_cache()
    return call()


def _sympy_expansion(rng: Random) -> HostJob:
    expr = _expression(rng, sympy.symbols(f"x:{rng.choice([1, 2, 3, 5])}"), rng.choice([1, 3, 3]))
    calls = expr.expand, partial(sm.expand, expr, **IN_ENGINE)
    timed = [partial(_afresh, call) for call in calls]
    return HostJob("Expr", lambda: expansion_job(tree_of([expr])), *timed, lambda e: len(e.args))


def _in_sage(rng: Random) -> HostJob:
    sage, bits = sage_session(), _bits(rng)
    from sage_interface.routing import extents_of, product_job
    from sage_interface.tower import tower_of

    inner = sage.ZZ["a"]
    fields = [sage.GF(q, "a") for q in (32003, 2**127 - 1, 2**8, 2**20, 3**13)]
    fields += [sage.QuadraticField(2, "a"), sage.NumberField(inner.gen() ** 3 - 2, "a")]
    base = rng.choice([sage.ZZ, sage.QQ, fields[0]] * 2 + [sage.ZZ, inner, *fields])

    def draw() -> Any:
        if base is sage.ZZ or base is sage.QQ:
            return base(signed(rng, bits))
        if base.is_finite():
            return base.random_element() or base.one()
        return base.gen() * signed(rng, 20) + signed(rng, 20)

    is_quick = base in (sage.ZZ, sage.QQ, fields[0])
    supports = _flint_supports(rng, 15) if is_quick else _supports(rng, 15, 120)
    if (nvars := len(supports[0][0])) == 1:
        ring = sage.PolynomialRing(base, "x", sparse=rng.random() < 0.6)
        supports = [[e for (e,) in support] for support in supports]
    else:
        options = rng.choice([{}, {}, {"implementation": "generic"}])
        ring = sage.PolynomialRing(base, nvars, "x", **options)
    f, g = (ring({e: draw() for e in support}) for support in supports)
    tower = tower_of(ring)

    def describe() -> Job | None:
        if not tower.levels[0].quasi_linear:
            return product_job(tower, f, g, extents_of(tower, f, g))
        return None

    return _product("Sage", f, g, describe, lambda h: len(sm.SparsePoly.from_host(h)))


def _sage_expansion(rng: Random) -> HostJob:
    sage_session()
    from sage.symbolic.ring import SR

    from sage_interface import expand, symbolic

    expr = _expression(rng, [SR.var(f"x{i}") for i in range(rng.choice([2, 3, 4]))], 7)
    tree = symbolic.tree_of(expr, symbols := expr.variables())
    describe = partial(tree.job, "Sage Expression", len(symbols))
    calls = expr.expand, partial(expand, expr, **IN_ENGINE)
    return HostJob("Sage Expression", describe, *calls, lambda e: len(e.operands()))


def host_jobs(number: int, seed: int) -> Iterator[HostJob]:
    """The hosts take turns at random, so that a slow spell of the machine hits them all."""
    rng, shares = Random(seed), {_in_sympy: 8, _in_flint: 2, _sympy_expansion: 1}
    if find_spec("sage"):
        shares |= {_in_sage: 8, _sage_expansion: 1}
    for draw in rng.choices(list(shares), list(shares.values()), k=number):
        yield draw(rng)
