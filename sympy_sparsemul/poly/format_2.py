"""Stored format 2, which holds terms as bytes. Beside the entries of ``state.py`` it has:

- ``names``: a list of strings, or None
- ``generators``: by position, SymPy's own objects for the variables that came from it
- ``runs``: the polynomial is their sum

A run is a dict:

- ``terms``: their number
- ``axes``: [variable, low, step, count] for the variables that occur, in ascending order. The
  exponent is low + step * digit, where 0 <= digit < count.
- ``keys``: an unsigned integer for each term, with the digits as its bit fields. A field has the
  bits of count - 1, and the last axis is the lowest.
- ``numerators``: an integer in two's complement for each component of each term
- ``denominators``: a list with one int for the run, or one for each term

Integers in ``keys`` and ``numerators`` are little-endian, and all in one string have the same
number of 8-byte words. The checksum is of the bytes that ``_serialized`` gives for ``_CHECKED``.
"""

from __future__ import annotations

import zlib
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from gmpy2 import mpq

from .. import _kernels
from ..engine.polynomial import Polynomial
from ..hosts.frame import Frame
from ..hosts.variables import Variables
from ..packed.block import BOX_LIMBS, SCRATCH_COPIES, Block, boxed_block
from ..packed.layout import Axis, Digit, Layout
from ..packed.limbs import Limbs, pack_coefficients, pack_one, pack_rows, unpack_coefficients
from ..packed.merge import collected, merge
from ..rings import Ring
from ..runtime.memory import require_for_gmp

_CHECKED = (
    "version",
    "characteristic",
    "rational",
    "domain",
    "modulus",
    "nvars",
    "scalar",
    "names",
)
_IN_A_RUN = ("terms", "axes", "keys", "numerators", "denominators")


def _serialized(value: Any) -> Iterator[bytes]:
    if isinstance(value, list):
        yield b"[%x," % len(value)
        for item in value:
            yield from _serialized(item)
    elif isinstance(value, str | bytes):
        data = value.encode(errors="surrogatepass") if isinstance(value, str) else value
        yield from (b"'%x," % len(data), data)
    else:
        yield b"," if value is None else b"%x," % value


def checksum(state: dict[str, Any]) -> int:
    runs = [[run[name] for name in _IN_A_RUN] for run in state["runs"]]
    total = 0
    for data in _serialized(
        [*[state[name] for name in _CHECKED], sorted(state["generators"]), runs]
    ):
        total = zlib.crc32(data, total)
    return total


def _fields(axes: Sequence[Axis]) -> tuple[list[Digit], int]:
    """Where the digit of each axis with a choice of exponents is stored, and the bits of all."""
    widths = [(axis.radix - 1).bit_length() for axis in reversed(axes) if axis.step]
    offsets = [0, *accumulate(widths)]
    return [(offset, width, 1, 0) for offset, width in zip(offsets, widths)][::-1], offsets[-1]


def _words(bits: int) -> int:
    return (bits + 63) // 64 or 1


def write(f: Polynomial, frame: Frame) -> dict[str, Any]:
    variables = enumerate(frame.variables or ())
    return {
        "names": None if frame.names is None else list(frame.names),
        "generators": {at: each for at, each in variables if not isinstance(each, str)},
        "runs": list(map(_run, f.blocks)),
    }


def _run(block: Block) -> dict[str, Any]:
    layout, numerators, denominators = block.layout, block.coefficients, [block.denominator]
    fields, bits = _fields(layout.axes)
    digits = [digit for axis, digit in zip(layout.axes, layout.digits) if axis.step]
    weights = pack_rows([0, *[1 << offset for offset, *_ in fields]], _words(bits))
    if block.boxed:
        numbers = block.numbers()
        numerators = pack_coefficients([int(c.numerator) for c in numbers])
        denominators = [int(c.denominator) for c in numbers]
    return {
        "terms": block.terms,
        "axes": [[axis.variable, axis.low, axis.step, axis.radix] for axis in layout.axes],
        "keys": _kernels.repack(block.keys, digits, weights, 1).tobytes(),
        "numerators": numerators.tobytes(),
        "denominators": denominators,
    }


def read_variables(state: dict[str, Any]) -> Variables | None:
    names, generators = state["names"], state["generators"]
    if names is None:
        return None
    if len(names) != state["nvars"] or not all(isinstance(name, str) for name in names):
        raise ValueError("its names do not fit its variables")
    variables = tuple([generators.get(at, name) for at, name in enumerate(names)])
    if len(set(variables)) < len(variables):
        raise ValueError("it has a variable twice")
    return variables


def read_terms(state: dict[str, Any], ring: Ring) -> Polynomial:
    zero = Polynomial(ring, state["nvars"])
    # Whatever the bytes hold, the terms are sorted and reduced before anything relies on that.
    runs = [zero.with_terms([_block(run, ring, zero.nvars)]) for run in state["runs"]]
    return zero.sum_of([b for f in runs if f.terms for b in f.reduced().blocks])


def _rows(data: Any, count: int) -> Limbs:
    if not isinstance(data, bytes) or not data or len(data) % (8 * count):
        raise ValueError("the lengths of its parts disagree")
    rows = np.frombuffer(data, np.uint64).reshape(count, -1)
    return rows if rows.flags.aligned else rows.copy()


def _axes(stored: Sequence[Any], nvars: int) -> list[Axis]:
    axes: list[Axis] = []
    for variable, low, step, count in stored:
        is_next = (axes[-1].variable if axes else -1) < variable < nvars
        if not is_next or step < 0 or count < 1 or (count > 1) != (step > 0):
            raise ValueError("an axis is out of order or out of range")
        axes.append(Axis(variable, low, low + step * (count - 1), step))
    return axes


def _block(run: dict[str, Any], ring: Ring, nvars: int) -> Block:
    terms, denominators = run["terms"], run["denominators"]
    numbers = [terms, *denominators, *[number for axis in run["axes"] for number in axis]]
    if set(map(type, numbers)) != {int} or min([terms, *denominators]) < 1:
        raise ValueError("a count or a denominator is no positive integer")
    may_be_boxed = ring.rational and not ring.modulus and len(denominators) == terms
    if not (may_be_boxed or (len(denominators) == 1 and (ring.rational or denominators == [1]))):
        raise ValueError("its denominators do not fit its ring")
    layout = Layout(_axes(run["axes"], nvars))
    stored = _rows(run["keys"], terms)
    numerators = _rows(run["numerators"], terms * ring.parts).reshape(terms, ring.parts, -1)
    fields, bits = _fields(layout.axes)
    if stored.shape[1] != _words(bits):
        raise ValueError("the lengths of its parts disagree")

    counts = [axis.radix for axis in layout.axes if axis.step]
    limits = [(offset, width, n) for (offset, width, _, _), n in zip(fields, counts) if n & n - 1]
    for offset, width, count in [*limits, (bits, 64, 1)]:
        if not _kernels.field_is_below(stored, offset, width, pack_one(count, _words(width))):
            raise ValueError("an exponent lies outside its axis")
    weights = pack_rows([0, *filter(None, layout.weights)], layout.words)
    keys = _kernels.repack(stored, fields, weights, 1)
    if len(denominators) == 1:
        return collected(Block(layout, keys, numerators, denominators[0]))
    digits = numerators.nbytes + sum([each.bit_length() // 8 for each in denominators])
    require_for_gmp(2 * digits + SCRATCH_COPIES * digits // terms + 8 * BOX_LIMBS * terms)
    values = list(map(mpq, unpack_coefficients(numerators), denominators))
    return merge([boxed_block(layout, keys, values)])
