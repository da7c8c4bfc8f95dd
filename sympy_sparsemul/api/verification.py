"""Checking a claimed product."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NoReturn

from ..engine.operations.is_product import is_kept_part, is_product
from ..hosts.adapter import Converted, HostOnly, Operands
from ..hosts.below import Below
from ..hosts.dispatch import Operation, dispatch, sum_in_host
from ..rings import Ring
from ..runtime import Run
from ..runtime.settings import DEFAULT, Listener, resolve
from .arguments import Number, P, describes_keywords, paired


@describes_keywords
def verify(
    f: P | Number,
    g: P | Number,
    h: P | Number,
    *,
    below: Below = None,
    ring: Ring | None = None,
    method: str = DEFAULT,
    epsilon: float = DEFAULT,
    seed: int | None = DEFAULT,
    threads: int | None = DEFAULT,
    max_memory: int | None = DEFAULT,
    progress: Listener = DEFAULT,
    **unknown: NoReturn,
) -> bool:
    """Is ``f * g == h``? False is certain; True is wrong with chance at most ``epsilon``.

    >>> verify({1: 1, 0: 1}, {1: 1, 0: -1}, {2: 1, 0: -1})
    True
    """
    run = Run(resolve(method, epsilon, seed, threads, max_memory, progress, **unknown))
    return bool(dispatch(_VERIFY, Operands([[f], [g]], claimed=[h]).truncated(below), ring, run))


@describes_keywords
def verify_dot(
    fs: Iterable[P | Number],
    gs: Iterable[P | Number],
    h: P | Number,
    *,
    below: Below = None,
    ring: Ring | None = None,
    method: str = DEFAULT,
    epsilon: float = DEFAULT,
    seed: int | None = DEFAULT,
    threads: int | None = DEFAULT,
    max_memory: int | None = DEFAULT,
    progress: Listener = DEFAULT,
    **unknown: NoReturn,
) -> bool:
    """Is the sum of ``fs[i] * gs[i]`` equal to ``h``? As certain as ``verify``.

    >>> verify_dot([{1: 1}, {0: 1}], [{1: 1}, {0: 1}], {2: 1, 0: 2})
    False
    """
    run = Run(resolve(method, epsilon, seed, threads, max_memory, progress, **unknown))
    return bool(
        dispatch(_VERIFY, Operands(paired(fs, gs), claimed=[h]).truncated(below), ring, run)
    )


def _in_engine(converted: Converted, run: Run) -> bool:
    (h,), (fs, gs) = converted.operands.claimed, converted.operands.columns
    if fs and converted.window:
        return is_kept_part(fs, gs, h, converted.window, run)
    return is_product(fs, gs, h, run) if fs else not h.terms


def _in_host(host: HostOnly) -> bool:
    (h,) = host.operands.claimed
    if not host.operands.summands:
        return not host.finish(h)
    return host.equal(host.kept(sum_in_host(host)), h)


_VERIFY = Operation(_in_engine, _in_host, obeys_method=False)
