"""What lives in Blender: the stored history, mesh writing, picking, panels and handlers."""
