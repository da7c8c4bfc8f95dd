"""How many pairs of terms fall on the same exponent, judged without converting anything."""

from __future__ import annotations

from collections.abc import Callable, Collection
from itertools import repeat
from typing import Any

_GOLDEN, _SILVER = 0.6180339887, 0.4142135624
_MOST_SAMPLES = 24

_Operation = Callable[[Any, Any], Any]


def distinct_share(
    f: Collection[Any], g: Collection[Any], add: _Operation, subtract: _Operation
) -> float:
    """About how many sums two sets of exponents have, for each pair.

    That is the mean of 1 / (the pairs that share its sum), here over a few pairs.
    """
    few, many = (f, g) if len(f) < len(g) else (g, f)
    firsts, seconds = list(few), list(many)
    # Few enough to cost little beside the product.
    samples = min(max(min(len(many) // 16, len(f) * len(g) // 600), 2), _MOST_SAMPLES)
    total = 0.0
    for k in range(1, samples + 1):
        # Irrational strides spread the samples, with no random state.
        a, b = firsts[int(k * _GOLDEN % 1 * len(few))], seconds[int(k * _SILVER % 1 * len(many))]
        sharing = sum(map(many.__contains__, map(subtract, repeat(add(a, b)), firsts)))
        total += 1 / max(sharing, 1)
    return total / samples
