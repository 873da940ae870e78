"""The steps that edits by hand become. `Model.add_hand_edit` records them."""
