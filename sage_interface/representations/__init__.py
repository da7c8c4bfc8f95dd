"""The ways in which Sage stores a polynomial, one module for each family of classes."""

from __future__ import annotations

from typing import Any

from sage.rings.polynomial.laurent_polynomial import LaurentPolynomial, LaurentPolynomial_univariate
from sage.rings.polynomial.multi_polynomial import MPolynomial_libsingular
from sage.rings.polynomial.multi_polynomial_element import MPolynomial_polydict
from sage.rings.polynomial.polynomial_element import Polynomial, Polynomial_generic_dense
from sage.rings.polynomial.polynomial_element_generic import Polynomial_generic_sparse

from .base import Representation
from .dense import ListDense, NativeDense
from .dictionaries import GenericMultivariate, SparseUnivariate
from .laurent import MultivariateLaurent, UnivariateLaurent
from .singular import Singular


def representation_of(parent: Any) -> Representation | None:
    """None unless the parent is a polynomial ring or a Laurent polynomial ring."""
    try:
        zero = parent.zero()
    except (AttributeError, NotImplementedError, TypeError, ValueError):
        return None
    if isinstance(zero, MPolynomial_libsingular):
        return Singular(parent)
    if isinstance(zero, MPolynomial_polydict):
        return GenericMultivariate(parent)
    if isinstance(zero, Polynomial_generic_sparse):
        return SparseUnivariate(parent)
    if isinstance(zero, Polynomial):
        return (ListDense if isinstance(zero, Polynomial_generic_dense) else NativeDense)(parent)
    if isinstance(zero, LaurentPolynomial):
        stored = representation_of(parent.polynomial_ring())
        univariate = isinstance(zero, LaurentPolynomial_univariate)
        return stored and (UnivariateLaurent if univariate else MultivariateLaurent)(parent, stored)
    return None
