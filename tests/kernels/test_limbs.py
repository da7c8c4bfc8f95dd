import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sympy_sparsemul import _kernels
from sympy_sparsemul.packed.limbs import (
    pack_coefficients,
    pack_keys,
    pack_one,
    times_matrix,
    unpack_coefficients,
    unpack_keys,
)
from tests.samples import around_word_boundaries

integers = around_word_boundaries(700)
integer_lists = st.lists(integers, min_size=1, max_size=20)
# Long division corrects its guesses only for limbs like these.
extreme_limbs = st.lists(
    st.sampled_from([0, 1, 2**63 - 1, 2**63, 2**64 - 2, 2**64 - 1]), min_size=1, max_size=7
)
extreme = extreme_limbs.map(lambda limbs: sum(limb << 64 * i for i, limb in enumerate(limbs)))


@given(integer_lists)
def test_packing_and_height(values):
    packed = pack_coefficients(values)
    assert unpack_coefficients(packed) == values
    assert _kernels.height(packed) == max((~v if v < 0 else v).bit_length() for v in values)


@given(
    st.lists(integers | extreme, min_size=1, max_size=20),
    (integers | extreme).map(abs).filter(bool),
)
def test_remainders(values, modulus):
    values += [-value for value in values]
    reduced = _kernels.reduce(pack_coefficients(values), pack_one(modulus), 1)
    assert unpack_coefficients(reduced) == [value % modulus for value in values]


@given(
    st.lists(extreme | integers.map(abs), min_size=1),
    st.integers(1, 2**64 - 1) | st.integers(1, 99),
)
def test_key_residues(keys, modulus):
    packed = pack_keys(keys, max(keys).bit_length() // 64 + 1)
    assert _kernels.key_residues(packed, modulus, 1).tolist() == [key % modulus for key in keys]


@given(
    st.data(), st.integers(1, 4), st.integers(1, 4), st.sampled_from([integers, st.integers(-9, 9)])
)
def test_linear_maps(data, parts, columns, entries):
    vector = data.draw(st.lists(entries, min_size=parts, max_size=parts))
    row = st.lists(entries, min_size=columns, max_size=columns)
    matrix = data.draw(st.lists(row, min_size=parts, max_size=parts))
    expected = [sum(c * m for c, m in zip(vector, column)) for column in zip(*matrix)]
    assert unpack_coefficients(times_matrix(pack_coefficients(vector, parts), matrix)) == expected


@given(st.data(), st.integers(1, 200))
def test_slots_split_into_signed_digits(data, slot):
    digits = data.draw(st.lists(st.integers(-(2 ** (slot - 1)), 2 ** (slot - 1) - 1), min_size=1))
    joined = pack_coefficients([sum(digit << slot * i for i, digit in enumerate(digits))])
    assert unpack_coefficients(_kernels.split_slots(joined, slot, len(digits), 1)) == digits


@pytest.mark.parametrize("count", [0, 1, 5, 24, 25, 700, 32767, 32768, 150_000])
@pytest.mark.parametrize("kind", ["narrow", "word", "wide", "skewed", "shared top", "two runs"])
def test_sorting(count, kind):
    rng = random.Random(count)
    draw = {
        "narrow": lambda: rng.getrandbits(9),
        "word": lambda: rng.getrandbits(64),
        "wide": lambda: rng.getrandbits(190),
        "skewed": lambda: rng.getrandbits(rng.randint(1, 190)),
        "shared top": lambda: rng.getrandbits(2) << 150 | rng.getrandbits(30),
        "two runs": lambda: rng.getrandbits(20),
    }[kind]
    keys = [draw() for _ in range(count)]
    if kind == "two runs":
        keys = sorted(keys[::2]) + sorted(keys[1::2])
    values = [rng.randint(-1, 1) for _ in keys]
    sums = {}
    for key, value in zip(keys, values):
        sums[key] = sums.get(key, 0) + value
    words = (max(keys, default=0) | 1).bit_length() + 63 >> 6
    got = _kernels.collect_terms(pack_keys(keys, words), pack_coefficients(values), 2)
    expected = sorted(item for item in sums.items() if item[1])
    assert list(zip(unpack_keys(got[0]), unpack_coefficients(got[1]))) == expected
