"""The everyday tools of mesh editing."""

from .bevelling import bevel
from .bridging import bridge
from .deleting import delete
from .dissolving import dissolve
from .loop_cutting import loop_cut
from .sewing import sew, unsew

__all__ = ["bevel", "bridge", "delete", "dissolve", "loop_cut", "sew", "unsew"]
