"""Solids and outlines that start from nothing."""

from .primitives import box, cylinder
from .profiles import outline, revolve

__all__ = ["box", "outline", "cylinder", "revolve"]
