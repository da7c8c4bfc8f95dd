"""The classical product of rationals whose denominators are not cleared, in GMP's arithmetic."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ... import _kernels
from ...packed.block import SCRATCH_COPIES, Block, boxed_block, digit_bytes
from ...packed.layout import Layout, factor_origins
from ...packed.limbs import pack_keys, unpack_keys
from ...runtime import Run
from ...runtime.memory import try_allocating
from ..problem import Pair, count_pairs
from .classical import outgrown

BOXED_TERM_BYTES = 300
"""A dict entry with its key and the head of its value."""
# While a dict grows, it takes this much more for each entry.
_RESIZING_BYTES = 120
# The kernel holds the GIL, so other threads get their turn between slices of this many pairs.
_SLICE_PAIRS = 4096


def boxed_product(pairs: Sequence[Pair], layout: Layout, run: Run) -> Block:
    term_bytes = BOXED_TERM_BYTES + 16 * layout.words
    most = sum(
        f.terms * g.terms * (term_bytes + 16 * (f.number_limbs + g.number_limbs)) for f, g in pairs
    )
    limit = run.memory.limit(2 * most)
    sums: dict[int, Any] = {}
    done, total, digits = 0, count_pairs(pairs), 0
    for pair in pairs:
        f, g = sorted(pair, key=lambda block: -block.terms)
        (f_keys, f_values), (g_keys, g_values) = (
            (tuple(unpack_keys(block.keys_in(layout, origin))), tuple(block.numbers()))
            for block, origin in zip((f, g), factor_origins(f.layout, layout))
        )
        step, g_digits = max(1, _SLICE_PAIRS // g.terms), digit_bytes(g_values)
        for at in range(0, f.terms, step):
            keys, values = f_keys[at : at + step], f_values[at : at + step]
            # Adding a product to a sum adds at most twice its digits.
            f_digits, count = digit_bytes(values), len(keys) * g.terms
            growth = 2 * (f_digits * g.terms + g_digits * len(keys))
            if digits + growth + term_bytes * len(sums) > limit:
                # That bound is far too high where many pairs meet, so the sums are measured.
                digits = digit_bytes(sums.values())
                if 1.1 * digits + growth / 2 + term_bytes * len(sums) > limit:
                    raise outgrown(limit, len(sums))
            working = SCRATCH_COPIES * (f_digits + g_digits) + _RESIZING_BYTES * len(sums)
            try_allocating(growth + working + count * term_bytes, "a product of rationals")
            _kernels.accumulate_products(sums, keys, values, g_keys, g_values)
            digits, done = digits + growth, done + count
            run.report("classical", done / total)
    kept = sorted([key for key, value in sums.items() if value])
    return boxed_block(layout, pack_keys(kept, layout.words), [sums[key] for key in kept])
