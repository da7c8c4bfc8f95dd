"""The classical product over only those pairs of terms whose product is kept.

With keys that ascend by one of the degrees, a term's partners are a first part of the other factor.
The other degrees cut both factors into classes, which meet whole or not at all.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import pairwise
from operator import and_
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ... import _kernels
from ...packed.block import Block
from ...packed.grades import Degrees, GradedKeys, clipped
from ...packed.layout import factor_origins, product_layout
from ...packed.limbs import Limbs, concatenated
from ...packed.merge import collected
from ...rings import Ring
from ...runtime import Run
from ..problem import Problem
from ..window import Window
from .classical import classical

WithDegrees: TypeAlias = tuple[Block, list[Degrees]]
"""A factor with its terms' degrees in each grading."""

_SEGMENT_BYTES = 80


class _Ordered(NamedTuple):
    block: Block
    degrees: list[Degrees]
    classes: NDArray[np.intp]


class Survivors:
    """The first grading leads. Each term must have a partner as far as any one grading goes."""

    def __init__(
        self, ring: Ring, pair: Sequence[WithDegrees], window: Window, is_exact: bool, run: Run
    ) -> None:
        self.is_exact = is_exact
        """Whether the window has every limit that some pair is past."""
        box = clipped(product_layout(pair[0][0].layout, pair[1][0].layout), *window)
        self._keys = GradedKeys(box, window.gradings[0], window.limits[0])
        origins = factor_origins(pair[0][0].layout, box)
        f, g = (self._in_order(*each, origin) for each, origin in zip(pair, origins))
        # The kernel is quick along a row, so each pair is in the row of its term of lower degree.
        lead = int(g.degrees[0].min()) - int(f.degrees[0].min())
        upper = _segments(f, g, lead, window, run)
        lower = _segments(g, f, 1 - lead, window, run)
        lower += np.array([f.block.terms] * 2 + [g.block.terms] * 2)
        self._segments: Limbs = np.concatenate([upper, lower]).view(np.uint64)
        both = _end_to_end(f.block, g.block), _end_to_end(g.block, f.block)
        both = both[0]._replace(denominator=f.block.denominator * g.block.denominator), both[1]
        self.problem = Problem(ring, [both], self._keys.layout)
        f_begin, f_end, g_begin, g_end = self._segments.T
        self.pair_count = int((f_end - f_begin) @ (g_end - g_begin))
        self.most_terms = min(self.pair_count, self._keys.cells())

    def _in_order(self, block: Block, degrees: list[Degrees], origin: dict[int, int]) -> _Ordered:
        """By class, and within one by key."""
        keys = self._keys.of(block, origin)
        # Within one degree the keys mostly ascend already, and short numbers sort quickly.
        order = np.argsort((degrees[0] & 0xFFFF).astype(np.uint16), kind="stable")
        order = order[_kernels.sort_order(keys.take(order, 0))]
        classes = classes_of(degrees[1:], block.terms)
        if len(degrees) > 1:
            order = order[np.argsort(classes[order], kind="stable")]
        graded = block._replace(layout=self._keys.layout, keys=keys).take(order)
        return _Ordered(graded, [each[order] for each in degrees], classes[order])

    def product(self, run: Run) -> Block:
        if not self.pair_count:
            return self.problem.pairs[0][0].take(slice(0))
        block = classical(self.problem, run, self.most_terms, self._segments)
        return collected(block._replace(layout=self._keys.box, keys=self._keys.in_box(block.keys)))


def _segments(f: _Ordered, g: _Ordered, lead: int, window: Window, run: Run) -> NDArray[np.intp]:
    """The pairs that are kept, and in which g's first degree is at least ``lead`` above f's."""
    rows = _boundaries([f.classes, f.degrees[0]])
    own = [each[rows[:-1]] for each in f.degrees]
    room = [limit - _addable(degrees, limit) for degrees, limit in zip(own, window.limits)]
    least = _addable(own[0], lead) + lead
    segments, count = [], 0
    for begin, end in pairwise(_boundaries([g.classes]).tolist()):
        meeting = np.flatnonzero(reduce(and_, [d[begin] < r for d, r in zip(g.degrees, room)]))
        starts, ends = (
            begin + np.searchsorted(g.degrees[0][begin:end], each[meeting])
            for each in (least, room[0])
        )
        found = np.column_stack([rows[meeting], rows[meeting + 1], starts, ends])
        segments.append(found[starts < ends])
        count += len(segments[-1])
        run.memory.require(count * _SEGMENT_BYTES, "listing the pairs that are kept")
    return np.concatenate(segments)


def _end_to_end(f: Block, g: Block) -> Block:
    keys = np.concatenate([f.keys, g.keys])
    return Block(f.layout, keys, concatenated([f.coefficients, g.coefficients]))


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
