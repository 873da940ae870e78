"""The artist's UVs, weights, materials and shape keys, kept through a rebuild.

`artist_data` converts between a mesh and the kernel's layers, and `transfer` has the kernel carry
those to new topology. `step_materials` lays the steps' materials over the artist's, and
`shape_keys` follows moved vertices. As in `addon.mesh`, `plain` is a mesh that is not in Edit Mode.
"""
