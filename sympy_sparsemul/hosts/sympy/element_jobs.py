"""Whether the engine, conversions included, would beat ``PolyElement``'s own arithmetic.

Converting a term of the result costs more than SymPy spends on a pair, so what matters most is how
many pairs fall on the same exponent.
"""

from __future__ import annotations

from itertools import combinations_with_replacement, starmap
from math import comb, inf, prod
from typing import Any

from ...engine.operations.estimate_terms import count_terms
from ...runtime.run import Run
from ...runtime.settings import current
from .coefficient_costs import (
    CALL,
    MANY,
    STEP,
    VARIABLE,
    Prices,
    engine_wins,
    sized_prices,
    small_prices,
    terms_of_power,
)
from .collisions import distinct_share
from .domains import MALFORMED, codec_of

FEWEST_TERMS = 4
"""In each factor of a product that can gain."""
_FEWEST_PAIRS = 100
# By the number of terms: no lower power gains from staying in the engine throughout.
_LOWEST_POWER = (inf, inf, 64, 12, 7, 5, 6, 6, 5, 5)
_PER_GENERATOR, _WIDE_EXPONENT = 0.04, 1.5
# SymPy raises up to this many terms to a power by the multinomial theorem.
_MULTINOMIAL_TERMS = 5
# Up to this many terms, the exponents of a square are simply counted.
_COUNTED_TERMS = 16


def product_pays(f: Any, g: Any) -> bool:
    pairs = len(f) * len(g)
    return pairs >= _FEWEST_PAIRS and min(len(f), len(g)) >= FEWEST_TERMS and _pays(f, g, pairs)


def power_pays(f: Any, n: int) -> bool:
    """For n = 2 or n > 3. Where SymPy goes by squares and products, each is judged in its turn."""
    terms = len(f)
    if n == 2:
        return terms * terms >= 2 * _FEWEST_PAIRS and _pays(f, f, terms * terms // 2)
    if terms < len(_LOWEST_POWER) and n < _LOWEST_POWER[terms]:
        return False
    try:
        return _high_power_pays(f, min(n, MANY))
    except MALFORMED:
        return False


def _pays(f: Any, g: Any, pairs: int) -> bool:
    """SymPy would multiply that many pairs."""
    ring = f.ring
    small, start = small_prices(ring.domain), CALL + VARIABLE * ring.ngens
    if not small or pairs * (small.pair + _PER_GENERATOR * ring.ngens) < 2 * start:
        return False
    if ring != g.ring:
        return False
    try:
        prices = _prices(small, f, g)
        host_time, conversion = pairs * prices.pair, start + (len(f) + len(g)) * prices.term
        if conversion > 0.6 * host_time:
            return False
        share = _distinct_share(f, g)
        terms = share * len(f) * len(g)
        if engine_wins(prices, host_time, conversion, len(f) * len(g), terms):
            return True
        # Terms that meet may also cancel, which only the engine's estimate can see.
        if share < 0.95 and host_time > 20 * conversion:
            return engine_wins(
                prices, host_time, conversion, len(f) * len(g), _estimated_terms(f, g)
            )
    except MALFORMED:
        pass
    return False


def _high_power_pays(f: Any, n: int) -> bool:
    ring, terms = f.ring, len(f)
    small = small_prices(ring.domain)
    if not small:
        return False
    start = CALL + VARIABLE * ring.ngens + STEP * (n.bit_length() + n.bit_count() - 3)
    pair, most = small.pair + _PER_GENERATOR * ring.ngens, terms_of_power(terms, n)
    if terms <= _MULTINOMIAL_TERMS:
        host_time = most * (1 + 1.2 * terms * pair)
        if host_time < 1.5 * start:
            return False
        result = min(most, _box(f, n))
        prices = _prices(small, f, f, n // 2)
        # The steps on the way cost about as much as converting the result.
        return engine_wins(prices, host_time, start + result * prices.term, result * n, result)

    # SymPy squares its way to the highest power of 2, and then multiplies by the rest.
    top = 1 << n.bit_length() - 1

    def pairs_with(half: float, whole: float, rest: float) -> float:
        return half * half / 2 + (whole * rest if n > top else 0)

    steps = (top // 2, top, n - top)
    if pair * pairs_with(*[terms_of_power(terms, k) for k in steps]) < 1.5 * start:
        return False
    bend = max(_terms_of_square(f) - 2 * terms + 1, 0)
    # Quadratic growth through the sizes of 1, f and its square errs on the low side.
    pairs = pairs_with(*[min(1 + k * (terms - 1) + comb(k, 2) * bend, _box(f, k)) for k in steps])
    prices = _prices(small, f, f, n // 2)
    result = min(most, _box(f, n), 1.4 * pairs / n)
    return engine_wins(prices, pairs * prices.pair, start, 2 * pairs, result)


def _prices(small: Prices, f: Any, g: Any, n: int = 1) -> Prices:
    ring = f.ring
    prices = sized_prices(small, ring.domain, list(f.values()), list(g.values()), n)
    extra = _PER_GENERATOR * ring.ngens
    wide = max((*next(reversed(f)), *next(reversed(g)), 0)) > 2**62
    return prices._replace(
        pair=prices.pair + extra, term=prices.term + extra + wide * _WIDE_EXPONENT
    )


def _distinct_share(f: Any, g: Any) -> float:
    return distinct_share(f, g, f.ring.monomial_mul, f.ring.monomial_ldiv)


def _terms_of_square(f: Any) -> float:
    if len(f) > _COUNTED_TERMS:
        return _distinct_share(f, f) * len(f) ** 2
    return len(set(starmap(f.ring.monomial_mul, combinations_with_replacement(f, 2))))


def _box(f: Any, n: int) -> float:
    """How many exponents the bounding box of the n-th power holds."""
    spans = [max(column) - min(column) for column in filter(any, zip(*f))]
    return float(min(prod([min(n * span + 1, MANY) for span in spans]), MANY))


def _estimated_terms(f: Any, g: Any) -> int:
    codec = codec_of(f.ring.domain)
    if codec is None:
        return len(f) * len(g)
    first, second = (codec.pack(h.ring.ngens, h, h.values()) for h in (f, g))
    run = Run(current.get()._replace(progress=None))
    return count_terms(first, second, run, codec.inner_variables)
