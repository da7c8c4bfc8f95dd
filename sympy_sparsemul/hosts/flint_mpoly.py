"""python-flint's ``fmpz_mpoly``, ``fmpq_mpoly``, ``nmod_mpoly`` and ``fmpz_mod_mpoly``."""

from __future__ import annotations

from dataclasses import dataclass
from math import prod
from numbers import Number
from typing import Any

import flint
from flint.utils.flint_exceptions import IncompatibleContextError

from ..engine.polynomial import Polynomial
from ..packed.rationals import least_multiple
from ..rings import QQ, ZZ, Ring, RingMismatchError, Zmod
from ..runtime import Run, shown
from .adapter import Adapter, Converted, Operands, Origin, not_a_polynomial, refuse_ring
from .results import refuse_negative_exponents, require_memory_for_objects
from .router import MANY, PRICES, Job, flint_times, prefers_engine, terms_of_power
from .transfer import into_host
from .variables import name_of, told_apart

_POLYNOMIALS = (flint.fmpz_mpoly, flint.fmpq_mpoly, flint.nmod_mpoly, flint.fmpz_mod_mpoly)
_CONTEXTS = (
    flint.fmpz_mpoly_ctx,
    flint.fmpq_mpoly_ctx,
    flint.nmod_mpoly_ctx,
    flint.fmpz_mod_mpoly_ctx,
)
_NUMBERS = (Number, flint.fmpz, flint.fmpq, flint.nmod, flint.fmpz_mod)

# Up to this many pairs, FLINT is done before anything could be decided.
_FEW_PAIRS = 10_000


class ContextMismatchError(RingMismatchError, IncompatibleContextError):  # type: ignore[misc]
    """Also caught by code that was written for python-flint's own error."""


class FlintAdapter(Adapter):
    def convert(self, operands: Operands[Any], ring: Ring | None, run: Run) -> Converted:
        refuse_ring(ring, "a python-flint polynomial")
        model = next((operand for operand in operands if isinstance(operand, _POLYNOMIALS)), None)
        if model is None:
            raise not_a_polynomial(next(iter(operands)))

        def restore(result: Polynomial) -> Any:
            refuse_negative_exponents(result, "a python-flint polynomial")
            require_memory_for_objects(result, run, copies=3)
            # FLINT puts all the terms over one denominator.
            common = least_multiple(result.denominators())
            need = result.terms * (common.bit_length() // 4)
            run.memory.require_for_library(need, "an fmpq_mpoly, which has one denominator,")
            return model.context().from_dict(dict(zip(*result.unpack(rational=flint.fmpq))))

        return Converted(
            operands.map(lambda each: _pack(_as_element(model, each))),
            restore,
            source=lambda: (model.context().names(), _Context(model.context())),
        )

    def zero_of(self, ring: Any) -> Any | None:
        return ring.from_dict({}) if isinstance(ring, _CONTEXTS) else None

    def factors_for_host(self, f: Any, g: Any, run: Run) -> tuple[Any, Any] | None:
        if not (type(f) is type(g) and isinstance(f, _POLYNOMIALS) and f.context() is g.context()):
            return None
        if len(f) * len(g) > _FEW_PAIRS and prefers_engine(product_job(f, g), run):
            return None
        return f, g


adapter = FlintAdapter()


@dataclass(frozen=True)
class _Context(Origin):
    context: Any

    def restore(self, f: Polynomial, variables: tuple[Any, ...], run: Run) -> Any:
        context, n, names = self.context, f.ring.characteristic, told_apart(map(name_of, variables))
        own_ring = _ring_of(context.from_dict({}))
        if (own_ring, told_apart(context.names())) != (f.ring, names):
            kind = type(context) if own_ring == f.ring else _context_class(f.ring)
            context = kind.get(names, ordering=context.ordering(), **{"modulus": n} if n else {})
        return into_host(f, None, context, run)


def _context_class(ring: Ring) -> Any:
    if ring.characteristic:
        return flint.fmpz_mod_mpoly_ctx if ring.characteristic >> 64 else flint.nmod_mpoly_ctx
    return flint.fmpq_mpoly_ctx if ring.rational else flint.fmpz_mpoly_ctx


def _pack(f: Any) -> Polynomial:
    ring = _ring_of(f)
    values = map(int, f.coeffs()) if ring.characteristic else f.coeffs()
    return Polynomial.from_terms(ring, f.context().nvars(), f.monoms(), values)


def product_job(f: Any, g: Any) -> Job:
    degrees = [int(a + b) for a, b in zip(f.degrees(), g.degrees())]
    variables, pairs = len(degrees), len(f) * len(g)
    cells = terms = min(prod([degree + 1 for degree in degrees]), MANY * MANY)
    if variables > 1:
        terms = min(cells, terms_of_power(variables + 1, int(f.total_degree() + g.total_degree())))
    limbs = _height(f) / 62, _height(g) / 62
    host_time, host_term_time = flint_times(pairs, cells, variables, limbs, "FLINT heap")
    return Job(
        host_time,
        PRICES["python-flint term"] + PRICES["python-flint exponent"] * variables,
        len(f) + len(g),
        pairs,
        min(terms, pairs),
        variables,
        # FLINT aborts when it runs out, so its working space is counted generously.
        64 + 8 * sum(limbs) + variables * (2 + max(degrees, default=0).bit_length() // 4),
        limbs,
        host_term_time=host_term_time,
        factors=lambda: (_pack(f), _pack(g)),
    )


def _height(f: Any) -> int:
    """The bits of the longest coefficient. A sample could miss one that makes the product huge."""
    if isinstance(f, flint.fmpz_mpoly):
        return int(flint.fmpz_poly(f.coeffs()).height_bits())
    if isinstance(f, flint.fmpq_mpoly):
        return int(max(map(flint.fmpq.height_bits, f.coeffs())))
    return int(f.context().modulus()).bit_length()


def _ring_of(f: Any) -> Ring:
    if isinstance(f, flint.fmpz_mpoly):
        return ZZ
    return QQ if isinstance(f, flint.fmpq_mpoly) else Zmod(int(f.context().modulus()))


def _ring_name(f: Any) -> str:
    context = f.context()
    names, ordering = ",".join(context.names()), context.ordering().value
    return f"{_ring_of(f)}[{names}] ({type(f).__name__}, {ordering})"


def _as_element(model: Any, operand: Any) -> Any:
    if isinstance(operand, _POLYNOMIALS):
        if operand.context() is not model.context():
            raise ContextMismatchError(_ring_name(model), _ring_name(operand))
        return operand
    if not isinstance(operand, _NUMBERS):
        raise not_a_polynomial(operand)
    try:
        return model.context().constant(1) * operand
    except (TypeError, ValueError):
        other = f"that of the {type(operand).__name__} {shown(operand)}"
        raise ContextMismatchError(_ring_name(model), other) from None
