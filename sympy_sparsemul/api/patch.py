"""Switching SymPy's own operators to the engine, and back."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from operator import index

from ..hosts.entry_points import EntryPoint
from ..hosts.patching import Patch

_patch = Patch()


def _request(min_pairs: int | None, expand: bool) -> tuple[Sequence[EntryPoint], int | None]:
    from ..hosts.sympy.patches import EXPANSION, OPERATORS

    if min_pairs is not None:
        try:
            min_pairs = index(min_pairs)
        except TypeError:
            raise TypeError(f"min_pairs must be an integer or None, not {min_pairs!r}") from None
        if min_pairs < 0:
            raise ValueError(f"min_pairs must not be negative, as {min_pairs} is")
    return OPERATORS + EXPANSION if expand else OPERATORS, min_pairs


def install(*, min_pairs: int | None = None, expand: bool = False) -> None:
    """Speed up SymPy's polynomial arithmetic, in every thread. Results stay the same.

    It covers products, division, ``ring_series``, composition, determinants, resultants and
    ``as_expr``. ``expand=True`` adds work on expressions: ``expand``, ``Poly(expr)``, ``cancel``
    and ``Matrix.det``. Work goes to the engine where that is predicted to be quicker or, given
    ``min_pairs``, from that many pairs of terms on. Installing again only changes these settings.

    >>> from sympy import ZZ, ring
    >>> _, x, y, z = ring("x y z", ZZ)
    >>> install()
    >>> len((1 + x + y + z) ** 20 * (1 - x + y - z) ** 20)
    6181
    >>> uninstall()
    """
    _patch.install(*_request(min_pairs, expand))


def uninstall() -> None:
    """Put SymPy's own methods back, also inside a ``patched`` block.

    >>> from sympy import Poly
    >>> own = Poly.mul
    >>> install()
    >>> uninstall()
    >>> Poly.mul is own
    True
    """
    _patch.uninstall(end_blocks=True)


@contextmanager
def patched(*, min_pairs: int | None = None, expand: bool = False) -> Iterator[None]:
    """``install`` until the block ends. Blocks nest.

    >>> import sympy
    >>> x, y = sympy.symbols("x y")
    >>> with patched(expand=True):
    ...     len(sympy.expand((1 + x + y) ** 50).args)
    1326
    """
    with _patch.block(*_request(min_pairs, expand)):
        yield


def load_ipython_extension(shell: object) -> None:
    """Called by ``%load_ext sympy_sparsemul``."""
    install()


def unload_ipython_extension(shell: object) -> None:
    """Called by ``%unload_ext sympy_sparsemul``."""
    uninstall()
