"""Dicts from exponents to coefficients, and their packed form."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import chain
from math import nan
from operator import attrgetter, methodcaller
from typing import Any

from ..engine.methods.short_products import sum_short_products
from ..engine.polynomial import Polynomial
from ..packed.stack import Stack, stack_of_terms
from ..rings import Ring, RingMismatchError, common_ring
from ..rings.elements import encode, infer_ring, is_scalar
from ..runtime import Run, shown
from .adapter import Adapter, Converted, Operands, not_a_polynomial
from .frame import Frame, Meeting, PackedMapping
from .transfer import coefficient_ring

_CHUNK = 1 << 14
_unwrapped, _frame_of = attrgetter("_polynomial"), attrgetter("_frame")


def key_shape(terms: Mapping[Any, Any]) -> tuple[int, bool] | None:
    """The number of variables and whether keys are plain ints; None if nothing tells."""
    for key in terms:
        return (len(key), False) if isinstance(key, tuple) else (1, True)
    return None


def terms_in_order(f: Polynomial, scalar: bool) -> Iterator[Iterator[tuple[Any, Any]]]:
    """Yields them in chunks, so that few objects are alive at once and Ctrl-C is noticed."""
    # The terms of several runs interleave.
    for piece in [f] if len(f.sizes()) > 1 else f.pieces(lambda _: _CHUNK):
        yield zip(*piece.unpack(scalar))


def to_dict(f: Polynomial, scalar: bool) -> dict[Any, Any]:
    terms: dict[Any, Any] = {}
    for chunk in terms_in_order(f, scalar):
        terms.update(chunk)
    return terms


class DictAdapter(Adapter):
    def convert(self, operands: Operands[Any], ring: Ring | None, run: Run) -> Converted:
        return unify(operands, ring, run)


adapter = DictAdapter()


def unify(operands: Operands[Any], ring: Ring | None = None, run: Run | None = None) -> Converted:
    """With a ``run``, the short products of dicts in a long sum are added up on the way."""
    if ring is None and (alike := _already_alike(operands)):
        return alike
    ring = None if ring is None else coefficient_ring(ring)
    # A long sum has many operands but few types, and testing a type against an ABC is slow.
    distinct = operands.distinct()
    kinds = list(map(type, distinct))
    roles = {kind: _role(each) for kind, each in dict(zip(kinds, distinct)).items()}
    by_role: dict[str, list[Any]] = {"number": [], "plain": [], "packed": []}
    for kind, operand in zip(kinds, distinct):
        by_role[roles[kind]].append(operand)
    numbers, plain, packed = by_role.values()
    meeting = Meeting(list(dict.fromkeys(map(_frame_of, packed))))

    def shape(operand: Any) -> tuple[int, bool] | None:
        if (role := roles[type(operand)]) == "packed":
            return meeting.shape(operand._frame)
        return key_shape(operand) if role == "plain" else None

    nvars, scalar = _common_shape(map(shape, distinct))
    values = chain(numbers, chain.from_iterable(map(methodcaller("values"), plain)))
    common = _common_ring(values, meeting.frames, ring)

    def polynomial(operand: Any) -> Polynomial:
        role = roles[type(operand)]
        if role == "packed":
            own: Polynomial = operand._polynomial
            return own.renumbered(meeting.places(operand._frame), nvars).over(common)
        if role == "plain":
            has_int_keys = bool(operand) and not isinstance(next(iter(operand)), tuple)
            return Polynomial.from_terms(
                common, nvars, operand.keys(), operand.values(), has_int_keys
            )
        return Polynomial.constant(common, nvars, operand)

    def restore(result: Polynomial) -> Any:
        if not packed:
            return to_dict(result, scalar)
        return packed[0]._wrap(result, meeting.result(result.ring, nvars, scalar))

    def source() -> tuple[Sequence[Any] | None, None]:
        return meeting.result(common, nvars, scalar).variables, None

    def converted(polynomials: Operands[Polynomial]) -> Converted:
        return Converted(polynomials, restore, source=source, laurent=range(nvars))

    # Forced to visit only the pairs that are kept, the classical method takes no short cut.
    if not (run and plain and operands.is_long_dot) or (
        operands.below and run.settings.method != "auto"
    ):
        return converted(operands.map(polynomial))

    def size(f: Any) -> float:
        return len(f) if roles[type(f)] == "plain" else nan

    def stack(factors: Sequence[Any]) -> Stack | None:
        terms = encode(common, list(chain.from_iterable(map(methodcaller("values"), factors))))
        keys = tuple(chain.from_iterable(factors))
        return stack_of_terms(keys, terms, nvars, scalar, list(map(len, factors)))

    fs, gs = operands.columns
    blocks, *columns = sum_short_products(common, fs, gs, size, stack, run)
    if len(columns[0]) == len(fs):
        return converted(operands.map(polynomial))
    left = Operands(columns, operands.claimed).map(polynomial)
    summand = Polynomial(common, nvars).sum_of(blocks), Polynomial.constant(common, nvars, 1)
    extended = [[*column, h] for column, h in zip(left.columns, summand)]
    return converted(Operands(extended, left.claimed))


def _already_alike(operands: Operands[Any]) -> Converted | None:
    """In a chain of operations all are packed, in one frame."""
    first = next(iter(operands))
    if PackedMapping not in type(first).__mro__ or len(set(map(type, operands))) > 1:
        return None
    if len(set(map(_frame_of, operands))) > 1:
        return None
    unwrapped = operands.replaced(map(_unwrapped, operands))
    frame = first._frame

    def restore(result: Polynomial) -> Any:
        return first._wrap(result, frame if result.ring is frame.ring else frame.over(result.ring))

    return Converted(
        unwrapped, restore, None, 0, lambda: (frame.variables, None), range(frame.nvars)
    )


def _common_shape(found: Iterable[tuple[int, bool] | None]) -> tuple[int, bool]:
    shapes = list(filter(None, dict.fromkeys(found)))
    nvars, scalar = shapes[0] if shapes else (0, False)
    for other, _ in shapes:
        if other != nvars:
            raise ValueError(
                f"keys of different lengths: operands in {nvars} and {other} variables"
            )
    return nvars, scalar


def is_plain_mapping(operand: Any) -> bool:
    """SymPy's ``PolyElement`` is a dict too, but it has a ring of its own."""
    return isinstance(operand, Mapping) and not hasattr(operand, "as_expr")


def _role(operand: Any) -> str:
    if is_plain_mapping(operand):
        return "packed" if isinstance(operand, PackedMapping) else "plain"
    if is_scalar(operand):
        return "number"
    if type(operand).__module__.partition(".")[0] in ("sympy", "flint", "sage"):
        raise needs_converting(operand)
    raise not_a_polynomial(operand)


def needs_converting(operand: Any) -> TypeError:
    return TypeError(
        f"the {type(operand).__name__} {shown(operand)} cannot meet a dict or a SparsePoly: "
        "convert it with SparsePoly.from_host, or the SparsePoly with its to_host"
    )


def _common_ring(values: Iterable[Any], frames: Sequence[Frame], given: Ring | None) -> Ring:
    """``values`` are the coefficients that are not packed yet."""
    rings = [frame.ring for frame in frames]
    if given:
        for own in rings:
            if common_ring(own, given) != given:
                raise RingMismatchError(own, given)
        return given
    # Plain coefficients are read in the ring of the packed operands, unless that is ZZ.
    if not any(ring.characteristic or ring.modulus for ring in rings):
        rings.append(infer_ring(values))
    return reduce(common_ring, rings)
