"""The first call of a process, made from a worker thread."""

import pytest

from tests.sage_host.processes import python_output
from tests.sage_host.session import PRELUDE

IN_A_WORKER = """
from concurrent.futures import ThreadPoolExecutor
import sage_interface as si, sympy_sparsemul as sm
try:
    print(ThreadPoolExecutor(1).submit(lambda: {call}).result())
except ImportError as error:
    print(error)
"""


@pytest.mark.parametrize(
    ("setup", "call"),
    [
        ("x, y = ZZ['x, y'].gens()", "si.mul(x + 1, x - 1, method='dense')"),
        ("x = ZZ['x'].gen()", "sm.dot([x + 1], [x - 1])"),
        ("x = SR.var('x')", "si.expand((x + 1) * (x - 1), method='dense')"),
        ("x = PolynomialRing(ZZ, 'x', sparse=True).gen()", "si.install() or (x + 1) * (x - 1)"),
    ],
)
def test_it_works(setup, call):
    assert python_output(PRELUDE + setup + IN_A_WORKER.format(call=call)) == "x^2 - 1\n"


def test_without_sage_imported_it_says_what_to_do():
    program = IN_A_WORKER.format(call="si.install()") + "si.install()"
    assert "import it there first" in python_output(program)
