"""The values that Spolia's works and those of its peers must share."""

from __future__ import annotations

from ..meshes import spread

LENGTHS = [1 + each / 8 for each in range(1, 16)]
"""What the tower's first length is set to, in turn."""
THICKNESS = 0.125
THICKNESSES = [THICKNESS + each / 64 for each in range(1, 8)]
"""What an inset's thickness is set to, in turn."""


def added_faces(faces: int) -> list[int]:
    """The faces of the grid that get an inset, one update at a time."""
    return spread(faces, 7)


def inset_faces(faces: int) -> list[int]:
    """The faces of the grid that have an inset in the long history: one in a hundred."""
    return spread(faces, faces // 100)
