"""Changing a mesh's history, and keeping the mesh in agreement with it.

Every change passes through `transaction`, which hands the edited model to `rebuild`; that stores
it, and writes the mesh with `mesh_writer`. `handlers` follows what Blender does in between. The
other modules hold what operators and properties do with a transaction, and the Edit Mode selection.
"""
