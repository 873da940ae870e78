"""Telling how far a sweep is, on standard error."""

from __future__ import annotations

import sys
import time
from collections import Counter
from collections.abc import Callable

from ..base.console import warn

_PATIENCE = 15
"""Seconds without a finished row, after which the user is told."""


class Progress:
    """One line that changes in a terminal; in a log, a line for each tenth and each half minute."""

    def __init__(self, total: int) -> None:
        self.total, self.kept = total, 0
        self.statuses: Counter[str] = Counter()
        self._is_terminal = sys.stderr.isatty()
        self._started = self._told = self._advanced = time.monotonic()
        self._built = self._tenth = self._width = 0
        self._stall = 0.0

    def advance(self) -> None:
        """Count a row that has been built, and whose status is in `statuses`."""
        self._built += 1
        now, done = time.monotonic(), self.statuses.total()
        self._advanced, self._stall = now, 0.0
        tenth = 10 * done // self.total
        if tenth == self._tenth and now - self._told < (0.1 if self._is_terminal else 30):
            return
        self._told, self._tenth = now, tenth
        left = round((now - self._started) / self._built * (self.total - done))
        estimate = f", about {left // 60}:{left % 60:02} left" if left else ""
        text = f"{done}/{self.total} rows{estimate}"
        if self._is_terminal:
            print(f"\r{text:{self._width}}", end="", file=sys.stderr, flush=True)
            self._width = max(self._width, len(text))
        else:
            print(text, file=sys.stderr, flush=True)

    def warn_if_stalled(self, awaited: Callable[[], str]) -> None:
        """Tell when no row has finished for unusually long, and whenever that time has doubled."""
        usual = (self._advanced - self._started) / max(1, self._built)
        stall = time.monotonic() - self._advanced
        if stall >= max(_PATIENCE, 3 * usual, 2 * self._stall):
            self._stall = stall
            self.warn(f"no row has finished for {stall:.0f} s; still waiting for {awaited()}")

    def warn(self, message: str) -> None:
        self.clear()
        warn(message)

    def clear(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)
            self._width = 0
