"""The stand-ins for SymPy's methods and functions, one file for each operation.

Each makes a cheap test, and calls SymPy's own code unless it can give the same result sooner.
"""

from __future__ import annotations

from collections.abc import Iterator
from importlib import import_module

from ...entry_points import EntryPoint


def _entry_points(*modules: str) -> Iterator[EntryPoint]:
    for name in modules:
        try:
            module = import_module(f"{__name__}.{name}")
        except ImportError as error:
            # A SymPy that has moved what one file needs loses only that file's gain.
            if (error.name or "").partition(".")[0] != "sympy":
                raise
        else:
            yield from [value for value in vars(module).values() if isinstance(value, EntryPoint)]


OPERATORS = (
    *_entry_points("poly_product", "poly_power", "element_product", "element_power"),
    *_entry_points("element_division", "dense_division"),
    *_entry_points("series_product", "series_functions", "series_integral"),
    *_entry_points("element_composition", "dense_composition", "determinant", "resultant"),
    *_entry_points("element_evaluation", "element_scans", "element_from_dict"),
    *_entry_points("dense_conversion", "as_expr"),
)
EXPANSION = (
    *_entry_points("expand", "expand_steps", "order_contains"),
    *_entry_points("dict_from_expr", "composite_domain", "element_from_expr"),
    *_entry_points("cancel", "matrix_determinant"),
)
