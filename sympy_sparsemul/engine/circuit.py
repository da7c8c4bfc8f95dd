"""A computation on polynomials, written down as steps instead of being carried out.

The steps can then be run on numbers, at many points, and no intermediate polynomial is formed. All
is over Z: inputs are lifted, and each node keeps its denominator aside.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from enum import IntEnum
from fractions import Fraction
from typing import NamedTuple

from ..packed.block import Block
from ..packed.rationals import least_multiple
from ..runtime import Run, TooLargeError
from . import bounds
from .bounds import Bounds
from .lifting import lifted, single_block
from .polynomial import Polynomial

# Equal inputs of up to this many limbs are recognized, as in a symmetric matrix.
_COMPARED_LIMBS = 1 << 12
ZERO, ONE, FIRST_INPUT = range(3)
"""The first nodes, and the first registers."""


class Operation(IntEnum):
    """As in ``_kernels/circuit/machine.hpp``."""

    MULTIPLES = 0
    """The sum of the operands times constants. The detail is the place of the first constant."""
    PRODUCTS = 1
    """The sum of the products of the operands' first half with their second half."""
    QUOTIENT = 2
    DETERMINANT = 3
    """Of the operands row by row. The detail is the order."""
    RESULTANT = 4
    """Of two lists of coefficients, constant term first. The detail is the first one's degree."""


class Step(NamedTuple):
    operation: Operation
    target: int
    detail: int
    operands: list[int]


class Node(NamedTuple):
    number: int
    denominator: int
    bounds: Bounds


class Circuit:
    def __init__(self, like: Polynomial, run: Run) -> None:
        self.run, self.nvars = run, like.nvars + bool(like.ring.modulus)
        self.zero = Node(ZERO, 1, bounds.of_zero(self.nvars))
        self.one = Node(ONE, 1, self.zero.bounds._replace(terms=1))
        self.inputs: list[tuple[Node, Block]] = []
        self.steps: list[Step] = []
        self.constants: list[int] = []
        self._known: dict[Hashable, Node] = {}
        self._powers: dict[tuple[int, int, int], Node] = {}

    def input(self, f: Polynomial) -> Node:
        if not f.terms:
            return self.zero
        block = single_block(f := lifted(f), self.run)
        identity: Hashable = len(self.inputs)
        if block.terms * (block.layout.words + block.coefficient_limbs) <= _COMPARED_LIMBS:
            identity = block.layout.axes, block.keys.tobytes(), block.coefficients.tobytes()
        if (node := self._known.get(identity)) is None:
            own = bounds.bounds_of(f if block is f.blocks[0] else f.with_terms([block]))
            node = self._known[identity] = Node(self._next_number(), 1, own)
            self.inputs.append((node, block))
        return node._replace(denominator=block.denominator)

    def multiples(self, factors: Sequence[int | Fraction], nodes: Sequence[Node]) -> Node:
        """The sum of each factor times its node."""
        pairs = [(c, node) for c, node in zip(factors, nodes) if c and node.number != ZERO]
        if not pairs:
            return self.zero
        denominator = least_multiple([c.denominator * node.denominator for c, node in pairs])
        scales = [c.numerator * denominator // (c.denominator * n.denominator) for c, n in pairs]
        if scales == [1]:
            return pairs[0][1]._replace(denominator=denominator)
        parts = [
            node.bounds._replace(bits=node.bounds.bits + math.log2(abs(scale)))
            for scale, (_, node) in zip(scales, pairs)
        ]
        first, operands = len(self.constants), [node for _, node in pairs]
        self.constants += scales
        return self._step(Operation.MULTIPLES, first, operands, denominator, bounds.of_sum(parts))

    def sum(self, nodes: Sequence[Node]) -> Node:
        return self.multiples([1] * len(nodes), nodes)

    def dot(self, fs: Sequence[Node], gs: Sequence[Node]) -> Node:
        pairs = [(f, g) for f, g in zip(fs, gs) if ZERO not in (f.number, g.number)]
        if not pairs:
            return self.zero
        own = [f._replace(denominator=f.denominator * g.denominator) for f, g in pairs]
        left, denominator = self._over_one_denominator(own)
        right = [g for _, g in pairs]
        total = bounds.of_sum([f.bounds.times(g.bounds) for f, g in zip(left, right)])
        return self._step(Operation.PRODUCTS, 0, left + right, denominator, total)

    def product(self, factors: Sequence[Node]) -> Node:
        total, *others = factors
        for factor in others:
            total = self.dot([total], [factor])
        return total

    def power(self, f: Node, n: int) -> Node:
        """The powers on the way are remembered, so that a run of them costs one product each."""
        if not n or f.number == ZERO:
            return f if n else self.one
        self.run.memory.require_for_library(n * (f.denominator.bit_length() - 1), "a denominator")
        known, name = self._powers, (f.number, f.denominator)
        known[(*name, 1)], missing = f, []
        while (*name, n) not in known:
            missing.append(n)
            n = n - 1 if n % 2 else n // 2
        last = known[(*name, n)]
        for n in reversed(missing):
            last = self.dot([last], [f if n % 2 else last])
            terms = min(last.bounds.terms, bounds.multisets(f.bounds.terms, n))
            last = known[(*name, n)] = last._replace(bounds=last.bounds._replace(terms=terms))
        return last

    def determinant(self, rows: Sequence[Sequence[Node]]) -> Node:
        cleared, denominators = zip(*map(self._over_one_denominator, rows))
        total = bounds.of_determinant([[entry.bounds for entry in row] for row in cleared])
        entries = [entry for row in cleared for entry in row]
        return self._step(Operation.DETERMINANT, len(rows), entries, math.prod(denominators), total)

    def resultant(self, f: Mapping[int, Node], g: Mapping[int, Node], m: int, n: int) -> Node:
        """From the coefficients by their exponent, as if the degrees were m and n."""
        if m + n >> 31:
            raise TooLargeError("these degrees are too high for any method but the classical")
        self.run.memory.require(1024 * (m + n), "a resultant at many points")
        operands: list[Node] = []
        sides, denominator = [], 1
        for h, degree, rows in ((f, m, n), (g, n, m)):
            nodes, own = self._over_one_denominator(list(h.values()))
            self.run.memory.require_for_library(rows * (own.bit_length() - 1), "a denominator")
            cleared, denominator = dict(zip(h, nodes)), denominator * own**rows
            operands += [cleared.get(power, self.zero) for power in range(degree + 1)]
            sides.append({power: node.bounds for power, node in cleared.items()})
        total = bounds.of_resultant(sides[0], sides[1], m, n)
        return self._step(Operation.RESULTANT, m, operands, denominator, total)

    def _over_one_denominator(self, nodes: Sequence[Node]) -> tuple[list[Node], int]:
        """Their numerators, and the denominator."""
        common = least_multiple([node.denominator for node in nodes])
        if common == 1:
            return list(nodes), 1
        return [self.multiples([common // n.denominator], [_numerator(n)]) for n in nodes], common

    def _next_number(self) -> int:
        return FIRST_INPUT + len(self.inputs) + len(self.steps)

    def _step(
        self, operation: Operation, detail: int, nodes: list[Node], denominator: int, own: Bounds
    ) -> Node:
        node = Node(self._next_number(), denominator, own.capped())
        self.steps.append(Step(operation, node.number, detail, [each.number for each in nodes]))
        return node


def _numerator(node: Node) -> Node:
    return node._replace(denominator=1)
