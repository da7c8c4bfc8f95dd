"""Putting polynomials in the place of variables, all at once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cache, reduce
from itertools import compress, repeat
from operator import add, eq, itemgetter
from typing import Any, NamedTuple, TypeVar, cast

from gmpy2 import mpq, mpz

from ...rings.arithmetic import NotAUnitError, arithmetic_of, as_element, as_value, inverse
from ...runtime import Run
from .. import bounds
from ..circuit import Circuit, Node
from ..planning.plan import check_method
from ..planning.programs import product_time
from ..polynomial import Polynomial
from ..window import Window, minus, times
from .at_points import by_best_method
from .evaluate import growth_of
from .power import power_below
from .truncated import dot_below

T = TypeVar("T")

# Up to this many exponents of one variable go by Horner's rule, and more are halved first.
_HORNER_STEPS = 16


class _Term(NamedTuple):
    """Powers of the long images, times a polynomial that needs no more substituting."""

    exponents: tuple[int, ...]
    keys: list[tuple[int, ...]]
    values: list[Any]


def compose(
    f: Polynomial, images: Mapping[int, Polynomial], window: Window | None, run: Run
) -> Polynomial:
    """The images share f's ring. A variable with no image stays, and then they share those too."""
    check_method(run)
    like = next(iter(images.values()), f)
    long = {v: image for v, image in images.items() if image.terms > 1}
    terms = _grouped(f, images, list(long), like.nvars, run)
    if not terms:
        return like.with_terms(())
    used = [any(column) for column in zip(*[term.exponents for term in terms])]
    bases = [image for image, is_used in zip(long.values(), used) if is_used]
    terms = [t._replace(exponents=tuple(compress(t.exponents, used))) for t in terms]
    composition = _Composition(like, terms, bases)
    if not bases:
        result = composition.coefficient(terms[0])
        return window.cut(result) if window else result
    if window:
        return composition.below(window, run)
    inputs = len(bases) + sum([0.1 if composition.is_number(term) else 1 for term in terms])
    time = composition.steps_time()
    return by_best_method(like, composition.build, int(inputs), composition.in_steps, time, run)


def _grouped(
    f: Polynomial, images: Mapping[int, Polynomial], long: Sequence[int], nvars: int, run: Run
) -> list[_Term]:
    """The images of one term or none only move terms. The others' exponents come out ascending."""
    ring, arithmetic = f.ring, arithmetic_of(f.ring)
    keys, values = f.unpack(False, mpz, mpq)
    columns = list(zip(*keys)) or [()] * f.nvars
    moved = [[0] * len(keys) for _ in range(nvars)]
    for v, column in enumerate(columns):
        if v not in images:
            moved[v] = list(map(add, moved[v], column))
            continue
        image = images[v]
        if min(column, default=0) < 0:
            _require_invertible(image)
        if image.terms > 1 or not any(column):
            continue
        (key,), (value,) = image.unpack() if image.terms else ([()], [0])
        for w, step in filter(itemgetter(1), enumerate(key)):
            moved[w] = [e + step * n for e, n in zip(moved[w], column)]
        base = as_element(ring, value)
        if base != as_element(ring, 1):
            bits = growth_of(ring, base) * sum(map(abs, column))
            run.memory.require_for_library(ring.parts * bits, "the powers of a coefficient")
            inverted = inverse(ring, base) if min(column) < 0 else base
            powers = {n: arithmetic.power(inverted if n < 0 else base, abs(n)) for n in set(column)}
            values = [arithmetic.times(c, powers[n]) for c, n in zip(values, column)]
    groups: dict[tuple[int, ...], _Term] = {}
    outer = zip(*[columns[v] for v in long]) if long else repeat(())
    for exponents, key, value in zip(outer, zip(*moved) if nvars else repeat(()), values):
        term = groups.get(exponents) or groups.setdefault(exponents, _Term(exponents, [], []))
        term.keys.append(key)
        term.values.append(value)
    return [groups[exponents] for exponents in sorted(groups)]


def _require_invertible(image: Polynomial) -> None:
    need = "a variable with a negative exponent needs a single term with a unit coefficient"
    if image.terms > 1:
        raise ValueError(f"{need} as its image, not {image.terms:,} terms")
    try:
        inverse(image.ring, as_element(image.ring, (image.unpack()[1] or [0])[0]))
    except NotAUnitError as error:
        raise NotAUnitError(error.args[0], image.ring, f"{need} as its image") from None


