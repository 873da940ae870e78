"""The everyday tools of mesh editing: bevel, loop cut, bridge, dissolve, collapse, delete and sew.

The first four walk the visible faces as half-edges and plan a patch; the others mostly apply rules.
Bevel and loop cut keep their geometry in the modules whose names start like theirs.
"""
