"""What the public functions share: the types of their operands, and their keywords."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from inspect import cleandoc, signature
from typing import Any, NoReturn, TypeAlias, TypeVar

from ..runtime import shown
from ..runtime.settings import DEFAULT, Listener, in_force, resolve

P = TypeVar("P")
"""A polynomial: a dict, a ``SparsePoly``, or one of SymPy, Sage or python-flint."""
Number: TypeAlias = int | Fraction
Function = TypeVar("Function", bound=Callable[..., Any])

_KEYWORDS = {
    "below": "a bound on the total degree of the terms that are kept, or a dict of bounds by "
    "variable or tuple of variables.",
    "ring": "the coefficient ring of dicts, ours or a host's; by default ZZ or QQ, as they need.",
    "method": '"auto", or "classical", "dense", "interpolate" or "reference" to force one.',
    "epsilon": "the bound on the chance of a wrong answer, by default 2**-64; 0 allows no chance.",
    "seed": "an integer that fixes the random choices, or None to draw them from the system.",
    "threads": "how many threads may work, or None for one on each usable core.",
    "max_memory": "the limit in bytes, or None for 90% of what is available.",
    "progress": "True to show a bar, or a callable that gets each update.",
}


def describes_keywords(function: Function) -> Function:
    """Adds a line on each of its keywords to the docstring, for ``help()``."""
    names = signature(function).parameters
    lines = [f":param {name}: {text}" for name, text in _KEYWORDS.items() if name in names]
    function.__doc__ = cleandoc(function.__doc__ or "") + "\n\n" + "\n".join(lines)
    return function


def listed(name: str, operands: Iterable[Any]) -> list[Any]:
    if isinstance(operands, Mapping | str) or not isinstance(operands, Iterable):
        raise TypeError(f"{name} must be a sequence of polynomials, not {shown(operands)}")
    return list(operands)


def paired(fs: Iterable[Any], gs: Iterable[Any]) -> list[list[Any]]:
    first, second = listed("fs", fs), listed("gs", gs)
    if len(first) != len(second):
        raise ValueError(f"fs and gs differ in length: {len(first)} and {len(second)}")
    return [first, second]


@contextmanager
@describes_keywords
def options(
    *,
    method: str = DEFAULT,
    epsilon: float = DEFAULT,
    seed: int | None = DEFAULT,
    threads: int | None = DEFAULT,
    max_memory: int | None = DEFAULT,
    progress: Listener = DEFAULT,
    **unknown: NoReturn,
) -> Iterator[None]:
    """Set defaults for the keywords, in this thread or task, until the block ends.

    >>> import sympy_sparsemul as sm
    >>> with sm.options(method="dense", threads=1):
    ...     sm.explain({0: 1, 1: 1}, {0: 1, 1: -1}).method
    'dense'
    """
    with in_force(resolve(method, epsilon, seed, threads, max_memory, progress, **unknown)):
        yield
