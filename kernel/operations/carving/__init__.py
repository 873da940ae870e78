"""Operations that sink, raise and cut away parts of a solid."""

from .grooves import groove
from .openings import opening
from .pushing import push_pull
from .slicing import slice

__all__ = ["push_pull", "slice", "groove", "opening"]
