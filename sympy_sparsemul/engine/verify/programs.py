"""Checking a program's answer: its steps are run once more, at one point modulo a large prime."""

from __future__ import annotations

from collections.abc import Sequence
from operator import mul

from gmpy2 import invert, mpz, powmod

from ... import _kernels
from ...packed.limbs import pack_one, pack_rows, unpack_coefficients
from ...runtime import Run
from ..circuit import Operation
from ..problem import Terms
from ..program import Program
from .points import draw_unit


def is_answer(program: Program, candidate: Terms, run: Run) -> bool:
    """It spends one share of the run's epsilon. No step may be a quotient."""
    run.report("verify", 0.0)
    layout, limbs = program.layout, candidate.coefficients.shape[2]
    bits = max(program.height, 64 * limbs) + 1
    prime, point = draw_unit(layout.size.bit_length(), bits, run.error_bits(), run.verifier_random)
    q, modulus = mpz(prime), pack_one(prime)
    terms = program.input_terms + len(candidate.keys)
    evaluator = _kernels.evaluator(
        modulus, pack_rows([point], len(modulus)), layout.words, terms, run.threads
    )

    def value(f: Terms) -> mpz:
        return mpz(*unpack_coefficients(evaluator.evaluate(*f)))

    registers = [mpz(0), mpz(1)]
    registers += [value(f) * powmod(point, shift, q) % q for f, _, shift in program.inputs]
    registers += [mpz(0)] * (program.registers - len(registers))
    for operation, target, detail, operands in program.steps:
        given = [registers[operand] for operand in operands]
        if operation == Operation.MULTIPLES:
            result = sum(map(mul, given, program.constants[detail : detail + len(given)]))
        elif operation == Operation.PRODUCTS:
            result = sum(map(mul, given, given[len(given) // 2 :]))
        elif operation == Operation.DETERMINANT:
            rows = [given[at : at + detail] for at in range(0, len(given), detail)]
            result = _determinant(rows, q)
        else:
            result = _resultant(given[: detail + 1], given[detail + 1 :], q)
        registers[target] = result % q
    return bool(registers[program.steps[-1].target] == value(candidate))


def _determinant(rows: list[list[mpz]], q: mpz) -> mpz:
    result = mpz(1)
    while rows:
        at = next((at for at, row in enumerate(rows) if row[0]), None)
        if at is None:
            return mpz(0)
        pivot = rows.pop(at)
        result, scale = (-1) ** at * result * pivot[0] % q, invert(pivot[0], q)
        rows = [_less_multiple(row, row[0] * scale % q, pivot, q)[1:] for row in rows]
    return result


def _resultant(a: list[mpz], b: list[mpz], q: mpz) -> mpz:
    """Sylvester's determinant for the lengths of the lists, whose last entries may be zero."""
    result = mpz(1)
    while True:
        m, n = len(a) - 1, len(b) - 1
        if m < n:
            a, b, result = b, a, (-1) ** (m * n) * result
        elif not n:
            return result * powmod(b[0], m, q)
        elif not b[n]:
            result, _ = result * a[m] % q, b.pop()
        else:
            a[m - n :] = _less_multiple(a[m - n :], a[m] * invert(b[n], q) % q, b, q)[:-1]
            result = (-1) ** n * result * b[n] % q


def _less_multiple(row: list[mpz], factor: mpz, other: Sequence[mpz], q: mpz) -> list[mpz]:
    return [(x - factor * y) % q for x, y in zip(row, other)] if factor else row
