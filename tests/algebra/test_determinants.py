"""``det`` on dicts and ``SparsePoly``, beside FLINT."""

import random
from fractions import Fraction

import flint
import pytest

import sympy_sparsemul as sm
from benchmarks import workloads
from sympy_sparsemul import _kernels
from sympy_sparsemul.engine.operations.determinant import by_bareiss, by_minors
from sympy_sparsemul.runtime import Run
from sympy_sparsemul.runtime.settings import Settings
from tests.fuzz.oracle import flint_det
from tests.oracles import plain_dot
from tests.samples import METHODS, RINGS, random_terms


def singular():
    *rows, _ = workloads.full_matrix(5, 2, 2)
    return [*rows, [plain_dot([a, b], [{(1, 0): 1}, {(0, 2): -3}]) for a, b in zip(*rows[:2])]]


def zero_pivots():
    rows = workloads.full_matrix(5, 2, 1)
    rows[0][0], rows[2][:3] = {}, rows[1][:3]
    return rows


def sparse(exponent):
    rng = random.Random(1)
    return [[{exponent(rng): 1 for _ in range(2)} for _ in range(5)] for _ in range(5)]


MATRICES = {
    "full": lambda: workloads.full_matrix(6, 3, 2),
    "toeplitz": lambda: workloads.toeplitz(6),
    "circulant": lambda: workloads.circulant(6),
    "vandermonde": lambda: workloads.vandermonde(5),
    "singular": singular,
    "zero pivots": zero_pivots,
    "a zero column": lambda: [[{}, *row[1:]] for row in workloads.full_matrix(4, 2, 1)],
    "one entry": lambda: workloads.full_matrix(1, 2, 5),
    "entries that vanish at the roots of unity": lambda: [
        [{(256 * (i + 1) * (j + 1),): 1, (0,): -1} for j in range(4)] for i in range(4)
    ],
    "wide: powers of two": lambda: sparse(lambda r: (1 << r.randrange(70), 1 << r.randrange(70))),
    "wide: one variable": lambda: sparse(lambda r: (r.getrandbits(150) - 2**149,)),
    "wide: homogeneous": lambda: sparse(lambda r: (e := r.getrandbits(40), 2**40 - e)),
}


@pytest.mark.parametrize("name", MATRICES)
def test_each_method(target, name):
    rows = MATRICES[name]()
    expected = flint_det(rows, sm.ZZ, len(next(iter(rows[0][-1]))))
    for method in METHODS:
        if method == "dense" and name.startswith("wide"):
            with pytest.raises(sm.TooLargeError, match="dense result over a box"):
                sm.det(rows, method=method)
        else:
            assert sm.det(rows, method=method, seed=1) == expected


@pytest.mark.parametrize("in_steps", [by_minors, by_bareiss])
@pytest.mark.parametrize("name", ["ZZ", "QQ", "GF(2)", "GF(9)", "Z/12", "Z/2^64", "Z[i]", "Q(z)"])
def test_both_deterministic_methods(name, in_steps):
    ring, rng = RINGS[name], random.Random(name)
    for order in (1, 2, 3, 5):
        rows = [
            [random_terms(rng, ring, rng.randrange(3), 2, 2, bits=4) for _ in range(order)]
            for _ in range(order)
        ]
        zero = sm.SparsePoly({(0, 0): 0}, ring)
        entries = [[(zero + f)._polynomial for f in row] for row in rows]
        result = in_steps(entries, Run(Settings(epsilon=0.0)))
        assert dict(zip(*result.unpack())) == flint_det(rows, ring, 2)


def test_the_work_follows_the_answer_and_not_the_minors(spy):
    """The product of a lower and an upper triangle, whose diagonals hold x + 1 and 1."""
    x, *_ = sm.gens("x:6")
    full = [[sm.SparsePoly(f) for f in row] for row in workloads.full_matrix(9, 6, 1)]
    lower = [
        [f if j < i else x + 1 if j == i else 0 for j, f in enumerate(row)]
        for i, row in enumerate(full)
    ]
    upper = [[f if j > i else int(j == i) for j, f in enumerate(row)] for i, row in enumerate(full)]
    rows = [[sm.dot(row, column) for column in zip(*upper)] for row in lower]
    tables = spy(_kernels, "CircuitTable")
    assert sm.det(rows, seed=1) == (x + 1) ** 9
    assert 0 < sum(size for _, size, *_ in tables) <= 8192


def test_about_two_points_for_each_term(spy):
    tables = spy(_kernels, "CircuitTable")
    terms = len(sm.det(workloads.circulant(10), method="interpolate", seed=1))
    assert terms == 7492 and sum(size for _, size, *_ in tables) < 2.5 * terms


def test_a_band_needs_few_minors():
    x, y = sm.gens("x y")
    rows = [[x if i == j else y if abs(i - j) == 1 else 0 for j in range(60)] for i in range(60)]
    before, expected = 1, x
    for _ in range(59):
        before, expected = expected, x * expected - y * y * before
    assert sm.det(rows, method="classical") == expected


def test_numbers_and_no_entries():
    rng = random.Random(1)
    rows = [[rng.randint(-99, 99) for _ in range(20)] for _ in range(20)]
    assert sm.det(rows) == flint.fmpz_mat(rows).det()
    assert sm.det([[Fraction(1, 2), 1], (1, 4)]) == 1
    assert sm.det([[3, 1], [1, 5]], ring=sm.GF(7)) == 0
    assert sm.det([]) == 1


@pytest.mark.parametrize(
    "matrix, error, words",
    [
        ([[{1: 1}, 1], [1]], ValueError, "ragged: rows 0 and 1 have lengths 2 and 1"),
        ([[{1: 1}, 1]], ValueError, "square, not 1 by 2"),
        ([[]], ValueError, "square, not 1 by 0"),
        ([{1: 1}], TypeError, "a row must be a list"),
        ({1: 1}, TypeError, "a matrix or a list of rows"),
        ([[{1: 1}, "x"], [1, 1]], TypeError, "is not a polynomial"),
        ([[{1: 1}, {(1, 1): 1}], [1, 1]], ValueError, "different lengths"),
    ],
)
def test_bad_input(matrix, error, words):
    with pytest.raises(error, match=words):
        sm.det(matrix)


@pytest.mark.parametrize("method", METHODS)
def test_the_memory_limit(method):
    variables = sm.gens("x:121")
    with pytest.raises(sm.TooLargeError, match="max_memory"):
        sm.det([variables[at : at + 11] for at in range(0, 121, 11)], method=method, max_memory=3e6)
