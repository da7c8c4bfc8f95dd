"""``Expr.expand``, which ``sympy.expand`` calls."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from sympy import Add, Expr, Mul, Pow

from ....runtime import Run
from ....runtime.settings import current
from ...dispatch import handing_back
from ...expressions import OnlyHostCanExpand
from ...patching import stands_in_for
from ..expr.expansion import are_default_hints, expand_in_engine


@stands_in_for(Expr, "expand")
def expand(self: Any, *arguments: Any, **hints: Any) -> Any:
    if type(self) in (Add, Mul, Pow) and not arguments and are_default_hints(hints):
        with suppress(OnlyHostCanExpand), Run(current.get()) as run, handing_back(run):
            if (expanded := expand_in_engine(self, expand.min_pairs, run)) is not None:
                run.report("done", 1.0)
                return expanded
    return expand.original(self, *arguments, **hints)
