"""Dense products modulo X^r - 1, each as one GMP integer product (Kronecker substitution)."""

from collections.abc import Iterator, Sequence
from typing import Any

import gmpy2

from .rings import Element, Ring
from .sparse import Pairs, collect, degree, fold, height_bound


def cyclic_sum_of_products(pairs: Pairs, r: int, ring: Ring) -> dict[int, Element]:
    """The sum of F*G over the pairs, modulo X^r - 1."""
    folded = [(fold(f, r, ring), fold(g, r, ring)) for f, g in pairs]
    base = ring.lifting_base(sum(min(len(f), len(g)) for f, g in folded))
    lifted = [
        (
            {e: ring.lift(c, base) for e, c in f.items()},
            {e: ring.lift(c, base) for e, c in g.items()},
        )
        for f, g in folded
        if f and g
    ]
    if not lifted:
        return {}
    width = height_bound(lifted).bit_length() + 1  # one more bit for the sign
    total = sum(
        _pack(sorted(f.items()), width) * _pack(sorted(g.items()), width) for f, g in lifted
    )
    slots = max(degree(f) + degree(g) for f, g in lifted) + 1
    return collect(((e % r, ring.lower(c, base)) for e, c in _unpack(total, width, slots)), ring)


def _pack(terms: Sequence[tuple[int, int]], width: int, start: int = 0) -> Any:
    """The value at X = 2^width of sorted terms, divided by X^start."""
    if len(terms) == 1:
        e, c = terms[0]
        return gmpy2.mpz(c) << (width * (e - start))
    half = len(terms) // 2
    middle = terms[half][0]
    high = _pack(terms[half:], width, middle)
    return _pack(terms[:half], width, start) + (high << (width * (middle - start)))


def _unpack(value: Any, width: int, slots: int, start: int = 0) -> Iterator[tuple[int, int]]:
    """The non-zero signed digits of `value`; halving skips the long runs of zeros."""
    if not value:
        return
    if slots == 1:
        yield start, int(value)
        return
    half = slots // 2
    bits = width * half
    negative = value.bit_test(bits - 1)
    high, low = (gmpy2.c_divmod_2exp if negative else gmpy2.f_divmod_2exp)(value, bits)
    yield from _unpack(low, width, half, start)
    yield from _unpack(high, width, slots - half, start + half)
