"""Putting off Ctrl-C and ``alarm`` while Sage runs code that would swallow them."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from cysignals.signals import python_check_interrupt


@contextmanager
def interrupts_deferred() -> Iterator[Callable[[], None]]:
    """Signals reach their handlers only when the block calls what this gives, and when it ends."""
    if threading.current_thread() is not threading.main_thread():
        yield lambda: None
        return
    # Importing it sets a signal handler, which only the main thread may do.
    from cysignals.pysignals import changesignal

    received: list[int] = []
    handlers = ExitStack()

    def defer() -> None:
        # Unlike signal.signal, changesignal puts Sage's own low-level handlers back.
        for number in (signal.SIGINT, signal.SIGALRM):
            # None is a handler of an embedding program, which Python could not put back.
            if signal.getsignal(number) is not None:
                handlers.enter_context(changesignal(number, lambda n, _: received.append(n)))
        # A signal that Sage noted a moment ago is raised here, where that is safe.
        python_check_interrupt(signal.SIGINT, None)

    def deliver() -> None:
        handlers.close()
        while received:
            signal.raise_signal(received.pop(0))

    def hear() -> None:
        if received:
            deliver()
            defer()

    try:
        defer()
        yield hear
    finally:
        deliver()
