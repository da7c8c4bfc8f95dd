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


def plain_extension_dot(fs, gs, modulus, p):
    """Coefficients are tuples modulo a monic polynomial, and modulo p unless that is 0."""
    degree, sums = len(modulus) - 1, {}
    for f, g in zip(fs, gs):
        for a, c in f.items():
            for b, d in g.items():
                total = sums.setdefault(add_exponents(a, b), [0] * (2 * degree - 1))
                for i, x in enumerate(c):
                    for j, y in enumerate(d):
                        total[i + j] += x * y
    for key, total in sums.items():
        while len(total) > degree:
            top = total.pop()
            for i in range(degree):
                total[len(total) - degree + i] -= top * modulus[i]
        sums[key] = tuple(c % p if p else c for c in total)
    return {key: value for key, value in sums.items() if any(value)}


def ring_dot(fs, gs, ring):
    if ring.modulus:
        return plain_extension_dot(fs, gs, ring.modulus, ring.characteristic)
    return plain_dot(fs, gs, ring.characteristic)


def dropped(f, below):
    """The terms within a bound on the total degree, or within bounds by position or positions."""

    def keeps(exponents):
        if not isinstance(below, dict):
            return sum(exponents) < below
        groups = [group if isinstance(group, tuple) else (group,) for group in below]
        return all(sum(exponents[v] for v in group) < n for group, n in zip(groups, below.values()))

    return {e: c for e, c in f.items() if keeps(e if isinstance(e, tuple) else (e,))}
