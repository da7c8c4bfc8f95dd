"""What SymPy and the engine spend on a pair of terms or on a term, by domain and size of number.

Times are rough microseconds, and only their ratios matter. They lean towards SymPy, since a missed
gain is better than a slower product. ``python -m benchmarks.sympy_drop_in`` checks the outcome.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import comb, lcm
from typing import Any, NamedTuple

from sympy.polys.domains import ZZ, PolynomialRing
from sympy.polys.domains.modularinteger import ModularInteger

from ...runtime.run import Run
from ...runtime.settings import current

# Counts stop here, long after any choice is clear.
MANY = 10**12
# For the engine: a call, each variable in it, and each further product of a power.
CALL, VARIABLE, STEP = 450.0, 20.0, 150.0

# Multiplying long integers, against GMP.
_HOST_SLOWNESS, _ENGINE_SLOWNESS = 10.0 if ZZ.dtype is int else 1.0, 2.2
# For the engine's transforms, by limb of the result.
_TRANSFORMED_LIMB = 1.2
_SAMPLES = 6
_TERM_BYTES = 250


class Prices(NamedTuple):
    pair: float
    """For SymPy to multiply two coefficients and add the product to a dict."""
    term: float
    """To convert one term, in or out."""
    engine_pair: float = 0.0
    """For the engine's classical method, where that is not negligible."""
    limbs: float = 0.0
    """The size of a coefficient of the result."""


def terms_of_power(terms: int, n: int) -> int:
    """If no two of them are alike."""
    n, others = min(n, MANY), terms - 1
    return min(comb(n + others, min(n, others, 40)), MANY) if terms else 0


def small_prices(domain: Any) -> Prices | None:
    """For small coefficients. None where the engine has no ring for them."""
    if domain.is_ZZ:
        return Prices(0.55, 0.9)
    if domain.is_QQ:
        return Prices(0.9, 2.2)
    if domain.is_FiniteField:
        return Prices(2.8, 2.2) if isinstance(domain.one, ModularInteger) else Prices(0.55, 1.4)
    if domain.is_GaussianRing or domain.is_GaussianField:
        return Prices(3.2, 2.5) if domain.is_GaussianRing else Prices(4.5, 5.0)
    if domain.is_AlgebraicField or domain.is_FiniteExtension:
        return Prices(12.0, 4.0 + 2.0 * domain.mod.degree())
    if isinstance(domain, PolynomialRing) and (inner := small_prices(domain.domain)):
        return Prices(6.0 + inner.pair, 3.0 + inner.term)
    return None


def sized_prices(small: Prices, domain: Any, f: list[Any], g: list[Any], n: int = 1) -> Prices:
    """For products of n coefficients from ``f`` with n from ``g``, judged by a few of each."""
    (f_own, f_packed, f_count), (g_own, g_packed, g_count) = _size(domain, f), _size(domain, g)
    if domain.has_CharacteristicZero:
        # Each factor of a power also adds to the multinomial coefficients.
        growth = (n > 1) * len(f).bit_length() / 64
        f_own, g_own = n * (f_own + growth), n * (g_own + growth)
        f_packed, g_packed = n * (f_packed + growth), n * (g_packed + growth)
    limbs = f_packed + g_packed
    # A coefficient that is itself a polynomial multiplies everything.
    count = f_count * g_count
    return Prices(
        small.pair + 0.5 * (count - 1) + count * _multiplication(f_own, g_own, _HOST_SLOWNESS),
        small.term + 0.9 * (count - 1) + count * 0.22 * max(limbs - 1, 0),
        count * _multiplication(f_packed, g_packed, _ENGINE_SLOWNESS),
        limbs * count,
    )


def engine_wins(prices: Prices, host_time: float, start: float, pairs: float, terms: float) -> bool:
    """Also where the result may not fit, since only the engine can refuse it."""
    arithmetic = min(pairs * prices.engine_pair, terms * prices.limbs * _TRANSFORMED_LIMB)
    if start + arithmetic + terms * prices.term < host_time:
        return True
    need = terms * (_TERM_BYTES + 8 * prices.limbs)
    return need > 10**7 and need > Run(current.get()).memory_limit(need)


def _multiplication(first: float, second: float, slowness: float) -> float:
    """By limbs: schoolbook at first, then better."""
    saving: float = max(min(first, second) / 40, 1) ** 0.42
    return 0.004 * (first + second) + 0.001 * slowness * first * second / saving


def _size(domain: Any, values: Sequence[Any]) -> tuple[float, float, float]:
    """A coefficient's limbs in SymPy and over a common denominator, and its own terms."""
    sample = values[:: len(values) // _SAMPLES + 1]
    if isinstance(domain, PolynomialRing):
        inner = [number for value in sample for number in value.values()]
        own, packed, count = _size(domain.domain, inner)
        return own, packed, count * max(len(inner), 1) / max(len(sample), 1)
    if domain.is_FiniteField:
        return domain.mod.bit_length() / 64, domain.mod.bit_length() / 64, 1
    if domain.is_AlgebraicField or domain.is_FiniteExtension:
        reps = [value.to_DMP() if domain.is_AlgebraicField else value.rep for value in sample]
        own, packed, _ = _size(domain.mod.dom, [c for rep in reps for c in rep.to_list()])
        return own, packed * domain.mod.degree(), 1
    if domain.is_GaussianRing or domain.is_GaussianField:
        sample = [value.x or value.y for value in sample]
    limbs = max([value.numerator.bit_length() for value in sample], default=0) / 64
    if not domain.is_Field or not sample:
        return limbs, limbs, 1
    denominators = [int(value.denominator) for value in sample]
    largest, common = max(denominators).bit_length(), lcm(*denominators).bit_length()
    if common > 2.5 * largest > 12:  # They are unrelated, so the lcm goes on growing.
        common = common * len(values) // len(sample)
    return limbs + largest / 64, limbs + common / 64, 1
