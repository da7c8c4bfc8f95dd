"""Remembering facts about parents.

Parents can compare equal and still store their elements differently, so they are told apart by
identity. An entry keeps its parents alive, which keeps their ids from being reused.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

Value = TypeVar("Value")

_MOST_ENTRIES = 128


def cached_by_identity(function: Callable[[Any], Value]) -> Callable[[Any], Value]:
    entries: dict[int, tuple[Any, Value]] = {}

    def cached(parent: Any) -> Value:
        entry = entries.get(id(parent))
        if entry is None:
            if len(entries) >= _MOST_ENTRIES:
                entries.clear()
            entry = entries[id(parent)] = parent, function(parent)
        return entry[1]

    return cached
