"""The operations of ``sympy_sparsemul`` for Sage's objects. They take the same keywords."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import sympy_sparsemul as sm
from sympy_sparsemul.runtime.settings import Keywords, resolve

from .requirement import require_sage

if TYPE_CHECKING:
    from typing_extensions import Unpack


def mul(f: Any, g: Any, **keywords: Unpack[Keywords]) -> Any:
    """``f * g``, in the parent that Sage's own product would have.

    >>> x, y = ZZ["x, y"].gens()
    >>> h = mul(x + y, x / 2 - y / 2)
    >>> h, h.base_ring()
    (1/2*x^2 - 1/2*y^2, Rational Field)
    """
    require_sage()
    return sm.mul(f, g, **keywords)


def dot(fs: Iterable[Any], gs: Iterable[Any], **keywords: Unpack[Keywords]) -> Any:
    """The sum of ``fs[i] * gs[i]``, without forming the separate products. 0 if there are none.

    >>> x, y = QQ["x, y"].gens()
    >>> dot([x + y, y], [x - y, y])
    x^2
    """
    require_sage()
    return sm.dot(fs, gs, **keywords)


def prod(fs: Iterable[Any], **keywords: Unpack[Keywords]) -> Any:
    """The product of all the factors. 1 if there are none.

    >>> x = PolynomialRing(ZZ, "x", sparse=True).gen()
    >>> prod([1 - x] + [1 + x**(2**k) for k in range(64)])
    -x^18446744073709551616 + 1
    """
    require_sage()
    return sm.prod(fs, **keywords)


def power(f: Any, n: int, **keywords: Unpack[Keywords]) -> Any:
    """``f ** n``, for n >= 0.

    >>> x, y = GF(7)["x, y"].gens()
    >>> power(x + y, 7**5)
    x^16807 + y^16807
    """
    require_sage()
    return sm.power(f, n, **keywords)


def expand(expression: Any, **keywords: Unpack[Keywords]) -> Any:
    """``expression.expand()``, for an element of the symbolic ring.

    >>> x, y = SR.var("x, y")
    >>> expand((x + y)**2 * (x - y)**2)
    x^4 - 2*x^2*y^2 + y^4
    """
    require_sage()
    from .symbolic import expanded

    return expanded(expression, resolve(keywords))


def verify(f: Any, g: Any, h: Any, **keywords: Unpack[Keywords]) -> bool:
    """Is ``f * g == h``? False is certain; True is wrong with chance at most ``epsilon``.

    >>> x, y = GF(2)["x, y"].gens()
    >>> verify(x + y, x + y, x**2 + y**2)
    True
    """
    require_sage()
    return sm.verify(f, g, h, **keywords)


def verify_dot(fs: Iterable[Any], gs: Iterable[Any], h: Any, **keywords: Unpack[Keywords]) -> bool:
    """Is the sum of ``fs[i] * gs[i]`` equal to ``h``? As certain as ``verify``.

    >>> x, y = QQ["x, y"].gens()
    >>> verify_dot([x, y], [y, -x], 0)
    True
    """
    require_sage()
    return sm.verify_dot(fs, gs, h, **keywords)


def estimate_terms(f: Any, g: Any, **keywords: Unpack[Keywords]) -> int:
    """About how many terms ``f * g`` has, cancellation included.

    >>> x = ZZ["x"].gen()
    >>> estimate_terms(sum(x**i for i in range(1000)), x - 1)
    2
    """
    require_sage()
    return sm.estimate_terms(f, g, **keywords)


def explain(f: Any, g: Any, **keywords: Unpack[Keywords]) -> sm.Report:
    """How ``mul`` would compute ``f * g`` with these keywords, and why.

    >>> x, y = GF(101)["x, y"].gens()
    >>> report = explain(x + y, x - y, method="dense")
    >>> report.method, report.ring, report.path, report.estimated_terms
    ('dense', 'Finite Field of size 101', 'prime-field', 2)
    """
    require_sage()
    return sm.explain(f, g, **keywords)
