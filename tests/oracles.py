"""Plain dict arithmetic that shares no code with the package."""

from operator import add


def add_exponents(a, b):
    return tuple(map(add, a, b)) if isinstance(a, tuple) else a + b


def plain_dot(fs, gs, modulus=0):
    sums = {}
    for f, g in zip(fs, gs):
        for a, c in f.items():
            for b, d in g.items():
                key = add_exponents(a, b)
                sums[key] = sums.get(key, 0) + c * d
    if modulus:
        sums = {key: value % modulus for key, value in sums.items()}
    return {key: value for key, value in sums.items() if value}


def plain_mul(f, g, modulus=0):
    return plain_dot([f], [g], modulus)
