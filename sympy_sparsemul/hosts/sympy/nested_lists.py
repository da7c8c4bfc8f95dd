"""The nested lists inside a ``Poly``, to terms and back. The highest degree comes first."""

from __future__ import annotations

from typing import Any

from sympy.polys.polyclasses import DMP, DMP_Python

from ... import _kernels
from ...engine.polynomial import Polynomial
from ...runtime import Run, rough_count
from ..results import refuse_negative_exponents
from .domains import Codec, Exponent

# In bytes. FLINT's polynomials are copied from the list, by way of further lists.
_LIST_BYTES, _SLOT_BYTES, _FLINT_SLOT_BYTES = 56, 8, 32


def read_terms(rep: Any) -> dict[Exponent, Any]:
    terms = _kernels.dict_of_lists(rep.to_list(), rep.lev + 1)
    return rep.to_dict() if terms is None else terms


def terms_of_poly(poly: Any) -> int:
    return len(read_terms(poly.rep))


def restore(codec: Codec, domain: Any, result: Polynomial, run: Run) -> Any:
    """The result as a ``DMP`` over the domain."""
    refuse_negative_exponents(result, "a Poly")
    nvars = result.nvars - codec.inner_variables
    terms = dict(zip(*codec.unpack(result, run)))
    return DMP.new(lists_of(terms, nvars, domain, run), domain, nvars - 1)


def lists_of(terms: dict[Exponent, Any], nvars: int, domain: Any, run: Run | None = None) -> Any:
    """No coefficient is zero and no exponent negative. A run checks the memory first."""
    if not terms:
        zero: list[Any] = []
        for _ in range(nvars - 1):
            zero = [zero]
        return zero

    def check_size(lists: int, slots: float) -> None:
        if run:
            require_slots(domain, nvars, int(slots), run, lists)

    lists = _kernels.lists_of_dict(terms, nvars, domain.zero, check_size)
    if lists is None:
        check_size(1, max(map(max, terms)) + 1)
        raise MemoryError("the degree is too high for a Poly, which is dense")
    return lists


def require_slots(domain: Any, nvars: int, slots: int, run: Run, lists: int = 1) -> None:
    in_flint = nvars == 1 and not isinstance(DMP.zero(0, domain), DMP_Python)
    run.memory.require_for_library(
        slots * (_FLINT_SLOT_BYTES if in_flint else _SLOT_BYTES) + lists * _LIST_BYTES,
        f"a Poly, which is dense (a PolyElement is not), with {rough_count(slots)} coefficients",
        slots * _SLOT_BYTES,
    )
