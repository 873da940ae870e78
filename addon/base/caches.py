"""All that the add-on remembers between calls is made here, and emptied here when its time ends.

A module makes its cache once, as it is imported, and states its lifetime. A cache works without
the registration too, as for `spolia.edit` in a script, but then nothing empties it.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from enum import IntEnum
from functools import lru_cache
from typing import Any, Generic, TypeVar, cast

import bpy
from bpy.app.handlers import persistent

from .attachments import listen

_Value = TypeVar("_Value")
_Function = TypeVar("_Function", bound=Callable[..., Any])


class Lifetime(IntEnum):
    """How long a cache keeps its content. What ends one lifetime ends the shorter ones too."""

    UNTIL_UNDO = 1  # or redo
    UNTIL_LOAD = 2
    UNTIL_UNREGISTER = 3


_CLEARERS: list[tuple[Lifetime, Callable[[], None]]] = []


class Memo(Generic[_Value]):
    """The last value that was computed, with a key that holds all that it depends on."""

    def __init__(self, lifetime: Lifetime) -> None:
        self._last: tuple[object, _Value] | None = None
        _CLEARERS.append((lifetime, self.clear))

    def holds(self, key: object) -> bool:
        return self._last is not None and self._last[0] == key

    def find(self, key: object = None) -> _Value | None:
        """Return the value if it was kept under an equal key, and else None."""
        last = self._last  # A render's thread may replace it at any moment.
        return last[1] if last is not None and last[0] == key else None

    def keep(self, value: _Value, key: object = None) -> None:
        self._last = key, value

    def clear(self) -> None:
        self._last = None


def make_table(lifetime: Lifetime) -> dict[Any, Any]:
    """Return a new dict that is emptied when the lifetime ends."""
    table: dict[Any, Any] = {}
    _CLEARERS.append((lifetime, table.clear))
    return table


def drop_deleted_meshes(table: dict[int, Any]) -> None:
    """Remove the entries of meshes that are gone from a table whose keys are `session_uid`s."""
    for gone in table.keys() - {mesh.session_uid for mesh in bpy.data.meshes}:
        del table[gone]


def memoize(lifetime: Lifetime, size: int) -> Callable[[_Function], _Function]:
    """Return a decorator that keeps a function's last `size` results, as `lru_cache` does."""

    def decorate(function: _Function) -> _Function:
        cached = lru_cache(size)(function)
        _CLEARERS.append((lifetime, cached.cache_clear))
        return cast(_Function, cached)

    return decorate


def empty(ended: Lifetime) -> None:
    """Empty the caches of this lifetime and of the shorter ones."""
    for lifetime, clear in _CLEARERS:
        if lifetime <= ended:
            clear()


def attach(stack: ExitStack) -> None:
    """Attach this first: other handlers must find the caches emptied, and it is undone last."""
    events: Any = bpy.app.handlers
    after_undo = persistent(lambda *_: empty(Lifetime.UNTIL_UNDO))
    listen(stack, after_undo, events.undo_post, events.redo_post)
    listen(stack, persistent(lambda *_: empty(Lifetime.UNTIL_LOAD)), events.load_post)
    stack.callback(empty, Lifetime.UNTIL_UNREGISTER)
