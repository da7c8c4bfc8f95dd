import pickle
import random
from fractions import Fraction
from pathlib import Path

import pytest
import sympy

import sympy_sparsemul as sm
from sympy_sparsemul import _kernels
from sympy_sparsemul.poly import _restore, format_1, format_2
from tests.samples import RINGS, random_terms

# What stored/format-1.pickle holds. Neither may ever change.
FORMAT_1 = [
    ({-3: 2**70, 0: -1, 10**30: 5}, "ZZ"),
    ({(0, 1): Fraction(-1, 3), (2, 0): Fraction(7)}, "QQ"),
    ({(1, 2, 3): 6}, "GF(7)"),
    ({4: 11}, "Z/12"),
    ({(0,): (1, 0), (9,): (2, 1)}, "GF(9)"),
    ({(1,): (Fraction(1, 2), 0, 3)}, "Q(z)"),
    ({(): 4}, "ZZ"),
    ({}, "GF(2)"),
]


def test_a_stored_pickle_opens():
    stored = pickle.loads((Path(__file__).parent / "stored/format-1.pickle").read_bytes())
    assert [(f.to_dict(), f.ring) for f in stored] == [(f, RINGS[name]) for f, name in FORMAT_1]


# Likewise for stored/format-2.pickle, with the names.
FORMAT_2 = [(terms, ring, None) for terms, ring in FORMAT_1] + [
    ({(0, 6, -2): -(2**64), (3, 0, -2): 1, (9, 12, -2): 7}, "ZZ", ("x", "é <", "z")),
    ({k: Fraction(1, 2**61 - k) for k in range(40)}, "QQ", ("t",)),
    ({**dict.fromkeys(range(600), 1), 7: 2**20_000}, "ZZ", ("x",)),
]


def test_a_stored_pickle_with_names_opens():
    *stored, positive = pickle.loads(
        (Path(__file__).parent / "stored/format-2.pickle").read_bytes()
    )
    expected = [(f, RINGS[ring], names) for f, ring, names in FORMAT_2]
    assert [(f.to_dict(), f.ring, f.names) for f in stored] == expected
    assert sympy.sympify(positive) == sympy.Symbol("x", positive=True) * sympy.Symbol("x")


@pytest.mark.parametrize("name", RINGS)
@pytest.mark.parametrize("protocol", [2, pickle.HIGHEST_PROTOCOL])
def test_round_trips(name, protocol):
    terms = random_terms(random.Random(1), RINGS[name], 30, 2**70, 2)
    terms[2**20_000, 0] = terms[next(iter(terms))]
    again = pickle.loads(pickle.dumps(sm.SparsePoly(terms, RINGS[name]), protocol))
    assert (again.to_dict(), repr(again.ring)) == (terms, repr(RINGS[name]))


def test_the_state_needs_no_other_package():
    data = pickle.dumps(sm.SparsePoly({1: (Fraction(1, 3), 1)}, RINGS["Q(z)"], "x"))
    assert not any(name in data for name in (b"numpy", b"gmpy", b"fractions", b"packed"))


RING_AND_SHAPE = {"characteristic": 0, "rational": True, "domain": True, "modulus": [], "nvars": 2}
TERMS = {(1, 2): Fraction(3, 4), (5, 6): 7, (9, 2): 1}


def first_format(**changes):
    terms = {"exponents": [1, 2, 5, 6], "numerators": [3, 7], "denominators": [4, 1]}
    state = {"version": 1, **RING_AND_SHAPE, "scalar": False, **terms, **changes}
    return {**state, "checksum": format_1.checksum(state)}


def second_format(run=(), **changes):
    state = {**sm.SparsePoly(TERMS, names="x y").__reduce__()[1][0], **changes}
    state["runs"][0].update(run)
    return {**state, "checksum": format_2.checksum(state)}


def words(*values):
    return b"".join(value.to_bytes(8, "little", signed=True) for value in values)


