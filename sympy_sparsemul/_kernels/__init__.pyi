# Keys are unsigned limbs by term. Coefficients are signed limbs by term and component.

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Limbs: TypeAlias = NDArray[np.uint64]
_Rows: TypeAlias = NDArray[np.int64]
_Digit: TypeAlias = tuple[int, int, int, int]
_Factor: TypeAlias = tuple[_Limbs, _Limbs]

# objects.cpp
def integer_sizes(values: list[int], /) -> _Rows: ...
def pack_integers(values: list[int], max_limbs: int, /) -> _Limbs | None: ...
def unpack_integers(limbs: _Limbs, /) -> list[int]: ...
def scan_exponents(
    keys: tuple[Any, ...], nvars: int, scalar: bool, /
) -> tuple[list[tuple[int, int, int, int]], _Limbs] | None: ...
def unpack_exponents(
    keys: _Limbs, axes: Sequence[tuple[int, int, int, int, _Digit]], nvars: int, scalar: bool, /
) -> list[Any]: ...
def accumulate_products(
    sums: dict[int, Any],
    f_keys: tuple[int, ...],
    f_values: tuple[Any, ...],
    g_keys: tuple[int, ...],
    g_values: tuple[Any, ...],
    max_terms: int,
    /,
) -> bool: ...

# keys.cpp
def repack(keys: _Limbs, digits: Sequence[_Digit], weights: _Limbs, threads: int, /) -> _Limbs: ...
def key_residues(keys: _Limbs, divisor: int, threads: int, /) -> _Limbs: ...
def find_keys(keys: _Limbs, wanted: _Limbs, /) -> _Rows: ...
def sort_order(keys: _Limbs, /) -> _Rows: ...
def collect_terms(keys: _Limbs, coefficients: _Limbs, threads: int, /) -> tuple[_Limbs, _Limbs]: ...

# coefficients.cpp
def height(coefficients: _Limbs, /) -> int: ...
def nonzero(coefficients: _Limbs, /) -> NDArray[np.bool_]: ...
def resize(coefficients: _Limbs, limbs: int, /) -> _Limbs: ...
def reduce(coefficients: _Limbs, modulus: _Limbs, threads: int, /) -> _Limbs: ...
def linear_map(coefficients: _Limbs, matrix: _Limbs, limbs: int, threads: int, /) -> _Limbs: ...
def split_slots(coefficients: _Limbs, slot: int, parts: int, threads: int, /) -> _Limbs: ...
def join_slots(coefficients: _Limbs, slot_limbs: int, limbs: int, threads: int, /) -> _Limbs: ...

# classical/
def classical(
    f_keys: _Limbs,
    f_coefficients: _Limbs,
    g_keys: _Limbs,
    g_coefficients: _Limbs,
    segments: _Limbs,
    sum_limbs: int,
    modulus: _Limbs | None,
    block_pairs: int,
    expected_terms: int,
    max_terms: int,
    threads: int,
    progress: Callable[[float], object] | None,
) -> tuple[_Limbs, _Limbs] | None: ...
def residue_class(
    f_keys: _Limbs, g_keys: _Limbs, classes: int, wanted: int, /
) -> tuple[_Rows, _Rows, _Limbs, int]: ...

# transform/
def target() -> str: ...
def targets() -> list[str]: ...
def set_target(name: str, /) -> None: ...
def to_residues(coefficients: _Limbs, primes: Sequence[int], threads: int, /) -> _Limbs: ...
def from_residues(
    residues: _Limbs, primes: Sequence[int], limbs: int, threads: int, /
) -> _Limbs: ...
def convolve(
    pairs: Sequence[tuple[_Factor, _Factor]],
    primes: Sequence[int],
    length: int,
    cyclic: bool,
    out: _Limbs,
    threads: int,
) -> None: ...

# peel/
class IntegerPeeler:
    def add_table(self, buckets: _Limbs) -> None: ...
    def found(self) -> int: ...
    def occupied(self) -> list[int]: ...
    def take_terms(
        self, root: int, order: int, threads: int, /
    ) -> tuple[_Limbs, NDArray[np.uint8], _Limbs]: ...

class FieldPeeler:
    def add_table(self, buckets: _Limbs) -> None: ...
    def found(self) -> int: ...
    def occupied(self) -> list[int]: ...
    def take_terms(self) -> tuple[_Limbs, _Limbs]: ...

class PowerCycle:
    def __init__(self, prime: _Limbs, tail: _Limbs, order: int, /) -> None: ...
    def powers(self, keys: _Limbs, /) -> _Limbs: ...

def integer_peeler(primes: Sequence[int], key_bound: _Limbs, /) -> IntegerPeeler: ...
def euler_channels(
    keys: _Limbs,
    residues: _Limbs,
    primes: Sequence[int],
    root: int,
    order: int,
    threads: int,
    /,
) -> _Limbs: ...
def replay(
    keys: _Limbs,
    origins: NDArray[np.uint8],
    tables: Sequence[_Limbs],
    primes: Sequence[int],
    out: _Limbs,
    threads: int,
) -> None: ...
def field_peeler(
    prime: _Limbs,
    parts: int,
    cycles: list[PowerCycle | None],
    weights: _Limbs,
    key_modulus: _Limbs,
    key_bound: _Limbs,
    /,
) -> FieldPeeler: ...
def outer_products(a: _Limbs, b: _Limbs, prime: _Limbs, threads: int, /) -> _Limbs: ...

# evaluate/
class Evaluator:
    def evaluate(self, keys: _Limbs, coefficients: _Limbs, /) -> _Limbs: ...
    def evaluate_wrapping(
        self,
        f_keys: _Limbs,
        f_coefficients: _Limbs,
        g_keys: _Limbs,
        g_coefficients: _Limbs,
        period: _Limbs,
        /,
    ) -> tuple[_Limbs, _Limbs, _Limbs]: ...
    def dilate(self, keys: _Limbs, coefficients: _Limbs, /) -> _Limbs: ...

def evaluator(
    modulus: _Limbs, point: _Limbs, words: int, terms: int, threads: int, /
) -> Evaluator: ...
