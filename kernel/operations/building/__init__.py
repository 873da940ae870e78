"""Operations that make the parts of a building."""

from .walls import walls

__all__ = ["walls"]
