"""Taking faces away."""

from __future__ import annotations

from ...base.arrays import NO_DARTS, Indices, among
from ...gmap.half_edges import keep_visible
from ...gmap.orbits import COMPONENT, FACE, closure
from ...patches.fuse import fuse_around, list_sewn_edges
from ...rules.library import RULES
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..operation import operation


@operation(
    "Cut",
    [FACE],
    Parameter("piece", "bool", default=False, description="Take the whole connected piece"),
    cells=("face", "edge", "vertex"),
)
def delete(run: Run, cells: Indices) -> None:
    """Take faces away, or all the faces at an edge or a vertex."""
    gmap = run.gmap
    if run.parameters["piece"]:
        components = closure(gmap, COMPONENT, cells)
        cells = keep_visible(gmap, components)
        fuse_around(run, components)
    faces = closure(gmap, FACE, keep_visible(gmap, cells))
    if not len(faces):
        run.refuse(cells, "the face lies between two volumes")
        return
    fuse_around(run, faces)
    if len(rim := faces[~among(gmap.walk(faces, 2), faces)]):
        run.apply(RULES["part_faces"], rim)
    run.apply_silently(RULES["unsew"], list_sewn_edges(gmap, faces))
    run.apply_silently(RULES["remove_loose_face"], faces)
    run.focus = NO_DARTS
