"""FindTerms (Lemma 4.1)."""

from .operands import check_characteristic, check_univariate
from .rings import INTEGERS, Element, Ring
from .sparse import Univariate


def find_terms(
    p: int,
    folded: Univariate,
    folded_derivative: Univariate,
    *,
    max_degree: int,
    max_height: int | None = None,
    ring: Ring = INTEGERS,
) -> dict[int, Element]:
    """FindTerms: every term of H that collides with no other modulo X^p - 1.

    It reads them from H and H' modulo X^p - 1, where c X^e leaves c and c*e. A collision may
    add one false term. `max_height` bounds the coefficients over Z; fields ignore it.

    >>> find_terms(5, {3: 1, 0: 4}, {2: 28}, max_degree=28)
    {28: 1, 0: 4}
    """
    check_univariate(ring, folded, folded_derivative)
    check_characteristic(ring, max_degree)
    if p <= max([0, *folded, *folded_derivative]):
        raise ValueError(f"p must be positive and above every folded exponent, and {p} is not")
    terms = {}
    for residue, c in folded.items():
        if ring.characteristic == 0 and max_height is not None and abs(c) > max_height:
            continue
        e = ring.ratio(folded_derivative.get((residue - 1) % p, ring.zero), c)
        if e is not None and 0 <= e <= max_degree and e % p == residue:
            terms[e] = c
    return terms
