"""Progress updates, and the bar that shows them."""

from __future__ import annotations

import sys
from contextlib import suppress
from time import monotonic
from typing import Any, NamedTuple

_FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"
_FRAME_SECONDS = 0.1


class Progress(NamedTuple):
    """What a ``progress`` callable gets. The last update of a call is ``("done", 1.0)``."""

    stage: str
    fraction: float
    """How much of the stage is done, from 0 to 1."""


class Bar:
    """Drawn by tqdm, or as a line of text where that is not installed, from the first update on."""

    def __init__(self) -> None:
        self._bar: Any = None
        self._is_drawn, self._next_frame = False, 0.0

    def __call__(self, update: Progress) -> None:
        if not self._is_drawn:
            self._is_drawn = True
            with suppress(ImportError):
                from tqdm.auto import tqdm

                self._bar = tqdm(total=100, bar_format=_FORMAT)
        if self._bar is None:
            print(
                f"\r{update.stage:12} {update.fraction:4.0%}", end="", file=sys.stderr, flush=True
            )
            return
        self._bar.n = round(100 * update.fraction)
        self._bar.set_description_str(update.stage, refresh=False)
        # tqdm's own pacing waits for the count to rise, and a new stage starts it again from 0.
        if monotonic() >= self._next_frame:
            self._next_frame = monotonic() + _FRAME_SECONDS
            self._bar.refresh()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        elif self._is_drawn:
            print(file=sys.stderr)
