import pickle
import random
from fractions import Fraction
from pathlib import Path

import pytest

import sympy_sparsemul as sm
from sympy_sparsemul import _kernels
from sympy_sparsemul.poly import _restore, state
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


@pytest.mark.parametrize("name", RINGS)
@pytest.mark.parametrize("protocol", [2, pickle.HIGHEST_PROTOCOL])
def test_round_trips(name, protocol):
    terms = random_terms(random.Random(1), RINGS[name], 30, 2**70, 2)
    terms[2**20_000, 0] = terms[next(iter(terms))]
    again = pickle.loads(pickle.dumps(sm.SparsePoly(terms, RINGS[name]), protocol))
    assert (again.to_dict(), repr(again.ring)) == (terms, repr(RINGS[name]))


def test_the_state_needs_no_other_package():
    data = pickle.dumps(sm.SparsePoly({1: (Fraction(1, 3), 1)}, RINGS["Q(z)"]))
    assert not any(name in data for name in (b"numpy", b"gmpy", b"fractions", b"packed"))


def stored_state():
    return sm.SparsePoly({(1, 2): Fraction(3, 4), (5, 6): 7}).__reduce__()[1][0]


def resealed(**changes):
    changed = {**stored_state(), **changes}
    return {**changed, "checksum": state._checksum(changed)}


@pytest.mark.parametrize(
    ("damaged", "cause"),
    [
        (lambda: {**stored_state(), "version": 2}, "format 2.*upgrade"),
        (lambda: None, "no format version"),
        (lambda: {"version": 1}, "lacks"),
        (lambda: {**stored_state(), "numerators": [3, 8]}, "checksum"),
        (lambda: {**stored_state(), "exponents": [1, 2, 5]}, "checksum"),
        (lambda: {**stored_state(), "exponents": [1, 2, 5, 6.5]}, "damaged"),
        (lambda: {**stored_state(), "modulus": 3}, "damaged"),
        (lambda: resealed(nvars=10**12), "lengths"),
        (lambda: resealed(nvars=10**12, exponents=[], numerators=[], denominators=[]), "variables"),
        (lambda: resealed(scalar=True), "lengths"),
        (lambda: resealed(denominators=[4, 0]), "damaged"),
        (lambda: resealed(characteristic=-5), "damaged"),
    ],
)
def test_a_damaged_or_newer_state_reaches_no_kernel(spy, damaged, cause):
    stored = damaged()
    calls = [spy(_kernels, name) for name in ("scan_exponents", "pack_integers", "collect_terms")]
    with pytest.raises(pickle.UnpicklingError, match=cause):
        _restore(stored)
    assert not any(calls)
