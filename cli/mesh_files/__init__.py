"""Reading and checking mesh files without Blender."""
