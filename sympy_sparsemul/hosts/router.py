"""Whether the host or the engine, conversions included, would be quicker.

An adapter describes the work as a ``Job``, from counts of work times the entries of ``PRICES``.
Those are nanoseconds, and ``python -m benchmarks.fit_costs`` refits them.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from importlib.resources import files
from math import comb
from typing import NamedTuple

from ..engine.operations.estimate_terms import COUNTED_PAIRS, estimate_terms
from ..engine.polynomial import Polynomial
from ..runtime import Run

PRICES: dict[str, float] = json.loads(files(__package__).joinpath("prices.json").read_text())

# Counts stop here, long after any choice is clear.
MANY = 10**12
# A missed gain is better than a slower product, so the engine has to win by this factor.
MARGIN = 1.25
# An estimate of the result's size may cost this share of the host's time.
_ESTIMATE_SHARE = 0.1
# Describing a small job and guessing its terms take about this long, which the host must dwarf.
_DECIDING_TIME = 70_000
# A result up to this many bytes is never a reason to take the work from the host.
_HARMLESS_BYTES = 10**7


class Costs(NamedTuple):
    """What the coefficients, or the structure that holds them, add to the times."""

    pair: float
    """The host multiplies two terms and adds the product to a sum."""
    term: float
    """One term is converted, in or out."""

    @classmethod
    def of(cls, name: str, size: float = 1) -> Costs:
        return cls(size * PRICES[name + " pair"], size * PRICES[name + " term"])

    def plus(self, other: Costs) -> Costs:
        return Costs(self.pair + other.pair, self.term + other.term)


class Job(NamedTuple):
    """A product, a power or an expansion, described without converting its operands."""

    host_time: float
    term_time: float
    """The time to convert one term, in or out, without its limbs and exponents."""
    inputs: float
    pairs: float
    terms: float
    """A bound on the terms of the result."""
    variables: int
    term_bytes: float
    """The size of a term of the host's result, without its limbs."""
    limbs: tuple[float, float] = (1, 1)
    """The size of a coefficient in each factor."""
    steps: int = 1
    """How many products and sums the engine would compute."""
    host_term_time: float = 0
    """What each term of the result adds to the host's time."""
    setup_time: float = 0
    in_blocks: bool = False
    """Whether the ring or the exponents rule out the native flat form."""
    guess: Callable[[], float] | None = None
    """Gives a closer figure for ``terms``, in about ``guess_time``."""
    guess_time: float = 0
    factors: Callable[[], Sequence[Polynomial]] | None = None
    """Converts the two factors, so that the engine can sample their product."""
    inner_variables: int = 0

    def in_host(self, terms: float) -> float:
        return self.host_time + terms * self.host_term_time

    def in_engine(self, terms: float) -> float:
        limbs, converted = sum(self.limbs), self.inputs + terms
        each = self.term_time + PRICES["exponent"] * self.variables + PRICES["limb"] * limbs
        arithmetic = min(
            self.pairs * limb_products(*self.limbs) * PRICES["engine limb pair"],
            # Chinese remaindering is quadratic, until long coefficients are cut into pieces.
            converted * limbs * min(1 + limbs / 100, 2) * PRICES["transformed limb"],
        )
        start = self.setup_time + start_time(self.variables, self.steps, self.in_blocks)
        return start + converted * each + arithmetic


def start_time(variables: int, steps: int, in_blocks: bool) -> float:
    """What the engine takes before it touches a term."""
    time = PRICES["call"] + steps * PRICES["step"]
    if in_blocks:
        time += PRICES["block call"] + steps * (
            PRICES["block step"] + PRICES["variable"] * variables
        )
    return time


def is_worth_routing(host_time: float, start: float) -> bool:
    """The cheap first test. Where it fails, describing the job would cost more than it can save."""
    return host_time > max(2 * MARGIN * start, _DECIDING_TIME / _ESTIMATE_SHARE)


def prefers_engine(job: Job, run: Run) -> bool:
    """True also where the host's result may not fit, since only the engine can refuse it."""
    terms, limbs = job.terms, sum(job.limbs)

    def gains(terms: float) -> bool:
        return MARGIN * job.in_engine(terms) < job.in_host(terms)

    def fits() -> bool:
        need = terms * (job.term_bytes + 8 * limbs)
        return need <= _HARMLESS_BYTES or run.memory.covers(need)

    def is_worth_estimating(time: float) -> bool:
        return (time <= _ESTIMATE_SHARE * job.host_time and gains(0)) or not fits()

    if gains(terms):
        return True
    may_cancel = True
    if job.guess and is_worth_estimating(job.guess_time):
        terms = min(terms, job.guess())
        if gains(terms):
            return True
        may_cancel = terms < 0.95 * job.pairs
    products = min(job.pairs, COUNTED_PAIRS) * limb_products(*job.limbs)
    counting = _DECIDING_TIME + job.in_engine(0) + products * PRICES["engine limb pair"]
    if job.factors and may_cancel and is_worth_estimating(counting):
        try:
            f, g = job.factors()
            terms = estimate_terms(f, g, run.with_settings(progress=None), job.inner_variables)
        except MemoryError:
            return True
        limbs = sum(max([size.number_limbs for size in h.sizes()], default=0) for h in (f, g))
        if gains(terms):
            return True
    return not fits()


def limb_products(first: float, second: float) -> float:
    """The work of multiplying two long integers: schoolbook at first, then better."""
    saving: float = max(min(first, second) / 40, 1) ** 0.42
    return 4 * (first + second) + first * second / saving


def terms_of_power(terms: int, n: int) -> int:
    """How many terms the n-th power of a polynomial has if no two of its products coincide."""
    n, others = min(n, MANY), terms - 1
    return min(comb(n + others, min(n, others, 40)), MANY) if terms else 0


def steps_of_power(n: int) -> int:
    return n.bit_length() + n.bit_count() - 2


def flint_times(
    pairs: float, cells: float, variables: int, limbs: tuple[float, float], heap: str
) -> tuple[float, float]:
    """The ``host_time`` and ``host_term_time`` of FLINT, for a bounding box of that many cells.

    The conditions are those by which ``fmpz_mpoly_mul`` chooses among its three methods. ``heap``
    names the prices of the last, which depend on how widely the caller packs its exponents.
    """
    in_array = 1 < variables < 8 and cells <= min(5e7, 10 * pairs)
    if cells * (128 if in_array else 32 if variables > 1 else 1) < pairs:
        return cells * (sum(limbs) + 0.5) * PRICES["FLINT dense limb"], 0
    pair, term = Costs.of("FLINT array" if in_array else heap)
    return pairs * (pair + (max(limbs) > 1) * limb_products(*limbs) * PRICES["GMP limb pair"]), term
