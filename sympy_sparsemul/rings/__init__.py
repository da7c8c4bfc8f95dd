"""Coefficient rings, and how each maps to integers and back."""

from .ring import GF, QQ, ZZ, Ring, RingMismatchError, Zmod, common_ring, quotient_ring

__all__ = ["GF", "QQ", "ZZ", "Ring", "RingMismatchError", "Zmod", "common_ring", "quotient_ring"]
