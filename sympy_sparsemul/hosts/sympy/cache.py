"""SymPy's own cache, so that ``clear_cache`` and its size limit apply to our results too."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

from sympy import cacheit

F = TypeVar("F", bound=Callable[..., Any])


def cached(function: F) -> F:
    return cast(F, cacheit(function))
