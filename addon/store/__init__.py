"""The history that is stored on a mesh, and what is cached from it.

`storage` reads and writes the mesh's custom property, and `history_cache` and `corner_keys` keep in
memory what follows from it. `channels` and `study_channels` mirror its numbers as properties that
can be animated. `study_view` routes edits to a hypothesis, and `origins` keeps a distant model near
zero. All of it works in Object Mode and in Edit Mode.
"""
