"""What a ``SparsePoly`` has beside its terms, and the class that holds both."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from .._kernels import Operators
from ..engine.polynomial import Polynomial
from ..rings import QQ, ZZ, Ring
from .adapter import Origin
from .variables import Variables, name_of, united

Self = TypeVar("Self", bound="PackedMapping")


class Frame:
    """Equal frames are one object, so that the native operators need only compare addresses."""

    ring: Ring
    is_rational: bool
    nvars: int
    scalar: bool
    """Whether keys are plain ints."""
    variables: Variables | None
    origin: Origin | None

    @cached_property
    def names(self) -> tuple[str, ...] | None:
        return None if self.variables is None else tuple(map(name_of, self.variables))

    @cached_property
    def positions(self) -> dict[Hashable, int]:
        return {variable: at for at, variable in enumerate(self.variables or ())}

    @cached_property
    def with_fractions(self) -> Frame | None:
        """This frame over Q, if its ring is Z or Q."""
        return self.over(QQ) if self.ring in (ZZ, QQ) else None

    def over(self, ring: Ring) -> Frame:
        return frame_of(ring, self.nvars, self.scalar, self.variables, self.origin)


_frames: WeakValueDictionary[tuple[Any, ...], Frame] = WeakValueDictionary()


def frame_of(
    ring: Ring,
    nvars: int,
    scalar: bool = False,
    variables: Variables | None = None,
    origin: Origin | None = None,
) -> Frame:
    key = ring, ring.is_domain, nvars, scalar, variables, origin
    if (frame := _frames.get(key)) is None:
        frame = Frame()
        frame.ring, frame.is_rational, frame.nvars = ring, ring.rational, nvars
        frame.scalar, frame.variables, frame.origin = scalar, variables, origin
        _frames[key] = frame
    return frame


class Meeting:
    """Frames whose operands take part in one operation."""

    def __init__(self, frames: Sequence[Frame]) -> None:
        self.frames = frames
        named = [frame for frame in frames if frame.variables]
        self._variables, places = united([frame.variables for frame in named if frame.variables])
        self._places = dict(zip(named, places))

    def shape(self, frame: Frame) -> tuple[int, bool] | None:
        """The number of variables and whether keys are plain ints; None for a constant."""
        nvars = len(self._variables) if frame.variables else frame.nvars
        return (nvars, frame.scalar and nvars == 1) if nvars else None

    def places(self, frame: Frame) -> Sequence[int]:
        return self._places.get(frame, range(frame.nvars))

    def result(self, ring: Ring, nvars: int, scalar: bool) -> Frame:
        is_named = any(frame.variables is not None for frame in self.frames)
        if not is_named or len(self._variables) != nvars:
            return frame_of(ring, nvars, scalar)
        # Only a host that has the ring's generator can hold the result.
        able_first = sorted(self.frames, key=lambda frame: frame.ring.modulus != ring.modulus)
        origin = next((frame.origin for frame in able_first if frame.origin), None)
        return frame_of(ring, nvars, scalar, self._variables, origin)


class PackedMapping(Operators, Mapping[Any, Any]):
    """The base of ``SparsePoly``, which adds what the native operators fall back on."""

    __slots__ = ()
    _frame: Frame
    _known_polynomial: Polynomial | None

    @classmethod
    def _wrap(cls: type[Self], polynomial: Polynomial, frame: Frame) -> Self:
        wrapper = object.__new__(cls)
        wrapper._known_polynomial, wrapper._frame = polynomial, frame
        return wrapper

    @property
    def _polynomial(self) -> Polynomial:
        if (polynomial := self._known_polynomial) is None:
            frame = self._frame
            polynomial = self._known_polynomial = Polynomial(frame.ring, frame.nvars, self._flat)
        return polynomial
