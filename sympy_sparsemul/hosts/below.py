"""The keyword ``below``: checking it, and finding its variables among the operands'."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import index
from typing import Any, NamedTuple, TypeAlias

from ..engine.window import Window
from ..runtime import shown

Below: TypeAlias = int | Mapping[Any, int] | None


class Limit(NamedTuple):
    variables: tuple[Any, ...] | None
    """As the user gave them. None stands for all."""
    below: int


def read_below(below: Below) -> tuple[Limit, ...]:
    if below is None:
        return ()
    # A polynomial is a mapping too.
    if not isinstance(below, Mapping) or hasattr(below, "ring"):
        return (Limit(None, _bound(below, "an integer, or a dict from variables to integers")),)
    return tuple(
        Limit(tuple(key) if isinstance(key, tuple | frozenset) else (key,), _bound(n, "an integer"))
        for key, n in below.items()
    )


def _bound(value: Any, what: str) -> int:
    try:
        if not isinstance(value, bool):
            return index(value)
    except TypeError:
        pass
    raise TypeError(
        f"a bound in below= must be {what}, not the {type(value).__name__} {shown(value)}"
    )


def resolved(
    limits: Sequence[Limit], everything: Callable[[], Iterable[Any]], find: Callable[[Any], Any]
) -> list[tuple[list[Any], int]]:
    """Each limit with its variables in the form that ``find`` gives."""
    groups = []
    for variables, below in limits:
        found = list(everything() if variables is None else map(find, variables))
        if len(set(found)) < len(found):
            raise ValueError(f"a group in below= has a variable twice: {shown(variables)}")
        groups.append((found, below))
    return groups


def window_of(groups: Sequence[tuple[list[int], int]]) -> Window | None:
    """From groups of positions."""
    gradings = tuple([dict.fromkeys(positions, 1) for positions, _ in groups])
    return Window(gradings, tuple([below for _, below in groups])) if groups else None


def is_kept(groups: Sequence[tuple[list[Any], int]], exponent_of: Callable[[Any], Any]) -> bool:
    return all(sum(map(exponent_of, variables)) < below for variables, below in groups)
