"""The public operations. docs/api.md describes the operands and the keywords."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from typing import TYPE_CHECKING, Any

from ..engine.operations import dot as multiply
from ..engine.operations import product as chain
from ..engine.operations.estimate_terms import count_terms
from ..engine.operations.is_product import is_product
from ..engine.planning.explain import explain_product
from ..hosts.adapter import Converted, Generic
from ..hosts.registry import adapter_for, find_adapter
from ..packed.build import shown
from ..rings import Ring
from ..runtime.run import Run
from ..runtime.settings import DEFAULTS, Keywords, Settings, call_with, current, resolve
from .report import Report

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _convert(
    operands: Sequence[Any], ring: Ring | None, settings: Settings, pairs: int = 0
) -> Converted | Generic:
    adapter = find_adapter(operands)
    if pairs and hasattr(adapter, "convert_pairs"):
        convert: Callable[..., Converted | Generic] = adapter.convert_pairs
        return call_with(settings, convert, operands, pairs, ring)
    return call_with(settings, adapter.convert, operands, ring)


def _convert_factors(
    operands: Sequence[Any], ring: Ring | None, settings: Settings, pairs: int = 0
) -> Converted | Generic:
    converted = _convert(operands, ring, settings, pairs)
    if isinstance(converted, Generic) and settings.method not in ("auto", "classical"):
        raise ValueError(
            f"method={settings.method!r} cannot run over {converted.ring_name}, which only the "
            'host can multiply in: use method="auto"'
        )
    return converted


def _listed(name: str, operands: Iterable[Any]) -> list[Any]:
    if isinstance(operands, Mapping | str) or not isinstance(operands, Iterable):
        raise TypeError(f"{name} must be a sequence of polynomials, not {shown(operands)}")
    return list(operands)


def _paired(fs: Iterable[Any], gs: Iterable[Any]) -> tuple[list[Any], int]:
    first, second = _listed("fs", fs), _listed("gs", gs)
    if len(first) != len(second):
        raise ValueError(f"fs and gs differ in length: {len(first)} and {len(second)}")
    return first + second, len(first)


def _host_dot(host: Generic, count: int, settings: Settings) -> Any:
    products = map(host.multiply, host.operands[:count], host.operands[count : 2 * count])
    return call_with(settings, reduce, operator.add, products)


def _host_may_multiply(ring: Ring | None, settings: Settings) -> bool:
    """The host's own product knows nothing of our keywords."""
    return settings.method == "auto" and not (ring or settings.progress or settings.max_memory)


def _dot(operands: Sequence[Any], count: int, ring: Ring | None, settings: Settings) -> Any:
    converted = _convert_factors(operands, ring, settings, count)
    if isinstance(converted, Generic):
        return converted.finish(_host_dot(converted, count, settings))
    with Run(settings) as run:
        polynomials = converted.polynomials
        return call_with(
            settings, converted.restore, multiply.dot(polynomials[:count], polynomials[count:], run)
        )


def mul(f: Any, g: Any, *, ring: Ring | None = None, **keywords: Unpack[Keywords]) -> Any:
    """``f * g``, in the type and ring that the host's own product would have.

    >>> mul({14: 1, 7: 2, 0: 2}, {14: 1, 7: -2, 0: 2})
    {0: 4, 28: 1}
    """
    # A host needs about a microsecond for a small product, so few calls are made on the way to one.
    settings = resolve(keywords) if keywords else current.get()
    adapter = adapter_for(f.__class__, g.__class__)
    if adapter and ((settings is DEFAULTS and ring is None) or _host_may_multiply(ring, settings)):
        shortcut = adapter.host_product
        product = call_with(settings, shortcut, f, g) if keywords else shortcut(f, g)
        if product is not None:
            return product
    return _dot((f, g), 1, ring, settings)


def dot(
    fs: Iterable[Any], gs: Iterable[Any], *, ring: Ring | None = None, **keywords: Unpack[Keywords]
) -> Any:
    """The sum of ``fs[i] * gs[i]``, without forming the separate products. 0 if there are none.

    >>> dot([{1: 1, 0: 1}, {1: -1}], [{1: 1, 0: -1}, {1: 1}])
    {0: -1}
    """
    settings, (operands, count) = resolve(keywords), _paired(fs, gs)
    return _dot(operands, count, ring, settings) if count else 0


def prod(fs: Iterable[Any], *, ring: Ring | None = None, **keywords: Unpack[Keywords]) -> Any:
    """The product of all the factors. 1 if there are none.

    >>> prod([{0: 1, 1: -1}] + [{0: 1, 2**k: 1} for k in range(64)])
    {0: 1, 18446744073709551616: -1}
    """
    settings, operands = resolve(keywords), _listed("fs", fs)
    if not operands:
        return 1
    converted = _convert_factors(operands, ring, settings)
    if isinstance(converted, Generic):
        return converted.finish(call_with(settings, reduce, converted.multiply, converted.operands))
    with Run(settings) as run:
        return call_with(settings, converted.restore, chain.product(converted.polynomials, run))


