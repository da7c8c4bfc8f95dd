"""Under a tight limit the only outcomes are the right result and a ``MemoryError``."""

import sys

import pytest

from tests.safety.programs import output_of

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="sets RLIMIT_AS"),
]

SETUP = """
import random, resource
from fractions import Fraction
from tests.oracles import plain_dot, plain_mul
S, rng = sm.SparsePoly, random.Random(1)

def long_fractions(count, bits=60):
    return {k: Fraction(rng.getrandbits(16_000), rng.getrandbits(bits) | 1) for k in range(count)}

def spread(count):
    return {3000 * j: j + 1 for j in range(count)}

def limit_to(megabytes):
    resource.setrlimit(resource.RLIMIT_AS, (1024 * status("VmSize") + int(megabytes * 2**20), -1))
"""

# Each defines the call, and the value that it must give.
CALLS = {
    "boxed product": """
f, g = long_fractions(150, 1500), spread(30)
call, expected = lambda f=S(f), g=S(g): f * g, plain_mul(f, g)""",
    "boxing": """
f = long_fractions(1000, 3000)
call, expected = lambda: S(f), f""",
    "boxed sum": """
f = long_fractions(1000, 900)
call, expected = lambda f=S(f): f - (-f), {k: 2 * c for k, c in f.items()}""",
    "long denominator": """
f = {k: Fraction(k + 1, 3**20_000) for k in range(500)}
g = {k: Fraction(1, rng.getrandbits(60) | 1) for k in range(500)}
call, expected = lambda f=S(f), g=S(g): f + g, plain_dot([f, g], [{0: 1}] * 2)""",
    "flat operators": """
f = {k * k: k + 1 for k in range(100_000)}
g = plain_mul(f, {0: Fraction(2, 3), 1: 5})
call, expected = lambda f=S(f): f / 3 + f * {0: Fraction(1, 3), 1: 5}, g""",
    "a value": """
call, expected = lambda f=S({10**7: 1, 0: 1}): f(4), (1 << 2 * 10**7) + 1""",
    "unpickling": """
import pickle
f = long_fractions(1000, 3000)
call, expected = lambda data=pickle.dumps(S(f)): pickle.loads(data), f""",
    "long integers": """
f, g = ({k: rng.getrandbits(700_000) for k in (0, 1, 5)} for _ in "fg")
call, expected = lambda f=S(f), g=S(g): sm.mul(f, g, method="classical"), plain_mul(f, g)""",
    "into SymPy": """
import sympy
ring = sympy.ring("x", sympy.QQ)[0]
f = ring({(k,): sympy.QQ(k + 1, 3**10_000) for k in range(60)})
g = ring({(k,): c for k, c in spread(40).items()})
call, expected = lambda: sm.dot([f], [g]), f * g""",
    "into FLINT": """
import flint
f = {k: Fraction(1, rng.getrandbits(60) | 1) for k in range(700)}
context = flint.fmpq_mpoly_ctx.get(("x",))
like = context.from_dict({(k,): flint.fmpq(1, c.denominator) for k, c in f.items()})
call, expected = lambda f=S(f), zero=like - like: f.to_host(zero), like""",
    "a quotient": """
f, g = ({k: rng.getrandbits(100_000) for k in (0, 1, 5)} for _ in "fg")
call, expected = lambda h=S(plain_mul(f, g)), g=S(g): h / g, f""",
    "a determinant": """
f, g = ({k: Fraction(rng.getrandbits(3000), 3**2000) for k in range(20)} for _ in "fg")
expected = plain_dot([f, g], [f, {k: -c for k, c in g.items()}])
call = lambda f=S(f), g=S(g): sm.det([[f, g], [g, f]], method="interpolate")""",
    "verify": """
f, g = long_fractions(150, 1500), spread(30)
call, expected = lambda f=S(f), g=S(g), h=S(plain_mul(f, g)): sm.verify(f, g, h), True""",
}

SWEEP = """
for megabytes in [1.3**k / 8 for k in range(40)]:
    if not (child := os.fork()):
        # The allocator's free lists would hide the limit, so they are used up first.
        room, ballast = 1024 * status("VmSize"), [None] * 200_000
        resource.setrlimit(resource.RLIMIT_AS, (room, -1))
        try:
            for at in range(len(ballast)):
                ballast[at] = bytes(2000)
        except MemoryError:
            resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
        limit_to(megabytes)
        try:
            result = call()
        except MemoryError:
            os._exit(2)
        resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
        os._exit(0 if result == expected else 3)
    outcome = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    print({0: "right", 2: "refused"}.get(outcome, f"{outcome} at {megabytes} MB"))
    if not outcome:
        break
"""


@pytest.mark.parametrize("name", CALLS)
def test_a_rising_limit(name):
    *before, last = output_of(SETUP + CALLS[name] + SWEEP)
    assert (set(before), last) == ({"refused"}, "right")


def test_boxed_coefficients_count_at_their_length():
    assert output_of(
        SETUP
        + """
f = S(long_fractions(3000))
limit_to(900)
before = status("VmRSS")
for terms, max_memory in (400, None), (130, 200_000_000), (20, 200_000_000):
    try:
        print(len(sm.mul(f, spread(terms), max_memory=max_memory)))
    except sm.TooLargeError:
        print("refused")
print(status("VmHWM") - before < 200_000)
"""
    ) == ["refused", "refused", "60000", "True"]


def test_the_patch_hands_back_what_sympy_can_hold():
    assert output_of(
        SETUP
        + """
import sympy
# With a negative power, the engine allows for every symbol in every term.
expr = (sympy.Add(*sympy.symbols("s:199")) + 1 / sympy.Symbol("y")) ** 2
sm.install(expand=True)
limit_to(105)
try:
    sm.expand(expr)
except MemoryError:
    print("refused")
print(len(sympy.expand(expr).args))
linear = sympy.Poly(sum(sympy.symbols("s:2")))
for hopeless in (lambda: sympy.expand(expr**500), lambda: linear**10**12):
    try:
        hopeless()
    except sm.TooLargeError:
        print("refused")
"""
    ) == ["refused", str(200 * 201 // 2), "refused", "refused"]
