"""Operations that make the parts of a building: walls, roofs and stairs.

Walls and roofs are patches that replace a flat region of faces, which `plans` reads as an outline.
"""
