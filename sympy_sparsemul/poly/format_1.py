"""Reading stored format 1, which lists Python's ints. Beside the entries of ``state.py`` it has:

- ``exponents``: ``nvars`` ints for each term, flat, in ascending order of terms
- ``numerators``: one int for each component of each term, flat
- ``denominators``: likewise over Q, else empty

The checksum is of the hexadecimal ints, each followed by a comma, that ``_integers`` lists.
"""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import Any

from ..engine.polynomial import Polynomial
from ..rings import Ring

_SCALARS = ("version", "characteristic", "rational", "domain", "nvars", "scalar")
_LISTS = ("exponents", "numerators", "denominators")


def _integers(state: dict[str, Any]) -> Iterator[int]:
    yield from (state[name] for name in _SCALARS)
    for values in (*state["modulus"], *(state[name] for name in _LISTS)):
        yield len(values)
        yield from values


def checksum(state: dict[str, Any]) -> int:
    integers, total = _integers(state), 0
    while chunk := tuple(islice(integers, 1 << 16)):
        total = zlib.crc32(b"%x," * len(chunk) % chunk, total)
    return total


def read_terms(state: dict[str, Any], ring: Ring) -> Polynomial:
    nvars, values = state["nvars"], state["numerators"]
    terms = len(values) // ring.parts
    lengths = terms * nvars, terms * ring.parts, len(values) * ring.rational
    if lengths != tuple(len(state[name]) for name in _LISTS):
        raise ValueError("the lengths of its parts disagree")
    if ring.rational:
        values = list(map(Fraction, values, state["denominators"]))
    if ring.modulus:
        values = list(zip(*[iter(values)] * ring.parts))
    exponents = list(zip(*[iter(state["exponents"])] * nvars)) if nvars and terms else [()] * terms
    return Polynomial.from_terms(ring, nvars, exponents, values)
