"""Refusing a result that fits as packed terms but not as the host's objects."""

from __future__ import annotations

from ..engine.polynomial import Polynomial
from ..runtime.run import Run, rough_count
from ..runtime.settings import current

# In bytes: a key tuple's header with its dict entry, and a coefficient's object without its limbs.
_TERM_BYTES, _NUMBER_BYTES = 120, 48


def require_memory(need: int, what: str) -> None:
    Run(current.get()).require_memory(need, what)


def require_room_for_objects(polynomial: Polynomial) -> None:
    """Hosts keep an exponent for every generator, used or not."""
    per_term = _TERM_BYTES + 8 * polynomial.nvars + _NUMBER_BYTES * polynomial.ring.parts
    need = sum(
        block.terms * (per_term + 8 * (block.layout.words + block.coefficient_limbs))
        for block in polynomial.blocks
    )
    require_memory(need, f"a result of {rough_count(polynomial.terms)} terms, as Python objects,")


def refuse_negative_exponents(polynomial: Polynomial, host: str) -> None:
    # A layout is only a box around the terms, so a negative corner proves nothing yet.
    suspect = any(axis.low < 0 for block in polynomial.blocks for axis in block.layout.axes)
    if suspect and min(map(min, polynomial.unpack()[0])) < 0:
        raise ValueError(f"{host} cannot have a negative exponent")
