"""The two ways to evaluate an expression tree: on polynomials, and on the nodes of a circuit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol, TypeVar

from ...runtime import Run
from ..circuit import Circuit, Node
from ..polynomial import Polynomial
from ..window import Window, minus
from .power import power_below
from .product import product_below
from .truncated import dot_below

V = TypeVar("V")


class Algebra(Protocol[V]):
    def sum_of_products(self, summands: Sequence[Sequence[V]], /) -> V: ...
    def power(self, f: V, n: int, /) -> V: ...


class InSteps(NamedTuple):
    run: Run
    window: Window | None

    def sum_of_products(self, summands: Sequence[Sequence[Polynomial]]) -> Polynomial:
        whole = [factors[0] for factors in summands if len(factors) == 1]
        if products := [factors for factors in summands if len(factors) > 1]:
            # The last steps go together, so that terms which cancel cost nothing.
            fs = [self._all_but_last(factors) for factors in products]
            whole.append(
                dot_below(fs, [factors[-1] for factors in products], self.window, self.run)
            )
        total = Polynomial.plus(*whole)
        return self.window.cut(total) if self.window else total

    def _all_but_last(self, factors: Sequence[Polynomial]) -> Polynomial:
        window = self.window
        if window:
            window = window.at(minus(window.limits, window.graded(factors[-1]).lows))
        return product_below(factors[:-1], window, self.run)

    def power(self, f: Polynomial, n: int) -> Polynomial:
        return power_below(f, n, self.window, self.run)


class OnCircuit(NamedTuple):
    circuit: Circuit

    def sum_of_products(self, summands: Sequence[Sequence[Node]]) -> Node:
        return self.circuit.sum(list(map(self.circuit.product, summands)))

    def power(self, f: Node, n: int) -> Node:
        return self.circuit.power(f, n)
