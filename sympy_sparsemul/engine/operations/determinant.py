"""Determinants."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import partial
from typing import TypeAlias

from ...runtime import Run
from .. import bounds
from ..circuit import Circuit, Node
from ..lifting import lifted, lowered
from ..planning.programs import QUOTIENT_TIME, product_time
from ..polynomial import Polynomial
from .at_points import by_best_method
from .dot import dot
from .quotient import exquo

Matrix: TypeAlias = Sequence[Sequence[Polynomial]]

_OBJECT_BYTES = 512


def determinant(rows: Matrix, run: Run) -> Polynomial:
    """The matrix is square and not empty, and its entries share their ring and variables."""

    def build(circuit: Circuit) -> Node:
        return circuit.determinant([list(map(circuit.input, row)) for row in rows])

    minors_time, bareiss_time = _times(rows)
    in_steps = partial(by_minors if minors_time <= bareiss_time else by_bareiss, rows)
    inputs = sum([bool(entry.terms) for row in rows for entry in row])
    return by_best_method(rows[0][0], build, inputs, in_steps, min(minors_time, bareiss_time), run)


def _finished_columns(rows: Matrix) -> list[int]:
    """After each row, the columns with no entry below it, as bits. Every minor must hold those."""
    finished, later, full = [], 0, (1 << len(rows)) - 1
    for row in reversed(rows):
        finished.append(full & ~later)
        later |= _support(row)
    return finished[::-1]


def _support(row: Sequence[Polynomial]) -> int:
    return sum([1 << j for j, entry in enumerate(row) if entry.terms])


def by_minors(rows: Matrix, run: Run) -> Polynomial:
    """Each minor of the first rows is a sum of products of one entry and one smaller minor."""
    like = rows[0][0]
    minors = {0: Polynomial.constant(like.ring, like.nvars, 1)}
    for done, (row, finished) in enumerate(zip(rows, _finished_columns(rows))):
        run.report("minors", done / len(rows))
        entries = [(j, (entry, entry.negated())) for j, entry in enumerate(row) if entry.terms]
        sums: dict[int, list[tuple[Polynomial, Polynomial]]] = {}
        for columns, minor in minors.items():
            for j, signed in entries:
                if not columns >> j & 1 and not finished & ~(columns | 1 << j):
                    entry = signed[(columns >> j).bit_count() % 2]
                    sums.setdefault(columns | 1 << j, []).append((entry, minor))
        held, minors = _bytes(minors.values()), {}
        for columns in list(sums):
            fs, gs = zip(*sums.pop(columns))
            if (minor := dot(fs, gs, run)).terms:
                minors[columns] = minor
                run.memory.require(held := held + _bytes([minor]), "the minors of a determinant")
    return minors.popitem()[1] if minors else like.with_terms(())


def _bytes(polynomials: Iterable[Polynomial]) -> int:
    return sum([_OBJECT_BYTES + f.packed_bytes() for f in polynomials])


def by_bareiss(rows: Matrix, run: Run) -> Polynomial:
    """Fraction-free elimination. It divides, so a ring with zero divisors is lifted first."""
    like = rows[0][0]
    if not like.ring.is_domain:
        return lowered(by_bareiss([list(map(lifted, row)) for row in rows], run), like, run)
    rest, previous, is_negated = [list(row) for row in rows], None, False
    while len(rest) > 1:
        run.report("eliminate", 1 - len(rest) / len(rows))
        at = min(range(len(rest)), key=lambda i: rest[i][0].terms or math.inf)
        pivot, *top = rest.pop(at)
        if not pivot.terms:
            return pivot
        is_negated ^= bool(at % 2)
        held = _bytes(top)
        for i, (first, *row) in enumerate(rest):
            factors = pivot, first.negated()
            row = [dot(factors, pair, run) for pair in zip(row, top)]
            rest[i] = [exquo(entry, previous, run) for entry in row] if previous else row
            run.memory.require(held := held + _bytes(rest[i]), "the minors of a determinant")
        previous = pivot
    return rest[0][0].negated() if is_negated else rest[0][0]


def _times(rows: Matrix) -> tuple[float, float]:
    """The predicted nanoseconds of the two methods, if no minor has fewer terms than it could."""
    n, ring = len(rows), rows[0][0].ring
    entries = [list(map(bounds.bounds_of, row)) for row in rows]
    answer = bounds.of_determinant(entries)
    minors_time = bareiss_time = 0.0
    minor, reached = answer.scaled(0.0)._replace(terms=1), 0
    for k, (row, finished) in enumerate(zip(rows, _finished_columns(rows)), 1):
        count = _support(row).bit_count()
        if not count:
            return 0.0, 0.0
        entry = bounds.of_sum(entries[k - 1])
        entry = entry._replace(terms=entry.terms / count)
        reached |= _support(row)
        chosen, choices = k - finished.bit_count(), (reached & ~finished).bit_count()
        subsets = bounds.multisets(choices - chosen + 1, chosen)
        minors_time += subsets * (3e4 + min(k, count) * product_time(ring, entry, minor))
        terms = minor.terms * entry.terms * min(k, count)
        minor = answer.scaled(k / n)
        minor = minor._replace(terms=min(minor.terms, terms))
        bareiss_time += (n - k) ** 2 * (QUOTIENT_TIME + 4 * product_time(ring, minor, minor))
    return minors_time, bareiss_time
