"""The classical product over only those pairs of terms whose product is kept.

With keys that ascend by one of the degrees, a term's partners are a first part of the other factor.
The other degrees cut both factors into classes, which meet whole or not at all.
"""

from __future__ import annotations

from functools import reduce
from itertools import pairwise
from operator import and_

import numpy as np
from numpy.typing import NDArray

from ... import _kernels
from ...packed.block import Block
from ...packed.grades import Degrees, GradedKeys, clipped, degrees_of_block
from ...packed.layout import factor_origins, product_layout
from ...packed.limbs import Limbs
from ...packed.merge import collected
from ...rings import Ring
from ...runtime import Run
from ..problem import Pair, Problem
from ..window import Window
from .classical import classical

_SEGMENT_BYTES = 80


class Survivors:
    """The first grading leads. Each term must have a partner as far as any one grading goes."""

    def __init__(self, ring: Ring, pair: Pair, window: Window, run: Run) -> None:
        f, g = sorted(pair, key=lambda block: block.terms)
        box = clipped(product_layout(f.layout, g.layout), *window)
        self._keys = GradedKeys(box, window.gradings[0], window.limits[0])
        origins = factor_origins(f.layout, box)
        (f, f_degrees, f_classes), (g, g_degrees, g_classes) = (
            self._in_order(block, origin, window) for block, origin in zip((f, g), origins)
        )
        self.problem = Problem(ring, [(f, g)], self._keys.layout)
        rows = _boundaries([f_classes, f_degrees[0]])
        room = [limit - _addable(d[rows[:-1]], limit) for d, limit in zip(f_degrees, window.limits)]
        segments, count, columns = [], 0, _boundaries([g_classes]).tolist()
        for begin, end in pairwise(columns):
            meeting = np.flatnonzero(reduce(and_, [d[begin] < r for d, r in zip(g_degrees, room)]))
            ends = begin + np.searchsorted(g_degrees[0][begin:end], room[0][meeting])
            starts = np.full_like(ends, begin)
            segments.append(np.column_stack([rows[meeting], rows[meeting + 1], starts, ends]))
            count += len(meeting)
            run.memory.require(count * _SEGMENT_BYTES, "listing the pairs that are kept")
        self._segments: Limbs = np.concatenate(segments).view(np.uint64)
        f_begin, f_end, g_begin, g_end = self._segments.T
        self.pair_count = int((f_end - f_begin) @ (g_end - g_begin))
        self.most_terms = min(self.pair_count, self._keys.cells())

    def _in_order(
        self, block: Block, origin: dict[int, int], window: Window
    ) -> tuple[Block, list[Degrees], NDArray[np.intp]]:
        """By class, and within one by key."""
        degrees = [degrees_of_block(block, grading) for grading in window.gradings]
        keys = self._keys.of(block, origin)
        order, classes = _kernels.sort_order(keys), classes_of(degrees[1:], block.terms)
        if len(degrees) > 1:
            order = order[np.argsort(classes[order], kind="stable")]
        graded = block._replace(layout=self._keys.layout, keys=keys).take(order)
        return graded, [each[order] for each in degrees], classes[order]

    def product(self, run: Run) -> Block:
        if not self.pair_count:
            return self.problem.pairs[0][0].take(slice(0))
        block = classical(self.problem, run, None, self._segments)
        return collected(block._replace(layout=self._keys.box, keys=self._keys.in_box(block.keys)))


def classes_of(degrees: list[Degrees], terms: int) -> NDArray[np.intp]:
    """A number for each term, the same for those that agree in all the degrees."""
    classes = np.zeros(terms, np.intp)
    for each in degrees:
        ranks = np.unique(each, return_inverse=True)[1]
        classes = np.unique(classes * terms + ranks, return_inverse=True)[1]
    return classes


def _addable(degrees: Degrees, limit: int) -> Degrees:
    return degrees.astype(object) if abs(limit) >> 62 else degrees


def _boundaries(columns: list[NDArray[np.intp]]) -> NDArray[np.intp]:
    """Where each run of equal rows starts, and where the last ends."""
    changes = reduce(np.logical_or, [column[1:] != column[:-1] for column in columns])
    return np.flatnonzero(np.concatenate([[True], changes, [True]]))
