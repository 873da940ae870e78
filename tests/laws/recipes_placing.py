"""What to pick, and how to draw parameters, for the operations of placing."""

RECIPES = {}
