"""Refusing a result that the engine holds but the host's objects cannot."""

from __future__ import annotations

from ..engine.polynomial import Polynomial
from ..runtime import Run, rough_count
from ..runtime.memory import LEAST_TERM_BYTES

# In bytes: a key tuple's header with its dict entry, and a coefficient's object without its limbs.
_TERM_BYTES, _NUMBER_BYTES = 120, 48


def require_memory_for_objects(polynomial: Polynomial, run: Run, copies: int = 2) -> None:
    """Hosts keep an exponent for every generator, and their numbers are copied from Python's."""
    term_bytes = _TERM_BYTES + 8 * polynomial.nvars + _NUMBER_BYTES * polynomial.ring.parts
    need = need_of(polynomial, term_bytes, "a result, as Python objects,", copies)
    run.memory.require_for_library(*need)


def need_of(
    polynomial: Polynomial, term_bytes: int, what: str, copies: int = 1
) -> tuple[int, str, int]:
    """The arguments of ``Budget.require`` for a host's object, from a term's size without limbs."""
    limbs = sum([terms * (words + copies * limbs) for terms, words, limbs in polynomial.sizes()])
    terms = polynomial.terms
    what = f"{what} with {rough_count(terms)} terms"
    return terms * term_bytes + 8 * limbs, what, terms * LEAST_TERM_BYTES


def refuse_negative_exponents(polynomial: Polynomial, host: str) -> None:
    # A layout is only a box around the terms, so a negative corner proves nothing yet.
    suspect = any(low < 0 for _, low, _ in polynomial.box())
    if suspect and min(map(min, polynomial.unpack()[0])) < 0:
        raise ValueError(f"{host} cannot have a negative exponent")
