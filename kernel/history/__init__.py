"""Steps, their edits and their replay."""
