"""Letting an interface watch long work."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[int, int], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watch_progress(watcher: Watcher) -> Iterator[None]:
    """Within the block, call the watcher with the steps replayed and their number in all."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def tell(done: int, count: int) -> None:
    """Tell the watcher, if there is one, that `done` of `count` steps are replayed."""
    if (watcher := _watcher.get()) is not None:
        watcher(done, count)
