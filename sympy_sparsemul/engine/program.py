"""A circuit as the kernels run it: inputs in one layout, and steps on a few registers."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .. import _kernels
from ..packed.layout import Axis, Layout
from ..packed.limbs import pack_coefficients, pack_one
from ..runtime import TooLargeError
from .bounds import Bounds
from .circuit import FIRST_INPUT, ONE, ZERO, Circuit, Node, Operation, Step
from .problem import Terms

# Far more than the rounding of a bound's logarithm, at each step and in proportion to it.
_ROUNDING = 2.0**-30


class Input(NamedTuple):
    terms: Terms
    offsets: list[int]
    """What is added to each digit of its keys. Empty if all are 0."""
    shift: int = 0
    """The same as a key, which may be negative."""


class Program(NamedTuple):
    """The answer is the last step's value, whose exponents are the keys of the layout."""

    layout: Layout
    inputs: list[Input]
    steps: list[Step]
    constants: list[int]
    registers: int
    height: int
    """Every coefficient is below ``2**height`` in magnitude, unless a step divides."""
    max_terms: int

    @property
    def input_terms(self) -> int:
        return sum([len(each.terms.keys) for each in self.inputs])

    def native(self) -> _kernels.Program:
        return _kernels.Program(
            [each.terms for each in self.inputs],
            pack_coefficients([each.shift for each in self.inputs])[:, 0],
            self.steps,
            pack_coefficients(self.constants or [0]),
            self.registers,
            pack_one(self.layout.size, self.layout.words),
        )


def compiled(circuit: Circuit, answer: Node) -> Program:
    """The program of the answer's numerator."""
    bits = answer.bounds.bits * (1 + _ROUNDING * len(circuit.steps)) + 2
    if bits > 1 << 62:
        raise TooLargeError("the coefficients may be too long for any method but the classical")
    layout = _layout(circuit, answer.bounds)
    inputs = []
    for (_, _, own), block in circuit.inputs:
        origin = {
            v: own.low[v]
            for v, low, high, _ in layout.axes
            if own.low[v] < 0 or own.high[v] > high - low
        }
        inputs.append(
            _shifted(Terms(block.keys_in(layout, origin), block.coefficients), origin, layout)
        )
    # A last product moves the answer's lowest corner to the key 0.
    monomial = Terms(np.zeros((1, layout.words), np.uint64), pack_coefficients([1]))
    inputs.append(_shifted(monomial, {v: -low for v, low in layout.origin().items()}, layout))
    numbers = [ZERO, ONE, *[node.number for node, _ in circuit.inputs], -1]
    last = Step(Operation.PRODUCTS, -2, 0, [answer.number, -1])
    steps, registers = _on_registers([*circuit.steps, last], numbers)
    max_terms = min(math.ceil(answer.bounds.terms), layout.size) or 1
    return Program(layout, inputs, steps, circuit.constants, registers, int(bits), max_terms)


def _layout(circuit: Circuit, answer: Bounds) -> Layout:
    """It starts at the answer's lowest corner, and is as wide as the answer and as each input."""
    steps = [0] * circuit.nvars
    spans = [high - low for low, high in zip(answer.low, answer.high)]
    for (_, _, own), block in circuit.inputs:
        for v, low, _, step in block.layout.axes:
            steps[v] = math.gcd(steps[v], low, step)
            spans[v] = max(spans[v], own.high[v] - own.low[v])
    axes = []
    for v, (low, span, step) in enumerate(zip(answer.low, spans, steps)):
        span = span - span % step if step else 0
        axes.append(Axis(v, low, low + span, step * (span > 0)))
    return Layout(axes)


def _shifted(terms: Terms, origin: dict[int, int], layout: Layout) -> Input:
    if not any(origin.values()):
        return Input(terms, [])
    offsets = [origin.get(v, 0) // step for v, _, _, step in layout.axes if step]
    return Input(terms, offsets, sum(map(int.__mul__, offsets, filter(None, layout.weights))))


def _on_registers(steps: list[Step], given: list[int]) -> tuple[list[Step], int]:
    """The steps and the number of registers. One is used again after its value's last use."""
    last_use = {operand: at for at, step in enumerate(steps) for operand in step.operands}
    register = {number: at for at, number in enumerate(given)}
    free: list[int] = []
    count, placed = len(given), []
    for at, (operation, target, detail, operands) in enumerate(steps):
        if not free:
            free, count = [count], count + 1
        register[target] = free.pop()
        placed.append(Step(operation, register[target], detail, [register[n] for n in operands]))
        spent = [register[n] for n in set(operands) if last_use[n] == at]
        free += [each for each in spent if each >= FIRST_INPUT]
    return placed, count
