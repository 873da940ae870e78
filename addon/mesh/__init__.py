"""Blender's meshes as arrays and attributes. Nothing here knows of a stored history."""