def power(f: Any, n: int, *, ring: Ring | None = None, **keywords: Unpack[Keywords]) -> Any:
    """``f ** n``, for n >= 0.

    >>> from sympy_sparsemul import GF
    >>> power({0: 1, 1: 1}, 7**20, ring=GF(7))
    {0: 1, 79792266297612001: 1}
    """
    settings = resolve(keywords)
    try:
        n = operator.index(n)
    except TypeError:
        raise TypeError(f"the power must be an integer, not {shown(n)}") from None
    if n < 0:
        raise ValueError(f"the power must not be negative, as {shown(n)} is")
    converted = _convert_factors((f,), ring, settings)
    if hasattr(adapter := find_adapter((f,)), "require_room_for_power"):
        call_with(settings, adapter.require_room_for_power, f, n)
    if isinstance(converted, Generic):
        return converted.finish(call_with(settings, converted.power, converted.operands[0], n))
    with Run(settings) as run:
        return call_with(settings, converted.restore, chain.power(converted.polynomials[0], n, run))


def verify(
    f: Any, g: Any, h: Any, *, ring: Ring | None = None, **keywords: Unpack[Keywords]
) -> bool:
    """Is ``f * g == h``? False is certain; True is wrong with chance at most ``epsilon``.

    >>> verify({1: 1, 0: 1}, {1: 1, 0: -1}, {2: 1, 0: -1})
    True
    """
    return verify_dot((f,), (g,), h, ring=ring, **keywords)


def verify_dot(
    fs: Iterable[Any],
    gs: Iterable[Any],
    h: Any,
    *,
    ring: Ring | None = None,
    **keywords: Unpack[Keywords],
) -> bool:
    """Is the sum of ``fs[i] * gs[i]`` equal to ``h``? As certain as ``verify``.

    >>> verify_dot([{1: 1}, {0: 1}], [{1: 1}, {0: 1}], {2: 1, 0: 2})
    False
    """
    settings, (operands, count) = resolve(keywords), _paired(fs, gs)
    operands.append(h)
    converted = _convert(operands, ring, settings, count)
    if isinstance(converted, Generic):
        claimed = converted.operands[-1]
        return (
            converted.equal(_host_dot(converted, count, settings), claimed)
            if count
            else not claimed
        )
    *polynomials, result = converted.polynomials
    if not count:
        return not result.blocks
    with Run(settings) as run:
        return is_product(polynomials[:count], polynomials[count:], result, run)


def _estimate(converted: Converted | Generic, run: Run) -> int:
    if isinstance(converted, Generic):
        return converted.count_terms(_host_dot(converted, 1, run.settings))
    f, g = converted.polynomials
    return count_terms(f, g, run, converted.inner_variables)


def estimate_terms(
    f: Any, g: Any, *, ring: Ring | None = None, **keywords: Unpack[Keywords]
) -> int:
    """About how many terms ``f * g`` has, cancellation included.

    >>> estimate_terms({i: 1 for i in range(1000)}, {1: 1, 0: -1})
    2
    """
    with Run(resolve(keywords)) as run:
        return _estimate(_convert((f, g), ring, run.settings), run)


def explain(f: Any, g: Any, *, ring: Ring | None = None, **keywords: Unpack[Keywords]) -> Report:
    """How ``mul`` would compute ``f * g`` with these keywords, and why.

    >>> report = explain({1: 1, 0: 1}, {1: 1, 0: -1})
    >>> report.method, report.ring, report.path, report.estimated_terms, report.error_bound
    ('classical', 'ZZ', 'integer', 2, 0.0)
    """
    settings = resolve(keywords)
    converted = _convert_factors((f, g), ring, settings)
    with Run(settings) as run:
        if isinstance(converted, Generic):
            why = "only the host's own arithmetic gives the host's result in this ring"
            return Report(
                "classical", converted.ring_name, "generic", _estimate(converted, run), 0.0, why
            )
        first, second = converted.polynomials
        method, path, probabilistic, why = explain_product(first, second, run)
        prefers_host = getattr(find_adapter((f, g)), "prefers_host", None)
        if (
            prefers_host
            and _host_may_multiply(ring, settings)
            and call_with(settings, prefers_host, f, g)
        ):
            method, probabilistic = "classical", False
            why = "the host's own product is quicker than converting"
        return Report(
            method,
            converted.ring_name or repr(first.ring),
            "algebraic" if converted.inner_variables else path,
            _estimate(converted, run),
            settings.epsilon if probabilistic else 0.0,
            why,
        )
