"""What an embedding is, and those that every model may have."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Embedding:
    """A value of `width` numbers on each orbit of one type."""

    name: str
    orbit: tuple[int, ...]
    width: int
    default: tuple[float, ...] | None = None
    """With a default, a new orbit needs no expression: it takes the value that it grows from."""
    is_inherited: bool = True
    """False for a mark on single darts, which new darts do not take over."""


POSITION = Embedding("position", (1, 2, 3), 3)
COLOR = Embedding("color", (0, 1), 4, (0.8, 0.8, 0.8, 1.0))
MATERIAL = Embedding("material name", (0, 1), 1, (0.0,))
"""Its values are the texts of its store. No rule file can declare a name with a space."""
