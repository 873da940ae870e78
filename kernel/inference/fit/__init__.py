"""Finding the expressions that give a folded rule the positions and colors of its examples."""

from .fitter import fit

__all__ = ["fit"]
