"""How soon an interrupt lands is measured by ``python -m benchmarks.interrupts``."""

import sys

import pytest
from jupyter_client.manager import start_new_kernel

from tests.safety.programs import ROOT, output_of, source

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")]

# Far more work than the wait before the signal, whatever the machine.
ENDLESS = """
    operands = {
        "classical": lambda: workloads.telescope(300_000),
        "dense": lambda: workloads.scattered(100, 22),
        "interpolate": lambda: workloads.scattered(1500, 100),
        "reference": lambda: workloads.scattered(5, 100),
    }
    def endless(f, g, method):
        while True:
            sm.mul(f, g, method=method, threads=2)
"""


@pytest.mark.parametrize("method", ["classical", "dense", "interpolate", "reference"])
def test_an_interrupt_leaves_no_thread_and_no_memory(method):
    assert output_of(
        ENDLESS
        + f"""
    f, g = map(sm.SparsePoly, operands[{method!r}]())
    still_works()
    threads, memory = status("Threads"), status("VmRSS")
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    for delay in (0.05, 0.2, 0.5):
        try:
            signal.setitimer(signal.ITIMER_REAL, delay)
            endless(f, g, {method!r})
        except KeyboardInterrupt:
            pass
        print(status("Threads") - threads, status("VmRSS") - memory < 30_000)
    print(still_works())
    """
    ) == ["0 True"] * 3 + ["True"]


def test_an_interrupt_reaches_what_reduces_to_products():
    assert output_of(
        """
    x, y, z = sm.gens("x y z")
    f, g = map(sm.SparsePoly, workloads.simplex(3, 24, 8))
    rows, h = workloads.full_matrix(30, 6, 1), sm.SparsePoly(workloads.simplex(1, 10**5, 20)[0])
    calls = [
        lambda: sm.det(rows, method="interpolate", threads=2),
        lambda: sm.resultant(f, g, 0, method="dense", threads=2),
        lambda: sm.compose(f, [g, g, g], method="classical", threads=2),
        lambda: sm.exquo(h * h, h, method="classical", threads=2),
        lambda: (x**10**8 - 1) / (x - 1),
    ]
    threads = status("Threads")
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    for call in calls:
        try:
            signal.setitimer(signal.ITIMER_REAL, 0.4)
            while True:
                call()
        except KeyboardInterrupt:
            print(status("Threads") - threads)
    print(still_works())
    """
    ) == ["0"] * 5 + ["True"]


def test_an_interrupt_reaches_a_native_loop():
    assert output_of(
        """
    import numpy as np
    f = sm.SparsePoly.from_arrays(np.arange(10**6), np.arange(10**6))
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    try:
        sm.add_all([f] * 10**6)
    except KeyboardInterrupt:
        print((f + f)[5], still_works())
    """
    ) == ["10 True"]


def test_an_interrupt_in_a_notebook_kernel():
    manager, client = start_new_kernel(cwd=str(ROOT))
    try:

        def run(code, **options):
            return client.execute_interactive(code, timeout=120, **options)["content"]

        def interrupt_on_output(message):
            if message["msg_type"] == "stream":
                manager.interrupt_kernel()

        assert run(source(ENDLESS))["status"] == "ok"
        for method in ("classical", "dense", "interpolate"):
            assert run(f"f, g = map(sm.SparsePoly, operands[{method!r}]())")["status"] == "ok"
            code = "threading.Timer(0.3, lambda: print('go', flush=True)).start()\n"
            code += f"endless(f, g, {method!r})"
            reply = run(code, output_hook=interrupt_on_output, stop_on_error=False)
            assert reply["ename"] == "KeyboardInterrupt"
            assert run("assert still_works()")["status"] == "ok"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_exit_while_a_daemon_thread_multiplies():
    assert output_of(
        ENDLESS
        + """
    f, g = map(sm.SparsePoly, operands["classical"]())
    threading.Thread(target=endless, args=(f, g, "classical"), daemon=True).start()
    time.sleep(0.3)
    class SlowExit:
        def __del__(self, sleep=time.sleep):
            sleep(0.3)
    keep = SlowExit()
    print("leaving")
    """
    ) == ["leaving"]
