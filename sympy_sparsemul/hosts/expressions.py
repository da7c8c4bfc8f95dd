"""Walking a host's expression tree: to count the work of expanding it, and to multiply it out."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from math import ceil, prod
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

from ..engine import circuit as circuits
from ..engine.circuit import Circuit
from ..engine.operations.algebras import Algebra, InSteps, OnCircuit
from ..engine.operations.at_points import in_steps_unless_small
from ..engine.polynomial import Polynomial
from ..engine.window import Limits, Window, minus, times
from ..rings import QQ
from ..runtime import Run
from .results import need_of
from .router import MANY, PRICES, Costs, Job, steps_of_power, terms_of_power

V = TypeVar("V")
Read: TypeAlias = Callable[[list[list[Any]]], Polynomial]

# A term of a host's expanded expression takes about this much.
_TERM_BYTES = 700


class OnlyHostCanExpand(Exception):
    """The engine's result might not be the host's. The argument names the obstacle."""


class Node(NamedTuple):
    kind: Literal["sum", "product", "power", "leaf"]
    parts: Sequence[Any] = ()
    """The host's subexpressions, and in a ``Tree`` their positions."""
    value: Any = None
    """The exponent of a power, or whatever the host needs to read a leaf."""
    most_terms: int = MANY
    """A bound that the host knows, as for a power of a complex number."""


class Power(NamedTuple):
    """A leaf that is a rational number times a power of the variable at a position."""

    coefficient: Any
    position: int = 0
    exponent: int = 0


def read_powers(variables: int, monomials: list[list[Power]]) -> Polynomial:
    keys = []
    for leaves in monomials:
        exponents = [0] * (variables or 1)
        for _, position, n in leaves:
            exponents[position] += n
        keys.append(tuple(exponents[:variables]))
    values = [prod([leaf.coefficient for leaf in leaves]) for leaves in monomials]
    return Polynomial.from_terms(QQ, variables, keys, values)


