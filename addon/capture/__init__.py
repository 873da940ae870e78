"""Recording what Blender's own tools did to a mesh as steps.

`hand_edits` reads the mesh and hands it to the kernel's `history.capture`, which finds the steps.
`vertex_paint` does the part that concerns colors. `edit.transaction` stores the outcome.
"""
