"""Sums of blocks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import lcm
from typing import Any

import numpy as np

from .. import _kernels
from .block import Block, block_from_sums
from .layout import union_layout
from .limbs import pack_keys, resized, scaled, signed_limbs, unpack_keys

MAX_BLOCKS = 8

# In limbs: what a separate block costs, and what it costs to look up one term in another block.
_BLOCK_COST, _LOOKUP_COST = 128, 32


def collected(block: Block) -> Block:
    """A valid block from terms in any order, which may be zero or share a key."""
    terms = _kernels.collect_terms(block.keys, block.coefficients, 1)
    if len(terms[0]) == block.terms:
        return Block(block.layout, *terms, block.denominator)
    # There may have been sums, and those need room.
    wider = resized(block.coefficients, block.coefficients.shape[2] + 1)
    terms = _kernels.collect_terms(block.keys, wider, 1)
    return Block(block.layout, *terms, block.denominator).trimmed()[0]


def merge(blocks: Sequence[Block]) -> Block:
    """The sum as one block. The keys of the summands may be in any order."""
    layout = union_layout([block.layout for block in blocks])
    keys = np.concatenate([block.keys_in(layout) for block in blocks])
    if any(block.boxed for block in blocks):
        sums: dict[int, Any] = {}
        values = [value for block in blocks for value in block.numbers()]
        for key, value in zip(unpack_keys(keys), values):
            sums[key] = sums[key] + value if key in sums else value
        return block_from_sums(layout, sums, box=True)
    denominator = lcm(*[block.denominator for block in blocks])
    arrays = [scaled(block.coefficients, denominator // block.denominator) for block in blocks]
    limbs = signed_limbs(max(map(_kernels.height, arrays)) + (len(blocks) - 1).bit_length())
    coefficients = np.concatenate([resized(array, limbs) for array in arrays])
    return Block(layout, *_kernels.collect_terms(keys, coefficients, 1), denominator)


def combine(blocks: Iterable[Block]) -> list[Block]:
    """The sum as blocks with disjoint exponents, merged unless that would waste much room."""
    kept: list[Block] = []
    for block in sorted(blocks, key=lambda block: block.layout.words + block.coefficient_limbs):
        if not block.terms:
            continue
        if len(kept) == MAX_BLOCKS:
            block = merge([kept.pop(min(range(MAX_BLOCKS), key=lambda i: kept[i].terms)), block])
        apart = []
        for other in kept:
            if _alike(other, block):
                block = merge([other, block])
            else:
                other, block = _separate(other, block)
                apart.append(other)
        kept = [each for each in (*apart, block) if each.terms]
    return kept


def _alike(a: Block, b: Block) -> bool:
    words = union_layout([a.layout, b.layout]).words
    together = (a.terms + b.terms) * (words + max(a.coefficient_limbs, b.coefficient_limbs))
    apart = sum(each.terms * (each.layout.words + each.coefficient_limbs) for each in (a, b))
    return together <= 2 * (apart + _BLOCK_COST + _LOOKUP_COST * min(a.terms, b.terms))


def _separate(narrow: Block, wide: Block) -> tuple[Block, Block]:
    """Moves the terms at shared exponents out of the narrow block, adding them to the wide one."""
    few, many = (narrow, wide) if narrow.terms < wide.terms else (wide, narrow)
    nvars = 1 + max([axis.variable for axis in few.layout.axes + many.layout.axes], default=0)
    keys = list(map(many.layout.key_of, few.exponents(nvars)))
    inside = np.flatnonzero([key is not None for key in keys])
    wanted = pack_keys([key for key in keys if key is not None], many.layout.words)
    rows = _kernels.find_keys(many.keys, wanted)
    few_rows, many_rows = inside[rows >= 0], rows[rows >= 0]
    if not len(few_rows):
        return narrow, wide
    narrow_rows, wide_rows = (few_rows, many_rows) if few is narrow else (many_rows, few_rows)
    moved = narrow.take(narrow_rows)._replace(layout=wide.layout, keys=wide.keys[wide_rows])
    staying = np.ones(narrow.terms, bool)
    staying[narrow_rows] = False
    rest = narrow.take(np.flatnonzero(staying))
    if wide.boxed or moved.boxed or wide.denominator % moved.denominator:
        return rest, merge([moved, wide])
    # A merge would copy the wide coefficients several times.
    addends = scaled(moved.coefficients, wide.denominator // moved.denominator)
    limbs = signed_limbs(max(map(_kernels.height, (wide.coefficients, addends))) + 1)
    sums = _kernels.add_at(wide.coefficients, wide_rows, addends, limbs)
    return rest, wide.with_coefficients(sums, wide.denominator)
