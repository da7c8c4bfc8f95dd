"""Switching SymPy's own operators to the engine, and back."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from operator import index
from threading import RLock
from typing import Any, NamedTuple


class _Request(NamedTuple):
    min_pairs: int | None
    expand: bool


_lock = RLock()
# By owner, oldest first. The newest is in force, so blocks may overlap in any order across threads.
_requests: dict[object, _Request] = {}
_originals: dict[tuple[type, str], Any] = {}
_INSTALLED = object()

if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


def _checked(min_pairs: int | None, expand: bool) -> _Request:
    if min_pairs is not None:
        try:
            min_pairs = index(min_pairs)
        except TypeError:
            raise TypeError(f"min_pairs must be an integer or None, not {min_pairs!r}") from None
        if min_pairs < 0:
            raise ValueError(f"min_pairs must not be negative, as {min_pairs} is")
    return _Request(min_pairs, bool(expand))


def _update(owner: object, request: _Request | None) -> None:
    from ..hosts.sympy.patches import replacements

    with _lock:
        _requests.pop(owner, None)
        if request:
            _requests[owner] = request
        wanted = replacements(*next(reversed(_requests.values()))) if _requests else {}
        for (host, name), replace in wanted.items():
            setattr(host, name, replace(_originals.setdefault((host, name), vars(host)[name])))
        for host, name in _originals.keys() - wanted.keys():
            setattr(host, name, _originals.pop((host, name)))


def install(*, min_pairs: int | None = None, expand: bool = False) -> None:
    """Speed up the products and powers of ``Poly`` and ``PolyElement``, in every thread.

    A product goes to the engine where that is predicted to be quicker or, given ``min_pairs``,
    whenever it has that many pairs of terms. ``expand=True`` also covers ``sympy.expand`` and
    ``Expr.expand``. Installing again only changes these two settings.

    >>> from sympy import ZZ, ring
    >>> _, x, y, z = ring("x y z", ZZ)
    >>> install()
    >>> len((1 + x + y + z) ** 20 * (1 - x + y - z) ** 20)
    6181
    >>> uninstall()
    """
    _update(_INSTALLED, _checked(min_pairs, expand))


def uninstall() -> None:
    """Put SymPy's own methods back, also inside a ``patched`` block.

    >>> from sympy import Poly
    >>> own = Poly.mul
    >>> install()
    >>> uninstall()
    >>> Poly.mul is own
    True
    """
    with _lock:
        _requests.clear()
        while _originals:
            (host, name), original = _originals.popitem()
            setattr(host, name, original)


@contextmanager
def patched(*, min_pairs: int | None = None, expand: bool = False) -> Iterator[None]:
    """``install`` until the block ends. Blocks nest.

    >>> import sympy
    >>> x, y = sympy.symbols("x y")
    >>> with patched(expand=True):
    ...     len(sympy.expand((1 + x + y) ** 50).args)
    1326
    """
    owner, request = object(), _checked(min_pairs, expand)
    try:
        _update(owner, request)
        yield
    finally:
        _update(owner, None)


def load_ipython_extension(shell: object) -> None:
    """Called by ``%load_ext sympy_sparsemul``."""
    install()


def unload_ipython_extension(shell: object) -> None:
    """Called by ``%unload_ext sympy_sparsemul``."""
    uninstall()
