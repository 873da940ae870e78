"""The steps that edits by hand become. `model.add_hand_edit` records them.

`history.capture` works out their targets and parameters from two meshes; here they are replayed.
"""
