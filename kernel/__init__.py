"""The modeller itself: numpy only, never Blender."""
