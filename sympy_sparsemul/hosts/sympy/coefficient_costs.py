"""What the coefficients of a SymPy domain add to a job, by their kind and their length."""

from __future__ import annotations

from collections.abc import Sequence
from math import lcm
from typing import Any

from sympy.polys.domains import ZZ, PolynomialRing
from sympy.polys.domains.modularinteger import ModularInteger

from ...engine.polynomial import FLAT_MODULUS_BITS
from ..router import PRICES, Costs, limb_products

TERM_BYTES = 250
IN_BLOCKS = 12
"""How many times longer a short step of the engine takes in a ring without a flat form."""
_SAMPLES = 6
_LIMB_PAIR = "Python limb pair" if ZZ.dtype is int else "GMP limb pair"


def small_costs(domain: Any) -> Costs | None:
    """The costs of short coefficients, or None where the engine has no ring for them."""
    # A pair and a converted term each make one integer.
    integer = Costs(PRICES["SymPy integer"], PRICES["SymPy integer"])
    if domain.is_ZZ:
        return integer
    if domain.is_QQ:
        return Costs.of("SymPy rational")
    if domain.is_FiniteField:
        in_python = isinstance(domain.one, ModularInteger)
        return Costs.of("SymPy residue") if in_python else integer
    if domain.is_GaussianRing or domain.is_GaussianField:
        return Costs.of("SymPy Gaussian", 1.5 if domain.is_GaussianField else 1)
    if domain.is_AlgebraicField or domain.is_FiniteExtension:
        return Costs.of("SymPy algebraic", domain.mod.degree())
    if isinstance(domain, PolynomialRing) and (inner := small_costs(domain.domain)):
        return Costs.of("SymPy nested").plus(inner)
    return None


def needs_blocks(domain: Any) -> bool:
    """What ``has_flat_form`` would deny of the domain's ring, which is slow to find."""
    if domain.is_ZZ or domain.is_QQ:
        return False
    if domain.is_FiniteField:
        return bool(domain.mod >> FLAT_MODULUS_BITS)
    return not isinstance(domain, PolynomialRing) or needs_blocks(domain.domain)


def sized_costs(
    small: Costs, domain: Any, f: list[Any], g: list[Any], n: int = 1
) -> tuple[Costs, tuple[float, float]]:
    """The costs and limbs for products of n coefficients from ``f`` with n from ``g``."""
    (f_own, f_packed, f_count), (g_own, g_packed, g_count) = _size(domain, f), _size(domain, g)
    if domain.has_CharacteristicZero:
        # Each factor of a power also adds to the multinomial coefficients.
        growth = (n > 1) * len(f).bit_length() / 64
        f_own, g_own = n * (f_own + growth), n * (g_own + growth)
        f_packed, g_packed = n * (f_packed + growth), n * (g_packed + growth)
    # A coefficient that is itself a polynomial multiplies everything.
    count = f_count * g_count
    entries = (count - 1) * PRICES["PolyElement entry"]
    arithmetic = count * limb_products(f_own, g_own) * PRICES[_LIMB_PAIR]
    costs = small.plus(Costs(entries + arithmetic, entries))
    return costs, (f_packed * f_count, g_packed * g_count)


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
