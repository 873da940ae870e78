"""The steps that edits by hand become. `Model.add_hand_edit` records them."""

from .moves import hand_move, hand_transform
from .patches import hand_patch

__all__ = ["hand_move", "hand_transform", "hand_patch"]
