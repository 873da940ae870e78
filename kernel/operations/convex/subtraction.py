"""Taking a chunk out of its solid, and naming what that leaves."""

from __future__ import annotations

from ...base.union_find import joined
from ...geometry.edges import list_edges
from ...gmap.orbits import FACE
from ...patches.application import PatchApplication
from ...patches.patch import Patch, Tag
from .edge_chains import Loop, areas_of, backward
from .intersection import ConvexIntersection
from .patch_builder import Drawn, PatchBuilder


def subtract(chunk: ConvexIntersection, patch: Patch) -> PatchApplication:
    sketch, shell = chunk.sketch, chunk.shell
    drawing = PatchBuilder(sketch, shell, patch)
    drawing.replaced = list(chunk.inside)
    seam_planes = chunk.tool.seam_planes
    pieces: dict[int, list[Loop]] = {}
    for face, areas in chunk.inside.items():
        gone = backward(edge for area in areas for edge in area.edges)
        edges, normal = sketch.summed(list_edges(chunk.loops[face]) + gone), chunk.normals[face]
        pieces[face] = [
            loop
            for area in areas_of(edges, sketch.flat(edges, normal))
            for loop in drawing.without_holes(area, normal, seam_planes)
        ]
    _name_pieces(chunk, drawing, pieces)
    picked = patch.subject = shell.firsts[chunk.picked].tolist()
    for plane, areas in chunk.caps.items():
        tag = Tag(chunk.labels[plane], FACE, picked)
        for area in areas:
            loops = drawing.without_holes(area, -sketch.now.normals[plane], seam_planes)
            drawing.faces += [Drawn(tag, loop) for loop in loops]
    drawing.close_gaps()
    faces_at: dict[int, list[int]] = {}
    for tag, loop, role, _ in drawing.faces:
        for vertex in loop if role else ():
            faces_at.setdefault(vertex, []).extend(tag.darts)

    def tag_of(vertex: int) -> Tag:
        labels = [each for k, each in enumerate(chunk.labels) if sketch.lie_on([vertex], k)]
        label = "-".join(each for each in labels if each != "front") or "seam"
        return Tag(label, FACE, faces_at.get(vertex, picked))

    return drawing.finish(drawing.cuts(), tag_of)


def _name_pieces(
    chunk: ConvexIntersection, drawing: PatchBuilder, pieces: dict[int, list[Loop]]
) -> None:
    """Pieces are `left` and `right` only where the cut parts them.

    Those that still hang together are `beside` it, so a step on one half takes them all.
    """
    sketch, shell, middle = chunk.sketch, chunk.shell, len(chunk.labels)

    def side_of(*loops: Loop) -> str:
        return "right" if sketch.leans([v for loop in loops for v in loop], middle) else "left"

    surfaces = [chunk.picked, *([face] for face in pieces if face not in chunk.picked)]
    marks: dict[str, list[int]] = {}
    for faces in surfaces:
        owned = [(face, loop) for face in faces for loop in pieces.get(face, [chunk.loops[face]])]
        roots = joined([loop for _, loop in owned])
        parts = {
            r: [o[1] for o, own in zip(owned, roots, strict=True) if own == r] for r in set(roots)
        }
        for (face, loop), root in zip(owned, roots, strict=True):
            label = side_of(*parts[root]) if len(parts) > 1 else "beside-" + side_of(loop)
            if face in pieces:
                tag = Tag(label, FACE, [int(shell.firsts[face])])
                drawing.faces.append(Drawn(tag, loop, "piece"))
            else:
                marks.setdefault(label, []).append(face)
    drawing.patch.marks = {label: shell.collect_darts(faces) for label, faces in marks.items()}
