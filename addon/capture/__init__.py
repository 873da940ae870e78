"""Recording what Blender's own tools did to a mesh as steps."""
