"""The C++ loops. Their signatures are in ``__init__.pyi``."""

import os

try:
    import _sympy_sparsemul_kernels as _native
    from _sympy_sparsemul_kernels import *  # noqa: F403
except ModuleNotFoundError as error:
    raise ImportError(
        "the kernels of sympy-sparsemul are not built: run `pip install .` in its checkout"
    ) from error

if _forced := os.environ.get("SPARSEMUL_TARGET"):
    if _forced not in _native.targets():
        raise ImportError(
            f"SPARSEMUL_TARGET is {_forced!r}, but this processor supports {_native.targets()}"
        )
    _native.set_target(_forced)
