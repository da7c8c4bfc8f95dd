"""Prints the measured figures of docs/paper.md: `python -m tests.reference.figures`."""

import time
from fractions import Fraction
from random import Random

from sympy_sparsemul.reference import OutOfReachError, multiply
from sympy_sparsemul.reference.interpolation import _prime_count
from sympy_sparsemul.reference.primes import first_primes
from sympy_sparsemul.reference.univariate_product import collision_free_prime
from tests.reference.hard_products import HARD_PRODUCTS, acceptance_rate
from tests.reference.oracles import GF2, GF9, LARGE, LARGE_SQUARED, MODERATE, Z, comb

HALF_EPSILON = Fraction(1, 2**65)


def print_lost_cancellations():
    for t in (25, 100, 400):
        rng = Random(1)
        f, g = comb(t, 200, rng)
        h = Z.product(f, g)
        p = collision_free_prime(len(f) * len(g), max(h), HALF_EPSILON, rng)
        reduced = Z.product(Z.fold(f, p), Z.fold(g, p))
        print(f"t = {t}, p of {p.bit_length()} bits: FG {len(h)}, F_p G_p {len(reduced)}")


def print_dense_length(t=10_000):
    p = collision_free_prime(t, 2**200, HALF_EPSILON, Random(1))
    print(f"t = {t}: dense lengths up to {first_primes(_prime_count(t, 2 * p - 1))[-1]}")


def print_acceptance_rates(trials=10_000):
    for name, (domain, f, g, h) in HARD_PRODUCTS.items():
        wrong = acceptance_rate(domain, f, g, h, trials)
        right = acceptance_rate(domain, f, g, domain.product(f, g), trials)
        print(f"against {name}: wrong {wrong:.2%}, right {right:.2%}")


def seconds_to_multiply(domain, terms, variables, degree, seed):
    rng = Random(seed)
    f, g = (domain.multivariate(rng, terms, variables, degree) for _ in "fg")
    ring = {"characteristic": domain.characteristic, "modulus": domain.modulus}
    start = time.process_time()
    try:
        h = multiply(f, g, **ring, epsilon=2**-64, rng=rng)
    except OutOfReachError:
        return f"refused in {time.process_time() - start:.1f}"
    seconds = time.process_time() - start
    assert h == domain.product(f, g)
    return f"{seconds:.1f}"


def print_reach():
    huge = [(domain, 1, 2**100) for domain in (Z, GF2, GF9, LARGE, LARGE_SQUARED)]
    for domain, variables, degree in [*huge, (Z, 5, 100), (MODERATE, 5, 100)]:
        for terms in (3, 6, 10, 20):
            runs = [
                seconds_to_multiply(domain, terms, variables, degree, seed) for seed in range(3)
            ]
            print(f"{domain}, {variables} variables, {terms} x {terms}:", *runs, flush=True)


if __name__ == "__main__":
    print_lost_cancellations()
    print_dense_length()
    print_acceptance_rates()
    print_reach()
