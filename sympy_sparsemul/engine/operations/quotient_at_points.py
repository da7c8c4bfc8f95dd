"""A quotient over Z, from the quotients of the values at many points."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import count

from ...packed.limbs import signed_limbs
from ...runtime import Run, TooLargeError
from ..circuit import FIRST_INPUT, Operation, Step
from ..degrees import tightened
from ..methods.divide.division import Division
from ..methods.interpolate import is_in_layout
from ..methods.interpolate.circuits import (
    LARGEST_PRIME_TABLE,
    CircuitFolding,
    interpolate_program,
    needs_prime_sizes,
)
from ..methods.interpolate.point_tables import dense_answer, dense_bytes
from ..planning import programs
from ..polynomial import Polynomial
from ..problem import Terms
from ..program import Input, Program
from .at_points import FAILURES
from .is_product import is_product

# Nanoseconds in the heap: for a pair of short terms, and for a key that no pair has had before.
_PAIR_TIME, _KEY_TIME = 10, 100
_DENSE_ATTEMPTS = 10
# Where so few pairs meet, the product itself is cheaper than the value of the dividend.
_PAIRS_FOR_A_VALUE = 2


def is_quotient(division: Division, quotient: Polynomial, run: Run) -> bool:
    if quotient.terms * division.divisor.terms <= _PAIRS_FOR_A_VALUE * division.dividend.terms:
        run = run.with_settings(epsilon=0.0)
    return is_product([quotient], [division.divisor], division.dividend, run)


class QuotientAtPoints:
    """None leaves the decision to the classical methods, whose refusals are certain."""

    def __init__(self, division: Division, doubt: Callable[[bool], None], run: Run) -> None:
        self.division, self.doubt, self.run = division, doubt, run
        self.answer: Polynomial | None = None
        self._terms = 0
        f, g = division.f, division.g
        step = Step(Operation.QUOTIENT, FIRST_INPUT + 2, 0, [FIRST_INPUT, FIRST_INPUT + 1])
        # Nothing short bounds a quotient's coefficients, but mostly the heights subtract, with a
        # few bits to spare. A table that is too narrow still gives the shorter terms.
        height = max(division.f_height - division.g_height - 4, 1)
        inputs = [Input(f, []), Input(g, [])]
        self.program = Program(
            division.quotient_layout,
            inputs,
            [step],
            [],
            FIRST_INPUT + 3,
            height,
            division.most_terms,
        )

    def is_answer(self, candidate: Terms) -> bool:
        self.answer = None
        if len(candidate.keys) and is_in_layout(candidate, self.program.layout):
            quotient = tightened(self.division.quotient(candidate))
            self.answer = quotient if is_quotient(self.division, quotient, self.run) else None
        if not self.answer:
            self.doubt(False)
        return bool(self.answer)

    def quotient(self, pairs_per_term: float) -> Polynomial | None:
        program, run, method = self.program, self.run, self.run.settings.method
        f_terms, g_terms = len(self.division.f.keys), len(self.division.g.keys)
        terms = min(max(math.ceil(f_terms * pairs_per_term / g_terms), 1), program.max_terms)
        if method != "auto":
            return self._dense() if method == "dense" else self._interpolated(terms, math.inf)
        dense_time = math.inf
        if run.memory.covers(dense_bytes(program, run.threads)):
            dense_time = programs.dense_time(program, run.threads)
        with suppress(TooLargeError):
            if run.settings.epsilon and self._interpolated(terms, dense_time):
                return self.answer
            terms = max(terms, self._terms)
            if dense_time < self._heap_time(terms):
                return self._dense()
        return None

    def _heap_time(self, terms: int) -> float:
        f, g, words = self.division.f, self.division.g, self.division.layout.words
        limbs: int = g.coefficients.shape[2] * signed_limbs(self.program.height)
        keys = len(f.keys) * _KEY_TIME
        return keys + max(terms * len(g.keys), len(f.keys)) * (_PAIR_TIME * words + limbs)

    def _interpolated(self, terms: int, dense_time: float) -> Polynomial | None:
        program, run = self.program, self.run
        prime_sizes = needs_prime_sizes(program) or terms < LARGEST_PRIME_TABLE // 16
        folding = CircuitFolding(program, self.is_answer, prime_sizes, run)
        tables = count()

        def affordable(terms: int) -> bool:
            # With no quotient, no bucket holds a lone term.
            if next(tables) and not (folding.peeler.gain or folding.peeler.too_long):
                self.doubt(False)
            self._terms, height = terms, folding.height()
            time = programs.interpolation_time(program, terms, height, prime_sizes, run.threads)
            rival = min(dense_time, 2 * self._heap_time(terms))
            return run.settings.method != "auto" or time < rival

        with suppress(*FAILURES):
            interpolate_program(folding, terms, affordable)
        return self.answer

    def _dense(self) -> Polynomial | None:
        """Coefficients that were too long for the primes fail the check, like any others."""
        program = self.program._replace(height=self.program.height + 8)
        self.doubt(False)
        with suppress(*FAILURES):
            for _ in range(_DENSE_ATTEMPTS):
                if self.is_answer(dense_answer(program, self.run)):
                    break
                program = program._replace(height=2 * program.height + 64)
        return self.answer
