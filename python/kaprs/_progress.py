"""Showing that long work is going on."""

import sys
import time
from typing import Any

PATIENCE_SECONDS = 1.0


def is_watched() -> bool:
    """Whether standard error is a terminal, or this is a notebook."""
    try:
        return "ipykernel" in sys.modules or sys.stderr.isatty()
    except (AttributeError, ValueError):  # Standard error is missing or closed.
        return False


class Bar:
    """A progress callback that draws a bar for each stage, at once or after a second."""

    def __init__(self, at_once: bool) -> None:
        self._due = time.monotonic() + (0 if at_once else PATIENCE_SECONDS)
        self._bar: Any = None
        self._stage = ""
        if at_once:
            self("starting", 0.0)

    def __call__(self, stage: str, fraction: float) -> None:
        if self._bar is None:
            if time.monotonic() < self._due:
                return
            from tqdm import tqdm

            layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
            self._bar = tqdm(total=1.0, desc=stage, leave=False, bar_format=layout, miniters=0)
        if stage != self._stage or fraction < self._bar.n:
            self._stage = stage
            self._bar.set_description_str(stage, refresh=False)
            self._bar.reset()
        self._bar.update(min(fraction, 0.9999) - self._bar.n)

    def close(self) -> None:
        """Clear the bar."""
        if self._bar is not None:
            self._bar.close()
