"""Operations that move, copy and dress what is already there."""

from .copies import array, mirror, radial_array
from .materials import material
from .transforms import move, rotate, scale

__all__ = ["array", "material", "mirror", "move", "radial_array", "rotate", "scale"]
