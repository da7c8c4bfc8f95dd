"""The plan for a product, in words."""

from __future__ import annotations

from typing import NamedTuple

from ...packed.layout import Layout
from ...rings import Ring
from ...runtime import Run, byte_size, rough_count
from ..methods.by_reference import check_ring
from ..methods.flat import flat_method
from ..polynomial import Polynomial
from ..problem import block_pairs, count_pairs, group_pairs, layout_of
from .fractions import plan_product
from .plan import Option, check_method


class Explanation(NamedTuple):
    method: str
    path: str
    probabilistic: bool
    why: str


def path_of(ring: Ring, layout: Layout) -> str:
    p = ring.characteristic
    if p and ring.is_domain:
        if any(axis.high - min(axis.low, 0) >= p for axis in layout.axes):
            return "small-characteristic"
        return "extension-field" if ring.modulus else "prime-field"
    if ring.modulus:
        return "algebraic"
    return "residue" if p else "integer"


def explain_product(f: Polynomial, g: Polynomial, run: Run) -> Explanation:
    check_method(run)
    pairs, method = block_pairs([f], [g]), run.settings.method
    path = path_of(f.ring, layout_of(pairs) if pairs else Layout([]))
    if method == "reference":
        check_ring(f)
        return Explanation(method, path, True, "the method was forced")
    if not pairs:
        return Explanation(
            "classical" if method == "auto" else method, path, False, "a factor is 0"
        )
    if chosen := flat_method(f, g, run):
        why = f"{rough_count(count_pairs(pairs))} term pairs; too few to plan for"
        return Explanation(chosen, path, False, why + _lifting(f.ring))
    choices = []
    for group, layout in sorted(group_pairs(pairs), key=lambda each: -count_pairs(each[0])):
        if (planned := plan_product(f.ring, group, layout, run)) is None:
            choices.append(("classical", "the denominators are unrelated, so none is cleared"))
        else:
            options = planned[1].options
            choices.append((options[0].method, _reason(f.ring, options, method != "auto", run)))
    why = f"{rough_count(count_pairs(pairs))} term pairs; {choices[0][1]}"
    if len(choices) > 1:
        why += "; outsized terms are multiplied apart"
    return Explanation(choices[0][0], path, any(m == "interpolate" for m, _ in choices), why)


def _reason(ring: Ring, options: list[Option], forced: bool, run: Run) -> str:
    best = options[0]
    if forced:
        reason = "the method was forced"
    elif not best.time:
        reason = "too few to plan for"
    else:
        times: dict[str, float] = {}
        for option in options:
            times.setdefault(option.method, option.time)
        reason = "predicted " + ", ".join(f"{name} {_duration(t)}" for name, t in times.items())
    if best.probes:
        reason += "; peeled in the field" + (", with a twist" if best.probes.twists else "")
    else:
        reason += _lifting(ring)
    if not run.memory.covers(best.memory):
        reason += f"; it would need about {byte_size(best.memory)}, which is past the limit"
    return reason


def _lifting(ring: Ring) -> str:
    return "; lifted to Z, then reduced" if ring.characteristic or ring.modulus else ""


def _duration(nanoseconds: float) -> str:
    if nanoseconds > 1e15:
        return "out of reach"
    return f"{nanoseconds / 1e9:,.1f} s" if nanoseconds >= 1e9 else f"{nanoseconds / 1e6:.2f} ms"
