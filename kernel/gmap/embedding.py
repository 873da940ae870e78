"""What an embedding is, and those that every model may have."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Embedding:
    """A value of `width` floats on each orbit of one type, such as a position on each vertex."""

    name: str
    orbit: tuple[int, ...]
    width: int
    default: tuple[float, ...] | None = None
    """With one, a rule need not compute the value of a new orbit: it takes that of its origin."""
    is_inherited: bool = True
    """False for a mark on single darts, which new darts do not take over."""


POSITION = Embedding("position", (1, 2, 3), 3)
COLOR = Embedding("color", (0, 1), 4, (0.8, 0.8, 0.8, 1.0))
MATERIAL = Embedding("material name", (0, 1), 1, (0.0,))
"""Its values are in `Store.texts`. No rule file can declare a name with a space."""
