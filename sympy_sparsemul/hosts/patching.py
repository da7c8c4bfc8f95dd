"""The requests to patch a host, and which of them is in force."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from threading import RLock
from typing import Any

from .entry_points import EntryPoint

_INSTALLED = object()

_lock = RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


class Patch:
    """The requests to patch one host. The newest is in force, so blocks may end in any order."""

    def __init__(self) -> None:
        self._requests: dict[object, tuple[Sequence[EntryPoint], int | None]] = {}
        self._in_place: set[EntryPoint] = set()

    def install(self, entry_points: Sequence[EntryPoint], min_pairs: int | None = None) -> None:
        self._change([_INSTALLED], {_INSTALLED: (entry_points, min_pairs)})

    def uninstall(self, *, end_blocks: bool) -> None:
        with _lock:
            self._change(list(self._requests) if end_blocks else [_INSTALLED], {})

    @contextmanager
    def block(
        self, entry_points: Sequence[EntryPoint], min_pairs: int | None = None
    ) -> Iterator[None]:
        holder = object()
        try:
            self._change([], {holder: (entry_points, min_pairs)})
            yield
        finally:
            self._change([holder], {})

    def _change(self, ended: list[object], begun: dict[object, Any]) -> None:
        with _lock:
            self._requests = {k: v for k, v in self._requests.items() if k not in ended} | begun
            wanted, min_pairs = next(reversed(self._requests.values()), ((), None))
            for entry_point in self._in_place.difference(wanted):
                entry_point.take_out()
                self._in_place.remove(entry_point)
            for entry_point in wanted:
                entry_point.min_pairs = min_pairs
                if entry_point not in self._in_place and entry_point.put_in():
                    self._in_place.add(entry_point)
