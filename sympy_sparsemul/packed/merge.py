"""Sums of blocks."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from .. import _kernels
from ..runtime.memory import require_for_gmp
from .block import BOX_LIMBS, Block, boxed_block, digit_bytes
from .layout import Layout, union_layout
from .limbs import Limbs, pack_keys, pack_rows, resized, scaled, signed_limbs
from .rationals import common_denominator, settled, tolerated_bits

MAX_BLOCKS = 8

# In limbs: what a separate block costs, and what it costs to look up one term in another block.
_BLOCK_COST, _LOOKUP_COST = 256, 16
# Merging may make blocks twice as large or, from this many limbs on, a quarter larger.
_LARGE = 1 << 20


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
    denominator, _ = _common_form(blocks)
    if denominator is None:
        return _boxed_sum(layout, keys, blocks)
    arrays = [scaled(block.coefficients, denominator // block.denominator) for block in blocks]
    limbs = signed_limbs(max(map(_kernels.height, arrays)) + (len(blocks) - 1).bit_length())
    coefficients = np.concatenate([resized(array, limbs) for array in arrays])
    return Block(layout, *_kernels.collect_terms(keys, coefficients, 1), denominator)


def renumbered(block: Block, places: Sequence[int]) -> Block:
    """With variable v in ``places[v]``. The places are distinct."""
    axes = [axis._replace(variable=places[axis.variable]) for axis in block.layout.axes]
    layout = Layout(sorted(axes))
    if list(layout.axes) == axes:
        return block._replace(layout=layout)
    weight_of = dict(zip(layout.axes, layout.weights))
    digits = [digit for axis, digit in zip(axes, block.layout.digits) if axis.step]
    weights = pack_rows([0, *[weight_of[axis] for axis in axes if axis.step]], layout.words)
    keys = _kernels.repack(block.keys, digits, weights, 1)
    return block._replace(layout=layout, keys=keys).take(_kernels.sort_order(keys))


def _common_form(blocks: Sequence[Block]) -> tuple[int | None, float]:
    """The denominator of their sum, or None if it is boxed, and about its limbs for each term."""
    if all(block.denominator == blocks[0].denominator and not block.boxed for block in blocks):
        return blocks[0].denominator, max([block.coefficient_limbs for block in blocks])
    terms = sum([block.terms for block in blocks]) or 1
    own_limbs = sum([block.terms * block.number_limbs for block in blocks]) / terms
    if not any(block.boxed for block in blocks):
        parts = blocks[0].coefficients.shape[1]
        most_bits = tolerated_bits(64 * own_limbs) if parts == 1 else np.inf
        if common := common_denominator([block.denominator for block in blocks], most_bits):
            growth = [(common.bit_length() - b.denominator.bit_length()) / 64 for b in blocks]
            return common, max(b.coefficient_limbs + parts * g for b, g in zip(blocks, growth))
    return None, BOX_LIMBS + own_limbs


def _boxed_sum(layout: Layout, keys: Limbs, blocks: Sequence[Block]) -> Block:
    order = _kernels.sort_order(keys)
    numbers = list(chain.from_iterable([block.numbers() for block in blocks]))
    keys, values = keys[order], np.fromiter(numbers, object, len(numbers))[order]
    starts = np.flatnonzero(np.append(True, (keys[1:] != keys[:-1]).any(1)))[: len(keys)]
    if len(starts) < len(keys):
        # A sum can have twice the digits of its terms.
        require_for_gmp(2 * digit_bytes(values) + 8 * BOX_LIMBS * len(values), "a sum of rationals")
        keys, values = keys[starts], np.add.reduceat(values, starts)
    kept = values.astype(bool)
    return boxed_block(layout, keys[kept], values[kept])


def combine(blocks: Sequence[Block]) -> list[Block]:
    """The sum as blocks with disjoint exponents, merged unless that would waste much room."""
    if len(blocks) > 2 * MAX_BLOCKS:
        # One by one, a long sum would be copied for each of its summands.
        halves = blocks[: len(blocks) // 2], blocks[len(blocks) // 2 :]
        blocks = [settled(block) for half in halves for block in combine(half)]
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
    together = (a.terms + b.terms) * (words + _common_form([a, b])[1])
    apart = sum(each.terms * (each.layout.words + each.coefficient_limbs) for each in (a, b))
    padding = 2 if apart < _LARGE else 1.25
    return together <= padding * apart + _BLOCK_COST + _LOOKUP_COST * min(a.terms, b.terms)


def _rows_in(many: Block, few: Block) -> NDArray[np.int64]:
    """For each term of ``few``, the row of ``many`` with the same exponents, or -1."""
    layout = union_layout([few.layout, many.layout])
    if many.terms * layout.words <= _LOOKUP_COST * few.terms:
        return _kernels.find_keys(many.keys_in(layout), few.keys_in(layout))
    nvars = 1 + max([axis.variable for axis in layout.axes], default=0)
    keys = list(map(many.layout.key_of, few.exponents(nvars)))
    inside = np.flatnonzero([key is not None for key in keys])
    wanted = pack_keys([key for key in keys if key is not None], many.layout.words)
    rows = np.full(few.terms, -1, np.int64)
    rows[inside] = _kernels.find_keys(many.keys, wanted)
    return rows


def _separate(narrow: Block, wide: Block) -> tuple[Block, Block]:
    """Moves the terms at shared exponents out of the narrow block, adding them to the wide one."""
    few, many = (narrow, wide) if narrow.terms < wide.terms else (wide, narrow)
    rows = _rows_in(many, few)
    few_rows, many_rows = np.flatnonzero(rows >= 0), rows[rows >= 0]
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
