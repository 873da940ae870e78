"""Taking a convex tool out of a solid, and naming what that leaves."""

from __future__ import annotations

from ...base.union_find import join_groups
from ...geometry.edges import list_edges
from ...gmap.orbits import FACE
from ...patches.application import PatchApplication
from ...patches.patch import Patch, Tag
from .edge_chains import Loop, reverse_chain
from .intersection import ConvexIntersection
from .patch_builder import NewFace, PatchBuilder


def subtract(common: ConvexIntersection, patch: Patch) -> PatchApplication:
    """Remove the intersection from its solid, by filling in and stitching an empty patch.

    Caps get the labels of the tool's faces, and a new vertex those of the planes that it lies on. A
    face that is left with a hole is divided by seams. Raises CannotApply if no seam reaches a hole,
    or if the surface would be pinched.
    """
    clipper, solid = common.clipper, common.solid
    builder = PatchBuilder(clipper, solid, patch)
    builder.replaced = list(common.inside)
    seam_planes = common.tool.seam_planes
    pieces: dict[int, list[Loop]] = {}
    for face, polygons in common.inside.items():
        gone = reverse_chain(edge for polygon in polygons for edge in polygon.edges)
        edges = clipper.sum_chains(list_edges(common.loops[face]) + gone)
        normal = common.normals[face]
        pieces[face] = [
            loop
            for polygon in clipper.find_polygons(edges, normal)
            for loop in builder.divide_holes(polygon, normal, seam_planes)
        ]
    _name_pieces(common, builder, pieces)
    picked = patch.subject = solid.firsts[common.picked].tolist()
    for plane, polygons in common.caps.items():
        tag = Tag(common.labels[plane], FACE, picked)
        for polygon in polygons:
            loops = builder.divide_holes(polygon, -clipper.planes.normals[plane], seam_planes)
            builder.faces += [NewFace(tag, loop) for loop in loops]
    builder.close_gaps()
    faces_at: dict[int, list[int]] = {}
    for tag, loop, role, _ in builder.faces:
        for vertex in loop if role else ():
            faces_at.setdefault(vertex, []).extend(tag.darts)

    def make_tag(vertex: int) -> Tag:
        labels = [each for k, each in enumerate(common.labels) if clipper.lie_on([vertex], k)]
        label = "-".join(each for each in labels if each != "front") or "seam"
        return Tag(label, FACE, faces_at.get(vertex, picked))

    return builder.finish(builder.list_cuts(), make_tag)


def _name_pieces(
    common: ConvexIntersection, builder: PatchBuilder, pieces: dict[int, list[Loop]]
) -> None:
    """Add the pieces to the builder, labelled by the tool's first middle plane.

    They are `left` and `right` only where the cut parts them. Those that are still connected are
    `beside-left` and `beside-right`, so that a later step on one half takes them all.
    """
    clipper, solid, middle = common.clipper, common.solid, len(common.labels)

    def choose_label(*loops: Loop) -> str:
        vertices = [vertex for loop in loops for vertex in loop]
        return "right" if clipper.is_mostly_above(vertices, middle) else "left"

    surfaces = [common.picked, *([face] for face in pieces if face not in common.picked)]
    marks: dict[str, list[int]] = {}
    for faces in surfaces:
        owned = [(face, loop) for face in faces for loop in pieces.get(face, [common.loops[face]])]
        roots = join_groups([loop for _, loop in owned])
        parts: dict[int, list[Loop]] = {}
        for (_, loop), root in zip(owned, roots, strict=True):
            parts.setdefault(root, []).append(loop)
        for (face, loop), root in zip(owned, roots, strict=True):
            label = choose_label(*parts[root]) if len(parts) > 1 else "beside-" + choose_label(loop)
            if face in pieces:
                tag = Tag(label, FACE, [int(solid.firsts[face])])
                builder.faces.append(NewFace(tag, loop, "piece"))
            else:
                marks.setdefault(label, []).append(face)
    builder.patch.marks = {label: solid.collect_darts(faces) for label, faces in marks.items()}
