"""Progress updates, and the bar that shows them."""

from __future__ import annotations

import sys
from typing import Any, NamedTuple


class Progress(NamedTuple):
    """What a ``progress`` callable gets. The last update of a call is ``("done", 1.0)``."""

    stage: str
    fraction: float
    """How much of the stage is done, from 0 to 1."""


class Bar:
    """Drawn by tqdm, or as a line of text where tqdm is not installed."""

    def __init__(self) -> None:
        self._bar: Any = None
        try:
            from tqdm.auto import tqdm
        except ImportError:
            return
        self._bar = tqdm(total=100, bar_format="{desc}: {percentage:3.0f}%|{bar}| {elapsed}")

    def __call__(self, update: Progress) -> None:
        if self._bar is None:
            print(
                f"\r{update.stage:12} {update.fraction:4.0%}", end="", file=sys.stderr, flush=True
            )
            return
        self._bar.n = round(100 * update.fraction)
        self._bar.set_description_str(update.stage, refresh=False)
        self._bar.update(0)

    def close(self) -> None:
        if self._bar is None:
            print(file=sys.stderr)
        else:
            self._bar.close()
