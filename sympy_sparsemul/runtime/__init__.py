"""What a call may spend and how it reports: settings, memory, progress, errors, the machine."""

from .errors import NotDivisibleError, TooLargeError, byte_size, rough_count, shown, too_large
from .run import Run

__all__ = [
    "NotDivisibleError",
    "Run",
    "TooLargeError",
    "byte_size",
    "rough_count",
    "shown",
    "too_large",
]
