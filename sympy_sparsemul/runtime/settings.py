"""The keywords that every operation takes, and their defaults in the current context."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from operator import index
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict, TypeVar, cast

from .progress import Progress

if TYPE_CHECKING:
    from typing_extensions import Unpack

T = TypeVar("T")

METHODS = ("auto", "classical", "dense", "interpolate", "reference")


class Keywords(TypedDict, total=False):
    method: str
    epsilon: float
    seed: int | None
    threads: int | None
    max_memory: int | None
    progress: bool | Callable[[Progress], object] | None


class Settings(NamedTuple):
    method: str = "auto"
    epsilon: float = 2.0**-64
    seed: int | None = None
    threads: int | None = None
    max_memory: int | None = None
    progress: bool | Callable[[Progress], object] | None = None


DEFAULTS = Settings()
current: ContextVar[Settings] = ContextVar("sympy_sparsemul.settings", default=DEFAULTS)


def _method(value: Any) -> str:
    if not isinstance(value, str) or value not in METHODS:
        raise ValueError(f"unknown method {value!r}: choose from {', '.join(METHODS)}")
    return value


def _epsilon(value: Any) -> float:
    if not isinstance(value, Real) and not (
        hasattr(value, "__float__") and hasattr(value, "__lt__")
    ):
        raise TypeError(f"epsilon must be a real number, not {value!r}")
    if not 0 <= value < 1:
        raise ValueError(f"epsilon must lie in [0, 1), not be {value!r}")
    # A bound too small for a float becomes 0, which is stricter.
    return min(float(value), 1 - 2.0**-53)


def _optional_integer(name: str, least: int | None) -> Callable[[Any], int | None]:
    def check(value: Any) -> int | None:
        if value is None:
            return None
        try:
            rounded = name == "max_memory" and isinstance(value, Real)
            number = int(cast(float, value)) if rounded else index(value)
        except (TypeError, ValueError, OverflowError):
            raise TypeError(f"{name} must be an integer or None, not {value!r}") from None
        if least is not None and number < least:
            raise ValueError(f"{name} must be at least {least}, not {number}")
        return number

    return check


def _progress(value: Any) -> Any:
    if not (value is None or isinstance(value, bool) or callable(value)):
        raise TypeError(f"progress must be True, None or a callable, not {value!r}")
    return value


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "method": _method,
    "epsilon": _epsilon,
    "seed": _optional_integer("seed", None),
    "threads": _optional_integer("threads", 1),
    "max_memory": _optional_integer("max_memory", 1),
    "progress": _progress,
}


def resolve(keywords: Mapping[str, Any]) -> Settings:
    """The current defaults, overridden by checked keywords."""
    settings = current.get()
    if not keywords:
        return settings
    for name in keywords:
        if name not in _CHECKS:
            raise TypeError(f"unknown keyword {name!r}: the options are {', '.join(_CHECKS)}")
    return settings._replace(**{name: _CHECKS[name](value) for name, value in keywords.items()})


def call_with(settings: Settings, function: Callable[..., T], *arguments: Any) -> T:
    """Makes a call's settings current, for the adapters to read."""
    token = current.set(settings)
    try:
        return function(*arguments)
    finally:
        current.reset(token)


@contextmanager
def options(**keywords: Unpack[Keywords]) -> Iterator[None]:
    """Set defaults for the keywords, in this thread or task, until the block ends.

    >>> import sympy_sparsemul as sm
    >>> with sm.options(method="dense", threads=1):
    ...     sm.explain({0: 1, 1: 1}, {0: 1, 1: -1}).method
    'dense'
    """
    token = current.set(resolve(keywords))
    try:
        yield
    finally:
        current.reset(token)
