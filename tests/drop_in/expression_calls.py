"""Random calls on expressions. Each function draws a list of them."""

from functools import partial

import sympy
from sympy import GF, QQ, ZZ, Add, Dummy, Matrix, Mul, O, Poly, Pow, Rational, Symbol, ring, sring

from tests.drop_in.expressions import AWKWARD, FAMILIES, n, p, r, random_expr, x, y, z

SYMBOLS = [x, y, z, p, r, n, Symbol("x1"), Dummy("d")]
UNEVALUATED = [
    Mul(y, x, evaluate=False),
    Mul(x, x, evaluate=False),
    Mul(1, x, evaluate=False),
    Mul(0, x, evaluate=False),
    Mul(x, 2, evaluate=False),
    Mul(2, x + 1, evaluate=False),
    Add(x, x, evaluate=False),
    Add(x, -x, evaluate=False),
    Add(y, 0, x, evaluate=False),
    Pow(x, 1, evaluate=False),
    Pow(x, 0, evaluate=False),
    Pow(x * y, 2, evaluate=False),
    Pow(2, 2, evaluate=False),
]
BESIDE = [1 / (x + 2), 1 / (x + y) ** 2, x / (2 * y + 2), 0.1 * x, sympy.Float(0.3), O(x**2), O(y)]
HINTS = [{}, {"deep": False}, {"mul": False}, {"multinomial": False}, {"modulus": 3}]
HINTS += [{"power_base": False, "power_exp": False, "log": False}, {"trig": True}, {"force": True}]
HINTS += [{"frac": True}, {"numer": True}, {"func": True, "basic": False}, {"exact": True}]


def _polynomial(rng, depth=1, odd=0.15):
    leaves = rng.sample(SYMBOLS, rng.randint(1, 3))
    if rng.random() < odd:
        leaves.append(rng.choice([*AWKWARD, *FAMILIES["symbols"][:-1], 1 / x, sympy.I, sympy.pi]))
    expr = random_expr(leaves, rng, depth)
    if rng.random() < odd:
        expr = rng.choice([Add, Mul])(expr, rng.choice(UNEVALUATED), evaluate=False)
    return expr


def expansions(rng):
    leaves = [*rng.sample(rng.choice([SYMBOLS] * 3 + list(FAMILIES.values())), 2), x]
    odd = rng.choice(rng.choice([BESIDE, BESIDE, AWKWARD, UNEVALUATED]))
    expr = random_expr(leaves, rng, 1) * random_expr(leaves[1:], rng, 1)
    expr = rng.choice(
        [
            lambda: expr,
            lambda: expr + odd,
            lambda: expr * odd,
            lambda: Add(odd, expr, evaluate=False),
            lambda: (leaves[0] + x + y + odd) * (leaves[1] - x + 3 * y + 1),
            lambda: (leaves[0] + leaves[1] + odd) ** 3,
            lambda: ((x + y + 1) ** 2 + rng.choice(BESIDE)) * ((x - z) ** 3 + y + odd),
            lambda: sympy.Function("g")(expr) + odd,
        ]
    )()
    calls = [partial(sympy.expand, expr, **hints) for hints in [{}, *rng.sample(HINTS, 2)]]
    calls += [partial(sympy.expand_mul, expr), partial(sympy.expand_multinomial, expr)]
    return [*calls, partial(odd.expand, complex=True), partial(sympy.expand, odd)]


def orders(rng):
    t = rng.choice([x, p, r, n])
    order = rng.choice([O(t ** rng.randint(1, 4))] * 5 + [O(1 / t), O(t * y), O(t, (t, sympy.oo))])
    term = random_expr([t, t, t, y, z], rng, 1) * t ** rng.randint(0, 3)
    terms = [term, *Add.make_args(term.expand())[:3], (t + y) ** 2 - y**2, y, 3, _polynomial(rng)]
    return [partial(order.contains, each) for each in terms] + [lambda: term + order]


def polys(rng):
    f, g = _polynomial(rng), rng.choice([_polynomial(rng).expand(), x - x, 3 + x - x])
    options = [{}, {"domain": QQ}, {"domain": ZZ}, {"modulus": 7}, {"field": True}, {"wrt": y}]
    options += [{"extension": True}, {"expand": False}, {"domain": QQ[y]}, {"greedy": False}]
    options += [{"sort": "z > y > x"}, {"domain": "EX"}]
    gens = [(), (), (x,), (z, y, x), (y, sympy.sin(x)), tuple(SYMBOLS)]
    calls = [partial(Poly, f), partial(Poly, f * (x + 1) - f * x - f + y)]
    for make in (partial(Poly, f), partial(Poly, g), lambda *a, **k: sring([f, g], *a, **k)[1]):
        calls.append(partial(make, *rng.choice(gens), **rng.choice(options)))
    host = ring(rng.sample(SYMBOLS, 7), rng.choice([ZZ, QQ, QQ, GF(7), QQ[Symbol("a")]]))[0]
    calls.append(partial(sympy.construct_domain, [g, f, 2], **rng.choice([{}, {"field": True}])))
    return [*calls, partial(sympy.degree, f, x), partial(host, f), partial(host, g)]


def fractions(rng):
    def draw():
        return random_expr(leaves, rng, 1) if rng.random() < 0.9 else _polynomial(rng, odd=0.5)

    leaves = [*rng.sample(SYMBOLS, 2), rng.choice([x, 1 / x])]
    f, g, h = draw(), draw(), x - rng.choice(leaves) + 1
    zero = (x + 1) ** 2 - x**2 - 2 * x - 1
    exprs = [f / g, (f * h).expand() / (h * g), f / h + g / (-h).expand(), 1 / (1 / h + f), f]
    exprs += [
        (f * x + f) / (x + 1) - f,
        zero / h,
        h / zero,
        h / (zero + 2),
        (zero + 3) / (zero + 6),
    ]
    return [partial(sympy.cancel, expr) for expr in rng.sample(exprs, 4)]


def matrices(rng):
    pool = [0, 0, 1, 1, -1, 2, x, y, x + 1, x - y, x * y, x**2 - 1, x / 2 + Rational(1, 3)]
    pool = rng.sample([*pool, (x + 1) ** 2, x * (y + 1), rng.choice([1 / x, 0.5, z, z, z])], 5)
    order = rng.choice([3, 4, 4])
    matrix = Matrix(order, order, lambda i, j: rng.choice(pool))
    return [rng.choice([matrix, matrix.as_immutable()]).det, matrix._eval_det_bareiss]


_STEPS = "Mul._eval_expand_mul Mul._expandsums Pow._eval_expand_multinomial"
_READERS = "polyutils._dict_from_expr polyutils._parallel_dict_from_expr"
KINDS = {
    draw.__name__: (draw, names.split())
    for draw, names in [
        (expansions, "Expr.expand Expr._expand_hint " + _STEPS),
        (orders, "Order.contains"),
        (polys, "PolyRing.from_expr constructor._construct_composite " + _READERS),
        (fractions, "polytools.cancel"),
        (matrices, "MatrixBase._eval_det_bareiss"),
    ]
}
