"""Maps with many kinds of places for a rule to match."""

import numpy as np
from judge import cube, tower

import spolia
from spolia.kernel.rules.library import RULES
from spolia.kernel.rules.run import Run


def varied_maps():
    sheet = spolia.Model()
    sheet.add("polygon", sides=5)
    sheet.add("square", at=(3, 0, 0))
    sheet.add("triangulate", sheet.face_at((0, 0, 0)))
    solid = cube()
    solid.add("insert", solid.edge_at((1, 0.5, 1)))
    solid.add("triangulate", solid.face_at((0, 0.5, 0.5)))
    stacked = tower(2)
    stacked.add("insert", stacked.edge_at((1, 0.5, 1)))
    stacked.add("extrude", stacked.face_at((0, 0.5, 0.5)))
    maps = [model._sync().gmap for model in (sheet, solid, stacked)]
    # Scripts pass through states that no step leaves: open seams, open corners, loose edges.
    torn = cube()._sync().gmap
    run = Run(torn, {})
    run.apply(RULES["unsew"], np.arange(16, 24, 2, dtype=np.int32))
    run.apply(RULES["open_corner"], np.arange(40, 44, dtype=np.int32))
    run.apply(RULES["open_corner"], torn.walk(np.arange(40, 44, dtype=np.int32), 2))
    return [*maps, torn]
