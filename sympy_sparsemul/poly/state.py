"""The stored form of a ``SparsePoly``: built-in types only, whatever the packed layout.

Version 1 is a dict:

- ``version``: 1
- ``characteristic``, ``rational``, ``modulus``, ``domain``: the ring; the modulus is a list of
  [numerator, denominator], constant term first
- ``nvars``, ``scalar``: the shape of the keys
- ``exponents``: ``nvars`` ints for each term, flat, in ascending order of terms
- ``numerators``: one int for each component of each term, flat
- ``denominators``: likewise over Q, else empty
- ``checksum``: CRC-32 of the hexadecimal ints, each followed by a comma, that ``_integers`` lists
"""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, islice
from pickle import UnpicklingError
from typing import Any

from ..engine.polynomial import Polynomial
from ..rings import QQ, ZZ, Ring, Zmod, quotient_ring
from ..runtime import shown

VERSION = 1
_MOST_VARIABLES = 1 << 24
_SCALARS = ("version", "characteristic", "rational", "domain", "nvars", "scalar")
_LISTS = ("exponents", "numerators", "denominators")


class StateError(UnpicklingError, ValueError):
    """A stored SparsePoly cannot be opened."""


def dump(f: Polynomial, scalar: bool) -> dict[str, Any]:
    ring = f.ring
    exponents, values = f.unpack()
    if ring.modulus:
        values = list(chain.from_iterable(values))
    state = {
        "version": VERSION,
        "characteristic": ring.characteristic,
        "rational": ring.rational,
        "domain": ring.is_domain,
        "modulus": [[c.numerator, c.denominator] for c in ring.modulus],
        "nvars": f.nvars,
        "scalar": scalar,
        "exponents": list(chain.from_iterable(exponents)),
        "numerators": [c.numerator for c in values],
        "denominators": [c.denominator for c in values] if ring.rational else [],
    }
    return {**state, "checksum": _checksum(state)}


def _integers(state: dict[str, Any]) -> Iterator[int]:
    yield from (state[name] for name in _SCALARS)
    for values in (*state["modulus"], *(state[name] for name in _LISTS)):
        yield len(values)
        yield from values


def _checksum(state: dict[str, Any]) -> int:
    integers, checksum = _integers(state), 0
    while chunk := tuple(islice(integers, 1 << 16)):
        checksum = zlib.crc32(b"%x," * len(chunk) % chunk, checksum)
    return checksum


def load(state: Any) -> tuple[Polynomial, bool]:
    version = state.get("version") if isinstance(state, dict) else None
    if isinstance(version, int) and version > VERSION:
        raise StateError(
            f"this SparsePoly was stored in format {version}, and this release reads formats up "
            f"to {VERSION}: upgrade sympy-sparsemul"
        )
    try:
        if version != VERSION:
            raise ValueError("it has no format version")
        if state["checksum"] != _checksum(state):
            raise ValueError("its checksum does not match")
        return _polynomial(state), bool(state["scalar"])
    except KeyError as error:
        raise StateError(f"the stored SparsePoly is damaged: it lacks {error}") from None
    except (TypeError, ValueError, ArithmeticError) as error:
        raise StateError(f"the stored SparsePoly is damaged: {error}") from None


def _ring(state: dict[str, Any]) -> Ring:
    n = state["characteristic"]
    base = Zmod(n) if n else QQ if state["rational"] else ZZ
    modulus = [a if b == 1 else Fraction(a, b) for a, b in state["modulus"]]
    return quotient_ring(base, modulus, domain=bool(state["domain"])) if modulus else base


def _polynomial(state: dict[str, Any]) -> Polynomial:
    ring, nvars, values = _ring(state), state["nvars"], state["numerators"]
    terms = len(values) // ring.parts
    lengths = terms * nvars, terms * ring.parts, len(values) * ring.rational
    if (
        nvars < 0
        or (state["scalar"] and nvars != 1)
        or lengths != tuple(len(state[n]) for n in _LISTS)
    ):
        raise ValueError("the lengths of its parts disagree")
    # Without terms, nothing else bounds it.
    if nvars > _MOST_VARIABLES and not terms:
        raise ValueError(f"it claims {shown(nvars)} variables")
    if ring.rational:
        values = list(map(Fraction, values, state["denominators"]))
    if ring.modulus:
        values = list(zip(*[iter(values)] * ring.parts))
    exponents = list(zip(*[iter(state["exponents"])] * nvars)) if nvars and terms else [()] * terms
    return Polynomial.from_terms(ring, nvars, exponents, values)
