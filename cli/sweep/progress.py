"""Telling how far a sweep is, on standard error."""

from __future__ import annotations

import sys
import time
from collections import Counter

from ..console import warn


class Progress:
    """One line that changes in a terminal; in a log, a line for each tenth and each half minute."""

    def __init__(self, total: int) -> None:
        self.total, self.kept = total, 0
        self.statuses: Counter[str] = Counter()
        self._is_terminal = sys.stderr.isatty()
        self._started = self._told = time.monotonic()
        self._built = self._tenth = self._width = 0

    def advance(self) -> None:
        """Count a row that has been built, and whose status is in `statuses`."""
        self._built += 1
        now, done = time.monotonic(), self.statuses.total()
        tenth = 10 * done // self.total
        if tenth == self._tenth and now - self._told < (0.1 if self._is_terminal else 30):
            return
        self._told, self._tenth = now, tenth
        left = round((now - self._started) / self._built * (self.total - done))
        text = f"{done}/{self.total} rows" + f", about {left // 60}:{left % 60:02} left" * bool(
            left
        )
        if self._is_terminal:
            print(f"\r{text:{self._width}}", end="", file=sys.stderr, flush=True)
            self._width = max(self._width, len(text))
        else:
            print(text, file=sys.stderr, flush=True)

    def warn(self, message: str) -> None:
        self.clear()
        warn(message)

    def clear(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)
            self._width = 0
