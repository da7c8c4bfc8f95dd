"""python-flint's ``fmpz_mpoly``, ``fmpq_mpoly``, ``nmod_mpoly`` and ``fmpz_mod_mpoly``."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Number
from typing import Any

import flint
from flint.utils.flint_exceptions import IncompatibleContextError

from ..engine.operations.estimate_terms import count_terms
from ..engine.polynomial import Polynomial
from ..packed.build import shown
from ..rings import QQ, ZZ, Ring, RingMismatchError, Zmod
from ..runtime.run import Run
from ..runtime.settings import current
from .adapter import Converted, convert_each, not_a_polynomial, refuse_ring
from .results import refuse_negative_exponents, require_room_for_objects

_POLYNOMIALS = (flint.fmpz_mpoly, flint.fmpq_mpoly, flint.nmod_mpoly, flint.fmpz_mod_mpoly)
_NUMBERS = (Number, flint.fmpz, flint.fmpq, flint.nmod, flint.fmpz_mod)

# FLINT multiplies about this many pairs of terms while one term is converted, in or out.
_PAIRS_PER_CONVERSION = 400
# Converting the operands just to estimate must be cheap beside FLINT's product.
_PAIRS_PER_ESTIMATE = 4 * _PAIRS_PER_CONVERSION
_FEW_PAIRS = 10_000


class ContextMismatchError(RingMismatchError, IncompatibleContextError):  # type: ignore[misc]
    """Also caught by code that was written for python-flint's own error."""


def convert(operands: Sequence[Any], ring: Ring | None) -> Converted:
    refuse_ring(ring, "a python-flint polynomial")
    model = next((operand for operand in operands if isinstance(operand, _POLYNOMIALS)), None)
    if model is None:
        raise not_a_polynomial(operands[0])
    context, own = model.context(), _ring_of(model)

    def pack(operand: Any) -> Polynomial:
        element = _as_element(model, operand)
        values = map(int, element.coeffs()) if own.characteristic else element.coeffs()
        return Polynomial.from_terms(own, context.nvars(), element.monoms(), values)

    def restore(result: Polynomial) -> Any:
        refuse_negative_exponents(result, "a python-flint polynomial")
        require_room_for_objects(result)
        return context.from_dict(dict(zip(*result.unpack(rational=flint.fmpq))))

    return Converted(convert_each(pack, operands), restore)


def host_product(f: Any, g: Any) -> Any | None:
    return f * g if prefers_host(f, g) else None


def prefers_host(f: Any, g: Any) -> bool:
    """FLINT keeps any product without many collisions, unless it may not fit: FLINT would abort."""
    if not (type(f) is type(g) and isinstance(f, _POLYNOMIALS) and f.context() is g.context()):
        return False
    pairs, inputs = len(f) * len(g), len(f) + len(g)
    if pairs <= _FEW_PAIRS:
        return True
    run, term_bytes = Run(current.get()), _term_bytes(f) + _term_bytes(g)

    def fits(terms: int) -> bool:
        return terms * term_bytes <= run.memory_limit(terms * term_bytes)

    if pairs < _PAIRS_PER_ESTIMATE * inputs and fits(pairs):
        return True
    first, second = convert((f, g), None).polynomials
    terms = count_terms(first, second, run)
    return pairs < _PAIRS_PER_CONVERSION * (inputs + terms) and fits(terms)


def _term_bytes(f: Any) -> int:
    """A generous share of one factor in a term of the product."""
    ring, degree = _ring_of(f), max(map(int, f.degrees()), default=0)
    if ring.characteristic:
        height = ring.characteristic.bit_length()
    else:
        height = max(map(flint.fmpq.height_bits if ring.rational else _bit_length, f.coeffs()))
    return int(32 + height // 4 + f.context().nvars() * (1 + degree.bit_length() // 8))


def _bit_length(value: Any) -> int:
    return int(value.bit_length())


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
