"""The derivative in one variable."""

from __future__ import annotations

from ..polynomial import Polynomial

_PIECE_TERMS = 1 << 14


def derivative(f: Polynomial, variable: int) -> Polynomial:
    if f.flat is not None and (flat := f.flat.derivative(variable)) is not None:
        return f.with_terms(flat)
    pieces = [_of_piece(piece, variable) for piece in f.pieces(lambda _: _PIECE_TERMS)]
    return f.with_terms(()).plus(*pieces)


def _of_piece(f: Polynomial, at: int) -> Polynomial:
    keys, values = [], []
    for key, value in zip(*f.unpack()):
        if n := key[at]:
            keys.append((*key[:at], n - 1, *key[at + 1 :]))
            values.append([n * part for part in value] if f.ring.modulus else n * value)
    return Polynomial.from_terms(f.ring, f.nvars, keys, values)
