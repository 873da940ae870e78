"""Blender's meshes as arrays and attributes. Nothing here knows of a stored history.

`reader` gives the arrays. Each other module looks after one kind of data on or around a mesh.

In Edit Mode a mesh's arrays are out of date. So throughout the add-on, a parameter named `plain` is
a mesh that is not in Edit Mode, as `reader.open_plain` gives it. A function that writes to
Blender's data may not be called while Blender draws or polls.
"""