class Tree:
    """Expressions as a list of nodes, parts first. Equal keys mark a shared subexpression."""

    def __init__(
        self, roots: Sequence[Any], split: Callable[[Any], Node], key: Callable[[Any], Hashable]
    ) -> None:
        self.nodes: list[Node] = []
        self.roots: list[int] = []
        # It keeps each expression too, so that an id stays a valid key.
        known: dict[Hashable, tuple[int, Any]] = {}
        path = [(None, Node("sum"), iter(roots), self.roots)]
        while path:
            expr, node, parts, places = path[-1]
            for part in parts:
                if (seen := known.get(key(part))) is None:
                    path.append((part, inner := split(part), iter(inner.parts), []))
                    break
                places.append(seen[0])
            else:
                path.pop()
                if path:
                    known[key(expr)] = len(self.nodes), expr
                    path[-1][3].append(len(self.nodes))
                    self.nodes.append(Node(node.kind, places, node.value, node.most_terms))
        self.leaves = [node.value for node in self.nodes if node.kind == "leaf"]

    def job(self, host: str, variables: int) -> Job:
        """Its pairs are the terms that the products and powers of sums give if none coincide."""
        terms, formed, steps, monomials = self._counts()
        pair, term = Costs.of(host)
        job = Job(pair * (formed + monomials), term, 0, formed, terms, variables, _TERM_BYTES)
        setup_time = PRICES[host + " call"] + len(self.nodes) * PRICES[host + " node"]
        return job._replace(steps=steps, setup_time=setup_time)

    def _counts(self) -> tuple[int, int, int, int]:
        """A result's most terms, the terms formed, the engine's steps and the plain products."""
        counts: list[int] = []
        formed = steps = monomials = 0
        for kind, parts, exponent, most_terms in self.nodes:
            count = 1
            if kind == "sum":
                count = sum([counts[part] for part in parts])
            elif kind == "power":
                count = min(terms_of_power(counts[parts[0]], exponent), most_terms)
            elif kind == "product":
                for part in parts:
                    count = min(count * counts[part], MANY)
                monomials += count == 1
            if count > 1 and kind != "sum":
                formed += count
                steps += 1 + (steps_of_power(max(exponent, 2)) if kind == "power" else 1)
            counts.append(min(count, MANY))
        return max(counts[root] for root in self.roots), formed, steps, monomials

    def require_memory_in_host(self, variables: int, run: Run) -> None:
        """Raises if the host's own expansion would pass the limit. Leaves are ``Power``s."""
        if not run.memory.covers(self._counts()[0] * _TERM_BYTES):
            # That bound takes no two terms to be alike, so the engine counts them.
            quiet = run.with_settings(method="auto", progress=None)
            for result in self.multiplied_out(partial(read_powers, variables), quiet):
                run.memory.require(*need_of(result, _TERM_BYTES, "an expression"))

    def multiplied_out(
        self, read: Read, run: Run, window: Window | None = None
    ) -> list[Polynomial]:
        """One polynomial for each root. ``read`` gives that of a sum of products of leaves."""

        def in_steps(run: Run) -> list[Polynomial]:
            return self._evaluated(read, lambda _: InSteps(run, None))

        def build(circuit: Circuit) -> circuits.Node:
            algebra = OnCircuit(circuit)
            return self._evaluated(lambda terms: circuit.input(read(terms)), lambda _: algebra)[0]

        if window:
            limits = self._needed_limits(read, window)
            values = self._evaluated(read, lambda at: InSteps(run, window.at(limits[at])))
            return list(map(window.cut, values))
        if len(self.roots) > 1:
            return in_steps(run)
        inputs = sum([1 if node.kind == "sum" else 0.1 for node in self.nodes])
        return [
            in_steps_unless_small(
                lambda: [read([[]])] * ceil(inputs), build, lambda run: in_steps(run)[0], run
            )
        ]

    def _needed_limits(self, read: Read, window: Window) -> dict[int, Limits]:
        """What each node must keep, given the lowest degrees of all that it is multiplied by."""
        lows: list[Limits] = []
        for kind, parts, value, _ in self.nodes:
            columns = zip(*[lows[part] for part in parts])
            if kind == "leaf":
                lows.append(window.graded(read([[value]])).lows)
            elif kind == "power":
                lows.append(times(value, lows[parts[0]]))
            else:
                lows.append(tuple([min(c) if kind == "sum" else sum(c) for c in columns]))
        limits = dict.fromkeys(self.roots, window.limits)
        for at, (kind, parts, *_) in reversed(list(enumerate(self.nodes))):
            for part in parts:
                own = (
                    limits[at] if kind == "sum" else minus(limits[at], minus(lows[at], lows[part]))
                )
                limits[part] = tuple(map(max, own, limits.get(part, own)))
        return limits

    def _evaluated(
        self, read: Callable[[list[list[Any]]], V], algebra_at: Callable[[int], Algebra[V]]
    ) -> list[V]:
        nodes = self.nodes
        values: dict[int, V] = {}

        def value_of(at: int) -> V:
            return values[at] if at in values else sum_of([at], algebra_at(at))

        def sum_of(summands: Sequence[int], algebra: Algebra[V]) -> V:
            monomials, products = [], []
            for at in summands:
                parts = nodes[at].parts if nodes[at].kind == "product" else [at]
                leaves = [nodes[part].value for part in parts if nodes[part].kind == "leaf"]
                if len(leaves) == len(parts):
                    monomials.append(leaves)
                    continue
                factors = [read([leaves])] if leaves else []
                factors += [value_of(part) for part in parts if nodes[part].kind != "leaf"]
                products.append(factors)
            return algebra.sum_of_products(
                [*products, [read(monomials)]] if monomials else products
            )

        # A product waits for the node that uses it, and so its parts are needed until then.
        last_use = dict.fromkeys(self.roots, len(nodes))
        spent: dict[int, list[int]] = {}
        for at, (kind, parts, *_) in reversed(list(enumerate(nodes))):
            spent.setdefault(last_use[at], []).append(at)
            for part in parts:
                use = last_use[at] if kind == "product" else at
                last_use[part] = max(last_use.get(part, 0), use)
        for at, (kind, parts, exponent, _) in enumerate(nodes):
            if kind == "sum":
                values[at] = sum_of(parts, algebra_at(at))
            elif kind == "power":
                values[at] = algebra_at(at).power(value_of(parts[0]), exponent)
            for part in spent.get(at, ()):
                values.pop(part, None)
        return list(map(value_of, self.roots))