def test_the_state_is_as_documented():
    (run,) = second_format()["runs"]
    assert run == {
        "terms": 3,
        "axes": [[0, 1, 4, 3], [1, 2, 4, 2]],
        "keys": words(0b000, 0b011, 0b100),
        "numerators": words(3, 28, 4),
        "denominators": [4],
    }
    assert _restore(first_format()) == {(1, 2): Fraction(3, 4), (5, 6): 7}


def test_terms_out_of_order_or_not_reduced_are_mended():
    run = {"keys": words(4, 0, 4), "numerators": words(2, 0, 6)}
    assert _restore(second_format(run)).to_dict() == {(9, 2): 2}
    over_seven = second_format(
        {"numerators": words(-1, 7, 9), "denominators": [1]}, characteristic=7
    )
    assert _restore(over_seven).to_dict() == {(1, 2): 6, (9, 2): 2}


@pytest.mark.parametrize(
    ("damaged", "cause"),
    [
        (lambda: {**second_format(), "version": 3}, "format 3.*upgrade"),
        (lambda: None, "no format version"),
        (lambda: {"version": 1}, "lacks"),
        (lambda: {**first_format(), "numerators": [3, 8]}, "checksum"),
        (lambda: {**first_format(), "exponents": [1, 2, 5]}, "checksum"),
        (lambda: {**first_format(), "exponents": [1, 2, 5, 6.5]}, "damaged"),
        (lambda: {**first_format(), "modulus": 3}, "damaged"),
        (lambda: first_format(nvars=10**12), "lengths"),
        (
            lambda: first_format(nvars=10**12, exponents=[], numerators=[], denominators=[]),
            "variables",
        ),
        (lambda: first_format(scalar=True), "lengths"),
        (lambda: first_format(denominators=[4, 0]), "damaged"),
        (lambda: first_format(characteristic=-5), "damaged"),
        (lambda: {"version": 2}, "lacks"),
        (lambda: {**second_format(), "names": ["y", "x"]}, "checksum"),
        (lambda: {**second_format(), "runs": []}, "checksum"),
        (lambda: {**second_format(), "runs": 5}, "damaged"),
        (lambda: second_format(generators=[]), "damaged"),
        (lambda: second_format(names=["x"]), "names"),
        (lambda: second_format(names=["x", "x"]), "twice"),
        (lambda: second_format(nvars=10**12), "variables"),
        (lambda: second_format(rational=False), "denominators"),
        (lambda: second_format({"terms": 0}), "positive"),
        (lambda: second_format({"terms": 10**30}), "lengths"),
        (lambda: second_format({"denominators": [0]}), "positive"),
        (lambda: second_format({"denominators": [1, 2]}), "denominators"),
        (lambda: second_format({"keys": words(0, 3)}), "lengths"),
        (lambda: second_format({"keys": words(0, 3, 4) * 2}), "lengths"),
        (lambda: second_format({"numerators": b""}), "lengths"),
        (lambda: second_format({"keys": words(0, 3, 6)}), "outside its axis"),
        (lambda: second_format({"keys": words(0, 3, 8)}), "outside its axis"),
        (lambda: second_format({"axes": [[1, 1, 4, 3], [0, 2, 4, 2]]}), "axis"),
        (lambda: second_format({"axes": [[0, 1, 4, 3], [2, 2, 4, 2]]}), "axis"),
        (lambda: second_format({"axes": [[0, 1, 0, 3], [1, 2, 4, 2]]}), "axis"),
    ],
)
def test_a_damaged_or_newer_state_is_refused_before_it_is_used(spy, damaged, cause):
    stored = damaged()
    calls = [spy(_kernels, name) for name in ("scan_exponents", "repack", "collect_terms")]
    calls.append(spy(_kernels.Flat, "from_terms"))
    with pytest.raises(pickle.UnpicklingError, match=cause):
        _restore(stored)
    assert not any(calls)


def test_a_flipped_bit_is_noticed():
    f = sm.SparsePoly(TERMS, names="x y")
    (run,) = f.__reduce__()[1][0]["runs"]
    data = pickle.dumps(f)
    for field in ("keys", "numerators"):
        for at in range(start := data.index(run[field]), start + len(run[field])):
            with pytest.raises(pickle.UnpicklingError, match="checksum"):
                pickle.loads(data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :])
