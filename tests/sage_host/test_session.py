"""Whole Sage processes: the preparser, the extension, Ctrl-C and Sage's own doctests."""

import re
import signal
import subprocess
import sys
import threading
import time
from importlib import import_module

import pytest

from tests.sage_host.processes import environment, python_output, run
from tests.sage_host.session import PRELUDE

TYPED = """
import sympy_sparsemul as sm
from sage_interface import expand, mul, power, verify

R.<t> = PolynomialRing(ZZ, sparse=True)
f = t^(10^20)
print("=>", mul(f + 1, f - 1, method="interpolate", epsilon=1e-30, seed=7, threads=2))
K.<a> = GF(3^2)
S.<x, y> = K[]
print("=>", power(x + a*y, 9, max_memory=10^9), verify(x, y, x*y, epsilon=2^-100))
print("=>", sm.mul({2^70: 3, 0: 1}, {1: 4}) == {2^70 + 1: 12, 1: 4})
u, v = SR.var("u, v")
print("=>", expand((u + v/2)^2, method="classical"))

def square():
    updates = []
    with sm.options(progress=updates.append):
        print("=>", ((1 + t)^100)[50] == binomial(100, 50), bool(updates))

%load_ext sage_interface
square()
%unload_ext sage_interface
square()
"""


def test_the_preparser_and_the_extension_at_sages_prompt(tmp_path):
    done = run("sage", "-q", "--simple-prompt", stdin=PRELUDE + TYPED, DOT_SAGE=str(tmp_path))
    assert re.findall(r"=> (.*)", done.stdout) == [
        "t^200000000000000000000 - 1",
        "x^9 + a*y^9 True",
        "True",
        "u^2 + u*v + 1/4*v^2",
        "True True",
        "True False",
    ], done.stdout + done.stderr


def test_install_before_anything_of_sage_is_imported():
    code = "import sage_interface\nsage_interface.install()\n" + PRELUDE
    code += "print(((PolynomialRing(ZZ, 'x', sparse=True).gen() + 1)**100)[2])"
    assert python_output(code) == "4950\n"


# Each product is repeated until the signal comes, so no test depends on how long one takes.
INTERRUPTED = """
import sys
import sympy_sparsemul as sm
from benchmarks import workloads
from sage_interface import mul

ring = PolynomialRing(ZZ, "x", sparse=True)

def sparse(pair):
    return [ring({e: c for (e,), c in terms.items()}) for terms in pair]

def building():
    field = GF(3**13, "a")
    x, y = field["x, y"].gens()
    terms = {(i, i): (1, 2, i) for i in range(4000)}
    packed = sm.SparsePoly(terms, sm.SparsePoly.from_host(x).ring)
    expected = packed.to_host(x)
    print("running", flush=True)
    while True:
        assert packed.to_host(x) == expected

operands = {
    "auto": lambda: sparse(workloads.comb(6000, 200)),
    "classical": lambda: sparse(workloads.telescope(40_000)),
    "dense": lambda: sparse(workloads.telescope(2000)),
    "interpolate": lambda: sparse(workloads.lattice(26, 100)),
    "reference": lambda: sparse(workloads.comb(100, 60)),
}
for line in sys.stdin:
    method = line.strip()
    try:
        if method == "building":
            building()
        f, g = operands[method]()
        print("running", flush=True)
        while True:
            mul(f, g, method=method, threads=2)
    except KeyboardInterrupt as error:
        # As at a prompt. Freeing PARI's objects inside cysignals repeats the next signal.
        sys.last_value = error
        print("stopped", flush=True)
    x = ring.gen()
    print(mul(x + 1, x - 1, method="auto" if method == "building" else method), flush=True)
"""


@pytest.fixture(scope="module")
def worker():
    with subprocess.Popen(
        [sys.executable, "-c", PRELUDE + INTERRUPTED],
        env=environment(),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as process:
        yield process
        process.kill()


def interrupt(worker, work, delay):
    watchdog = threading.Timer(300, worker.kill)
    watchdog.start()
    try:
        print(work, file=worker.stdin, flush=True)
        assert worker.stdout.readline() == "running\n"
        time.sleep(delay)
        worker.send_signal(signal.SIGINT)
        assert worker.stdout.readline() == "stopped\n", worker.communicate()[0]
        assert worker.stdout.readline() == "x^2 - 1\n"
    finally:
        watchdog.cancel()


@pytest.mark.parametrize("method", ["auto", "classical", "dense", "interpolate", "reference"])
def test_ctrl_c_stops_each_method_and_the_next_product_works(worker, method):
    interrupt(worker, method, 0.3)


def test_ctrl_c_while_singular_takes_in_coefficients(worker):
    for delay in (0.02, 0.05, 0.08, 0.11):
        interrupt(worker, "building", delay)


ENVIRONMENTS = {
    "plain": "",
    "installed": "import sage_interface as _plug_in\n_plug_in.install()\n",
    # The doctests' products are so small that only a forced method sends them to the engine.
    "forced": (
        "import sage_interface as _plug_in, sympy_sparsemul as _sm\n_plug_in.install()\n"
        "_forced = _sm.options(method='interpolate')\n_forced.__enter__()\n"
    ),
}


def doctest_outcome(folder, name):
    """How many examples Sage's doctest runner ran in each file, and those that failed."""
    (folder / f"environment_{name}.py").write_text(PRELUDE + ENVIRONMENTS[name])
    options = f"--environment=environment_{name}", "--random-seed=1", "--warn-long=0", "--serial"
    sources = [
        import_module(f"sage.rings.polynomial.{module}").__file__
        for module in ("polynomial_element_generic", "multi_polynomial_element")
    ]
    command = sys.executable, "-m", "sage.doctest", *options, *sources
    output = run(*command, cwd=folder, DOT_SAGE=str(folder / "dot")).stdout
    counts = list(map(int, re.findall(r"\[(\d+) tests", output)))
    assert len(counts) == 2 and min(counts) > 100, output
    return counts, re.findall(r'^File ".*", line \d+, in sage\..*', output, re.M)


@pytest.mark.parametrize("name", ["installed", "forced"])
def test_sages_doctests_of_the_patched_classes(name, tmp_path):
    counts, failures = doctest_outcome(tmp_path, name)
    # Some fail in a partial installation of Sage, with or without the patch.
    assert not failures or (counts, failures) == doctest_outcome(tmp_path, "plain")
