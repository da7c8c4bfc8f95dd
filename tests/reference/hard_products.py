"""Wrong products (F, G, H) built against each random choice of VerifySP at epsilon = 1/4."""

import math
from random import Random

import sympy

from sympy_sparsemul.reference import verify_product
from tests.reference.oracles import GF2, GF8, LARGE, Domain, Z

EPSILON = 1 / 4


def multiple_of_the_likely_primes(scale, bits=600):
    """M, with as many prime factors as fit in the range from scale * ln(M) upward."""
    prime, multiple = math.ceil(scale * bits * math.log(2)), 1
    while multiple.bit_length() < bits:
        prime = sympy.nextprime(prime)
        multiple *= prime
    return multiple // prime


def moved_term(domain, m):
    """FG - H = 1 - X^m: zero modulo X^p - 1 when p divides m, and zero at m-th roots of unity."""
    return domain, *map(domain.embed, ({m + 1: 1, 0: 1}, {0: 1}, {m + 1: 1, m: 1}))


def altered_coefficient(m):
    """FG - H = -m: zero modulo q when q divides m."""
    return Z, {1: 1, 0: 1}, {0: 1}, {1: 1, 0: 1 + m}


_AGAINST_P = multiple_of_the_likely_primes(scale=4 * 20 / (3 * EPSILON))
_AGAINST_Q = multiple_of_the_likely_primes(scale=26 / (3 * EPSILON))

HARD_PRODUCTS = {
    "p over Z": moved_term(Z, _AGAINST_P),
    "p over GF(2^127 - 1)": moved_term(LARGE, _AGAINST_P),
    "q over Z": altered_coefficient(_AGAINST_Q),
    "point over GF(883)": moved_term(Domain(883), 98),  # 98 divides 883 - 1
    "point over GF(2)": moved_term(GF2, 93),  # 93 divides 2^10 - 1
    "point over GF(8)": moved_term(GF8, 93),
}


def acceptance_rate(domain, f, g, h, trials):
    accepted = sum(
        verify_product(f, g, h, ring=domain.ring, epsilon=EPSILON, rng=Random(seed))
        for seed in range(trials)
    )
    return accepted / trials
