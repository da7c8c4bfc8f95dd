import os
import random
import subprocess
import sys
from collections import OrderedDict
from fractions import Fraction
from types import MappingProxyType

import gmpy2
import numpy as np
import pytest
import sympy

import sympy_sparsemul as sm
from benchmarks import workloads
from tests.oracles import plain_mul, ring_dot
from tests.samples import METHODS, RINGS, random_terms

X = {1: 1}


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: sm.mul({1.0: 1}, X), TypeError, "exponent.*float 1.0"),
        (lambda: sm.mul({(1, 2.5): 1}, {(0, 0): 1}), TypeError, "exponent.*float 2.5"),
        (lambda: sm.mul({(2**70, "a"): 1}, {(0, 0): 1}), TypeError, "exponent.*str"),
        (lambda: sm.mul({Fraction(1, 2): 1}, X), TypeError, "exponent.*Fraction"),
        (lambda: sm.mul({(1, 2): 1, (1,): 1}, {(1, 2): 1}), ValueError, "different lengths"),
        (lambda: sm.mul({(1,): 1, 2: 1}, X), ValueError, "different lengths"),
        (lambda: sm.mul({2: 1, (1,): 1}, X), ValueError, "different lengths"),
        (lambda: sm.mul({(1, 2): 1}, X), ValueError, "different lengths"),
        (lambda: sm.mul(sm.SparsePoly({(1, 2): 1}), X), ValueError, "different lengths"),
        (lambda: sm.mul({1: 0.5}, X), TypeError, "coefficient.*float 0.5"),
        (lambda: sm.mul({1: None}, X), TypeError, "coefficient.*None"),
        (lambda: sm.mul({1: (1, 2)}, X), TypeError, "needs ring=GF"),
        (lambda: sm.mul({1: (1, 2, 3)}, X, ring=RINGS["GF(9)"]), ValueError, "2 components"),
        (lambda: sm.mul({1: Fraction(1, 2)}, X, ring=sm.ZZ), ValueError, "1/2 is not in ZZ"),
        (lambda: sm.mul({1: Fraction(1, 7)}, X, ring=sm.GF(7)), ValueError, "1/7 is not in GF"),
        (lambda: sm.mul("x + 1", X), TypeError, "str.*not a polynomial"),
        (lambda: sm.mul(X, [1, 2]), TypeError, "list.*not a polynomial"),
        (lambda: sm.mul(None, None), TypeError, "not a polynomial"),
        (lambda: sm.mul(X, sympy.Symbol("x")), TypeError, "from_host"),
        (lambda: sm.SparsePoly([1, 2]), TypeError, "not a polynomial"),
        (lambda: sm.mul(X, X, ring="ZZ"), TypeError, "ring must be"),
        (lambda: sm.mul(X, X, method="fft"), ValueError, "unknown method 'fft'"),
        (lambda: sm.mul(X, X, epsilon=1), ValueError, "epsilon"),
        (lambda: sm.mul(X, X, epsilon=-0.1), ValueError, "epsilon"),
        (lambda: sm.mul(X, X, epsilon=float("nan")), ValueError, "epsilon"),
        (lambda: sm.mul(X, X, epsilon="small"), TypeError, "epsilon"),
        (lambda: sm.mul(X, X, epsilon=0, method="interpolate"), ValueError, "epsilon above 0"),
        (lambda: sm.mul(X, X, threads=0), ValueError, "threads"),
        (lambda: sm.mul(X, X, seed=1.5), TypeError, "seed"),
        (lambda: sm.mul(X, X, max_memory=-1), ValueError, "max_memory"),
        (lambda: sm.mul(X, X, progress="yes"), TypeError, "progress"),
        (lambda: sm.mul(X, X, thread=1), TypeError, "unknown keyword 'thread'"),
        (lambda: sm.dot([X], [X, X]), ValueError, "differ in length"),
        (lambda: sm.dot(X, X), TypeError, "sequence of polynomials"),
        (lambda: sm.power(X, -1), ValueError, "negative"),
        (lambda: sm.power(X, 2.0), TypeError, "power must be an integer"),
    ],
)
def test_bad_input_names_its_cause(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


@pytest.mark.parametrize("kind", [np.int8, np.uint64, gmpy2.mpz, sympy.Integer])
def test_other_integer_types(kind):
    f = {(kind(100), kind(0)): kind(100), (kind(0), kind(3)): kind(0), (1, 1): True}
    product = sm.mul(f, f)
    assert product == {(200, 0): 10_000, (101, 1): 200, (2, 2): 1}
    assert {type(n) for e, c in product.items() for n in (*e, c)} == {int}


@pytest.mark.parametrize("kind", [Fraction, gmpy2.mpq, sympy.Rational])
def test_other_rational_types(kind):
    assert sm.mul({1: kind(1, 2), 0: 3}, {0: kind(2, 3)}) == {1: Fraction(1, 3), 0: 2}


def test_other_mappings_and_scalars():
    assert sm.mul(MappingProxyType({1: 2}), OrderedDict({(1,): 3})) == {2: 6}
    assert sm.mul(3, {(1, 2): 2}) == {(1, 2): 6}


def test_exponents_that_are_equal_only_as_integers_add_up():
    class Index:
        def __index__(self):
            return 1

    assert sm.mul({Index(): 2**63 - 1, Index(): 2**63 - 1}, {0: 1}) == {1: 2**64 - 2}
    assert sm.SparsePoly({Index(): 5, Index(): 4}, sm.GF(7)).to_dict() == {1: 2}


@pytest.mark.parametrize("method", METHODS)
def test_operands_and_global_randomness_are_untouched(method):
    f, g = workloads.simplex(2, 15, 70)
    copies, packed = (dict(f), dict(g)), sm.SparsePoly(f)
    states = random.getstate(), np.random.get_state()[1].tolist()
    assert sm.mul(f, g, method=method) == sm.mul(packed, g, method=method)
    assert (f, g) == copies
    assert packed.to_dict() == f
    assert (random.getstate(), np.random.get_state()[1].tolist()) == states


def test_a_seed_repeats_the_run(spy):
    f, g = workloads.comb(50, 100)
    calls = spy(sm._kernels, "integer_peeler")
    for seed in (1, 1, 2, None, None):
        sm.mul(f, g, method="interpolate", seed=seed)
    primes = [tuple(call[0]) for call in calls]
    assert primes[0] == primes[1]
    assert len(set(primes)) == 4


@pytest.mark.parametrize("name", ["ZZ", "QQ", "GF(2)", "GF(32003)", "GF(2^61-1)", "GF(9)"])
def test_the_reference_method(name):
    ring, rng = RINGS[name], random.Random(1)
    f, g = (random_terms(rng, ring, 3, 9, 2) for _ in "fg")
    f = {(a - 5, b): c for (a, b), c in f.items()}
    assert sm.dot([f, g], [g, g], ring=ring, method="reference") == ring_dot([f, g], [g, g], ring)
    assert sm.mul(f, {}, ring=ring, method="reference") == {}


def test_the_reference_method_refuses_what_it_cannot_do():
    with pytest.raises(ValueError, match='method="auto"'):
        sm.mul(*workloads.comb(3000, 200), method="reference")
    with pytest.raises(ValueError, match=r"not Zmod\(12\)"):
        sm.mul(X, X, ring=sm.Zmod(12), method="reference")


def test_progress(capsys):
    f, g = workloads.comb(300, 100)
    updates = []
    assert sm.mul(f, g, method="interpolate", progress=updates.append) == plain_mul(f, g)
    assert {"interpolate", "verify"} <= {update.stage for update in updates}
    assert updates[-1] == ("done", 1.0)
    sm.mul(f, g, progress=True)
    assert "done: 100%" in capsys.readouterr().err


def test_progress_without_tqdm(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    sm.mul(X, X, progress=True)
    assert capsys.readouterr().err.split() == ["done", "100%"]


@pytest.mark.parametrize(("name", "works"), [("portable", True), ("abacus", False)])
def test_the_environment_forces_a_target(name, works):
    program = "from sympy_sparsemul import _kernels; print(_kernels.target())"
    environment = {**os.environ, "SPARSEMUL_TARGET": name}
    done = subprocess.run(
        [sys.executable, "-c", program], env=environment, capture_output=True, text=True
    )
    assert done.stdout == ("portable\n" if works else "")
    assert ("SPARSEMUL_TARGET is 'abacus'" in done.stderr) != works


def test_an_interrupt_while_reading_an_exponent_is_not_lost():
    class Interrupted:
        reads = 0

        def __index__(self):
            self.reads += 1
            if self.reads == 1:
                raise KeyboardInterrupt
            return 1

    with pytest.raises(KeyboardInterrupt):
        sm.mul({Interrupted(): 1}, X)