class _Composition:
    def __init__(self, like: Polynomial, terms: list[_Term], bases: list[Polynomial]) -> None:
        self.like, self.terms, self.bases = like, terms, bases

    def coefficient(self, term: _Term) -> Polynomial:
        return Polynomial.from_terms(self.like.ring, self.like.nvars, term.keys, term.values)

    def is_number(self, term: _Term) -> bool:
        return len(term.keys) == 1 and not any(term.keys[0]) and not self.like.ring.modulus

    def below(self, window: Window, run: Run) -> Polynomial:
        """A step keeps as much more as the negative degrees of the other factors could take off."""
        lows = [window.graded(base).lows for base in self.bases]
        leaves = list(map(self.coefficient, self.terms))
        dips, kept = [], []
        for term, leaf in zip(self.terms, leaves):
            parts = [window.graded(leaf).lows, *map(times, term.exponents, lows)]
            if leaf.terms and window.holds(map(sum, zip(*parts))):
                kept.append(term)
                dips.append([sum([min(low, 0) for low in column]) for column in zip(*parts)])
        if not kept:
            return self.like.with_terms(())
        wider = window.at(minus(window.limits, map(min, zip(*dips))))
        return window.cut(_Composition(self.like, kept, self.bases).in_steps(run, wider))

    def in_steps(self, run: Run, window: Window | None = None) -> Polynomial:
        powers = cache(lambda level, n: power_below(self.bases[level], n, window, run))

        def multiply(f: Polynomial, g: Polynomial) -> Polynomial:
            return dot_below([f], [g], window, run)

        def horner(parts: list[tuple[int, Polynomial]], level: int, low: int) -> Polynomial:
            """The sum of each part times the base to its exponent less ``low``."""
            if (half := len(parts) // 2) > _HORNER_STEPS // 2:
                middle = parts[half][0]
                parts = [
                    (low, horner(parts[:half], level, low)),
                    (middle, horner(parts[half:], level, middle)),
                ]
            above, total = parts[-1]
            for exponent, part in reversed(parts[:-1]):
                total = multiply(total, powers(level, above - exponent)).plus(part)
                above = exponent
            return multiply(total, powers(level, above - low)) if above > low else total

        def combined(parts: list[tuple[int, Polynomial]], level: int, done: float) -> Polynomial:
            run.report("compose", done)
            return horner(parts, level, 0)

        return self._folded(list(map(self.coefficient, self.terms)), combined)

    def build(self, circuit: Circuit) -> Node:
        n, bases = self.like.ring.characteristic, list(map(circuit.input, self.bases))

        def leaf(term: _Term) -> Any:
            if not self.is_number(term):
                return circuit.input(self.coefficient(term))
            value = as_value(self.like.ring, term.values[0])
            return value - n if n and 2 * value > n else value

        def combined(parts: list[tuple[int, Any]], level: int, _: float) -> Node:
            scaled: list[tuple[Any, Node]] = []
            multiplied: list[tuple[Any, Node]] = []
            for exponent, part in parts:
                pair = part, circuit.power(bases[level], exponent)
                (multiplied if isinstance(part, Node) else scaled).append(pair)
            sums = [circuit.multiples(*zip(*scaled))] if scaled else []
            return circuit.sum([*sums, circuit.dot(*zip(*multiplied))] if multiplied else sums)

        node: Node = self._folded(list(map(leaf, self.terms)), combined)
        return node

    def _folded(self, leaves: list[Any], combined: Callable[[list[Any], int, float], T]) -> T:
        """Combines the exponents of the last base first. It goes depth first, to hold little."""
        depth = len(self.bases)
        waiting: list[list[Any]] = [[] for _ in range(depth)]
        following = [term.exponents for term in self.terms[1:]] + [None]
        for at, (term, value, after) in enumerate(zip(self.terms, leaves, following)):
            own = term.exponents
            shared = -1 if after is None else list(map(eq, own, after)).index(False)
            for level in range(depth - 1, shared, -1):
                parts, waiting[level] = [*waiting[level], (own[level], value)], []
                is_plain = len(parts) == 1 and not own[level] and level
                value = value if is_plain else combined(parts, level, at / len(leaves))
            waiting[shared].append((own[shared], value))
        return cast(T, value)

    def steps_time(self) -> float:
        """Each step of Horner's rule is taken to be as large as its degree allows."""
        bases = list(map(bounds.bounds_of, self.bases))
        columns = list(zip(*[term.exponents for term in self.terms]))
        weights = [max(1, base.degree - sum(base.low)) for base in bases]
        degrees, steps = [0] * len(self.terms), Counter[tuple[int, int]]()
        for level in reversed(range(len(bases))):
            degrees = [d + weights[level] * e for d, e in zip(degrees, columns[level])]
            prefixes = [term.exponents[: level + 1] for term in self.terms]
            steps.update((level, d) for p, d in dict(zip(prefixes, degrees)).items() if p[-1])
        answer = reduce(bounds.Bounds.times, map(bounds.Bounds.power, bases, map(max, columns)))
        answer = answer._replace(degree=sum(answer.low) + (top := max(degrees))).capped()
        lengths = sum([len(term.keys) for term in self.terms]) / len(self.terms)
        shares = Counter[tuple[int, float]]()
        for (level, degree), count in steps.items():
            shares[level, -(-16 * degree // top) / 16] += count
        return lengths * sum(
            count * (2e4 + product_time(self.like.ring, bases[level], answer.scaled(share)))
            for (level, share), count in shares.items()
        )
