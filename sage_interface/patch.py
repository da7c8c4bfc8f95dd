"""Switching the patch of ``*`` and ``**`` on and off. Only Python classes can take it."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .requirement import require_sage

_INHERITED = object()

_lock = threading.RLock()
_originals: dict[tuple[type, str], Any] = {}
# Those who want the patch on: install(), and each patched() block that is open.
_holders: set[object] = set()


def _hold(holder: object) -> None:
    require_sage()
    from .operators import replacements

    with _lock:
        if not _holders:
            for (kind, name), replacement in replacements().items():
                _originals[kind, name] = vars(kind).get(name, _INHERITED)
                setattr(kind, name, replacement)
        _holders.add(holder)


def _release(holder: object) -> None:
    with _lock:
        _holders.discard(holder)
        while _originals and not _holders:
            (kind, name), original = _originals.popitem()
            if original is _INHERITED:
                delattr(kind, name)
            else:
                setattr(kind, name, original)


def install() -> None:
    """Speed up ``*`` and ``**`` in sparse univariate and generic multivariate rings.

    >>> x = PolynomialRing(ZZ, "x", sparse=True).gen()
    >>> install()
    >>> ((1 + x**(10**30))**100).number_of_terms()
    101
    >>> uninstall()
    """
    _hold(install)


def uninstall() -> None:
    """Undo ``install``, if it was called. A ``patched`` block that is open keeps the patch.

    >>> install()
    >>> uninstall()
    """
    _release(install)


@contextmanager
def patched() -> Iterator[None]:
    """``install`` for the length of a block. The patch is seen by all threads.

    >>> x, y = PolynomialRing(QQ, "x, y", implementation="generic").gens()
    >>> with patched():
    ...     (x + y) * (x - y)
    x^2 - y^2
    """
    holder = object()
    _hold(holder)
    try:
        yield
    finally:
        _release(holder)


def load_ipython_extension(shell: object) -> None:
    """For ``%load_ext sage_interface``."""
    install()


def unload_ipython_extension(shell: object) -> None:
    """For ``%unload_ext sage_interface``."""
    uninstall()
