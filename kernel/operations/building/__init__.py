"""Operations that make the parts of a building."""

from .roof import roof
from .stairs import stairs
from .walls import walls

__all__ = ["roof", "stairs", "walls"]
