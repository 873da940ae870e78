"""Operations that refine a whole connected piece, level by level."""

from .smoothing import catmull_clark, doo_sabin
from .sponge import menger

__all__ = ["catmull_clark", "doo_sabin", "menger"]
