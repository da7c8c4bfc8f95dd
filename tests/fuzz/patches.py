"""Random calls that reach each patched entry point, against unpatched SymPy."""

from random import Random

from sympy.core.cache import clear_cache

import sympy_sparsemul as sm
from tests.drop_in import expression_calls, ring_calls
from tests.hosts.domains import anatomy

KINDS = ring_calls.KINDS | expression_calls.KINDS
"""By name: what draws the calls, and the entry points that they must reach."""


def outcome(call):
    clear_cache()
    try:
        return anatomy(call())
    except Exception as error:
        return "raised", type(error), str(error)


def check_kind(kind, number):
    draw = KINDS[kind][0]
    expected = list(map(outcome, draw(Random(number))))
    for min_pairs in (0, None):
        with sm.patched(min_pairs=min_pairs, expand=True):
            # A method that was bound before the patch would be SymPy's own.
            for at, call in enumerate(draw(Random(number))):
                assert outcome(call) == expected[at], f"{kind} {number}: call {at}, {min_pairs=}"


def check_patches(number):
    kind = list(KINDS)[number % len(KINDS)]
    check_kind(kind, number)
    return (kind,)
