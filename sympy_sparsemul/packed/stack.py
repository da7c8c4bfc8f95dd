"""Many short blocks end to end, so that one kernel call can serve them all."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _kernels
from .block import Block
from .build import NARROW, Values, layout_and_keys, pack_small_exponents
from .limbs import concatenated, pack_coefficients, unpack_coefficients
from .merge import collected
from .rationals import common_denominator, tolerated_bits

# Exponents and keys below this can be handled as numpy's integers.
_SMALL = 1 << 61
_MOST_EXPONENTS = 1 << 25


class Stack(NamedTuple):
    """Runs of terms in one layout and over one denominator. Keys ascend only within a run."""

    block: Block
    starts: NDArray[np.int64]
    """Where each run starts, and then where the last one ends."""


def stack_of_terms(
    keys: tuple[Any, ...], values: Values, nvars: int, scalar: bool, lengths: list[int]
) -> Stack | None:
    """Packs runs of those lengths, as ``build_blocks`` packs one. None unless all are narrow."""
    small = pack_small_exponents(keys, nvars, scalar) if keys and values.parts else None
    limbs = _kernels.pack_integers(values.components, NARROW) if small else None
    if not small or limbs is None:
        return None
    # The number of the run, as one more word of the key, sorts all the runs at once.
    runs = np.repeat(np.arange(len(lengths), dtype=np.uint64), lengths)
    coefficients = limbs.reshape(len(keys), values.parts, -1)
    whole = collected(Block(small[0], np.column_stack([small[1], runs]), coefficients))
    counts = np.bincount(whole.keys[:, -1].view(np.int64), minlength=len(lengths))
    block = Block(small[0], whole.keys[:, :-1].copy(), whole.coefficients, values.denominator)
    return Stack(block, np.append(0, counts.cumsum()))


def stack_of_blocks(blocks: Sequence[Block]) -> Stack | None:
    """None if a layout or the common denominator is too long. The blocks must not be boxed."""
    layouts, keys, coefficients, denominators = [list(map(itemgetter(i), blocks)) for i in range(4)]
    lengths = np.fromiter(map(len, keys), np.int64, len(blocks))
    starts = np.append(0, lengths.cumsum())
    values = concatenated(coefficients)
    common = common_denominator(denominators, tolerated_bits(64 * values.shape[2]))
    if common is None:
        return None
    if common > 1:
        scales = np.array([common // each for each in denominators], object)
        numerators = np.array(unpack_coefficients(values), object)
        numerators *= np.repeat(scales, lengths * values.shape[1])
        values = pack_coefficients(numerators.tolist(), values.shape[1])

    axes = list(map(attrgetter("axes"), layouts))
    try:
        flat = np.fromiter(chain.from_iterable(chain.from_iterable(axes)), np.int64)
        weight = np.fromiter(chain.from_iterable(map(attrgetter("weights"), layouts)), np.int64)
    except OverflowError:
        return None
    if (
        max(flat.max(initial=0), -int(flat.min(initial=0)), *map(attrgetter("size"), layouts))
        >= _SMALL
    ):
        return None
    variable, low, high, step = flat.reshape(-1, 4).T
    used, column = np.unique(variable, return_inverse=True)
    if starts[-1] * len(used) > _MOST_EXPONENTS:
        return None
    # One entry for each axis of each row.
    owner = np.repeat(np.arange(len(blocks)), list(map(len, axes)))
    counts = lengths[owner]
    axis = np.repeat(np.arange(len(owner)), counts)
    row = np.arange(len(axis)) + (starts[owner] - counts.cumsum() + counts)[axis]
    radix = (high - low) // np.maximum(step, 1) + 1
    digit = np.concatenate(keys).view(np.int64)[row, 0] // np.maximum(weight, 1)[axis] % radix[axis]
    exponents = np.zeros((starts[-1], len(used)), np.int64)
    exponents[row, column[axis]] = low[axis] + step[axis] * digit
    return Stack(Block(*layout_and_keys(used.tolist(), exponents), values, common), starts)
