"""``Expr.expand``, which ``expand``, ``expand_mul`` and the like call, as one piece of work."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from sympy import Add, Expr, Mul, Pow

from ....runtime import Run
from ....runtime.settings import current
from ...dispatch import handing_back, unforced_run
from ...entry_points import stands_in_for
from ...expressions import OnlyHostCanExpand
from ..cache import cached
from ..expr.expansion import DEFAULT_HINTS, are_default_hints, expand_in_engine, has_products


@stands_in_for(Expr, "expand")
@cached
def expand(
    self: Any,
    deep: Any = True,
    modulus: Any = None,
    power_base: Any = True,
    power_exp: Any = True,
    mul: Any = True,
    log: Any = True,
    multinomial: Any = True,
    basic: Any = True,
    **hints: Any,
) -> Any:
    named = deep, modulus, power_base, power_exp, mul, log, multinomial, basic
    if deep and mul and multinomial and type(self) in (Add, Mul, Pow) and has_products(self):
        every_hint = dict(zip(DEFAULT_HINTS, named), **hints)
        run = Run(current.get()) if are_default_hints(every_hint) else unforced_run()
        with suppress(OnlyHostCanExpand), run, handing_back(run):
            if (expanded := expand_in_engine(self, every_hint, expand.min_pairs, run)) is not None:
                run.report("done", 1.0)
                return expand.serve(expanded)
    # The result is about to enter SymPy's cache through this function.
    own: Any = expand.original
    return (own.__wrapped__ if hasattr(own, "cache_info") else own)(self, *named, **hints)
