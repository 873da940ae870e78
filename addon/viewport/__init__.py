"""What is drawn and dragged in the 3D viewport.

`highlight` and `color_view` draw over the object, from arrays that their `_geometry` modules
compute outside of drawing. `gizmos` shows the active step's handle. `drag` turns events into a
value, with `drag_arithmetic` and `typed_numbers`; `drag_preview` alone writes to the mesh.
"""
