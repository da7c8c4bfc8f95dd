"""Random expression trees."""

from sympy import (
    Abs,
    Add,
    Derivative,
    Dummy,
    E,
    Function,
    I,
    IndexedBase,
    Integer,
    Mul,
    Rational,
    Symbol,
    cbrt,
    cos,
    exp,
    log,
    oo,
    pi,
    sin,
    sqrt,
    symbols,
)

x, y, z = symbols("x y z")
p, q = symbols("p q", positive=True)
r, n = Symbol("r", real=True), Symbol("n", integer=True)
f = Function("f")

NUMBERS = [Integer(k) for k in (1, -1, 2, -3, 10**25)] + [Rational(1, 2), Rational(-2, 3)]
# Any mixture of leaves from one family is a job for the engine.
FAMILIES = {
    "symbols": [x, y, z, p, r, Dummy("d"), Dummy("d"), Symbol("x", real=True), x**10**30],
    "powers": [
        x,
        1 / x,
        sqrt(x),
        x ** Rational(-2, 3),
        y**-2,
        y,
        sqrt(p),
        x**n,
        x**-n,
        p ** (q / 2),
    ],
    "square roots": [
        x,
        I,
        sqrt(2),
        sqrt(3),
        sqrt(6),
        sqrt(10),
        1 / sqrt(5),
        sqrt(-2),
        pi,
        sqrt(pi),
    ],
    "roots of a prime": [x, I, sqrt(2), cbrt(2), cbrt(4), 2 ** Rational(1, 5)],
    "exponentials": [
        x,
        E,
        exp(x),
        exp(-x),
        exp(x / 2),
        exp(-p),
        exp(I * y),
        exp(x + y),
        exp(-2),
        I,
    ],
    "functions": [x, sin(x), cos(x), 1 / sin(x), sqrt(cos(x)), f(x), f(y), sin(1), log(2), log(x)],
    "inner work": [
        sin(x * (y + 1)),
        sin(x * y + x),
        1 / cos((x + 1) ** 2),
        log(p * q),
        log(p),
        exp(x * (y + 1)),
        exp(-((x - 1) ** 2)),
        Derivative(f(x), x),
        IndexedBase("A")[n],
    ],
}
AWKWARD = [
    0.5 * x,
    1 / (x + 1),
    sqrt(x + 1),
    sqrt(x * y),
    Abs(r),
    2**x,
    3**x,
    x ** (n + 1),
    p ** (n + 1),
    cbrt(3),
    (-1) ** Rational(1, 3),
    exp(I * pi / 3),
    exp(I * pi * n / 2),
    sqrt(32771),
    sqrt(32771 * 32779),
    1 / log(p * q),
    sin(I + 1),
    oo,
    Symbol("A", commutative=False),
    Symbol("big", infinite=True),
    Symbol("nil", zero=True),
    Function("f", real=True)(x),
]


def random_expr(leaves, rng, depth=2):
    def monomial():
        return Mul(rng.choice(NUMBERS), *rng.choices(leaves, k=rng.randint(0, 2)))

    def factor():
        if depth > 1 and rng.random() < 0.3:
            return random_expr(leaves, rng, depth - 1)
        return Add(*[monomial() for _ in range(rng.randint(2, 3))]) ** rng.choice((1, 1, 1, 2, 3))

    products = [Mul(monomial(), *[factor() for _ in range(k)]) for k in range(depth + 1)]
    return Add(*rng.sample(products[1:], rng.randint(1, depth)), rng.choice((0, products[0])))
