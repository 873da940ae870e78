"""Operations that cut faces and corners with the papers' rules."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.arrays import Floats, Indices, Mask, among, dot
from ...base.errors import CannotApply
from ...geometry.soundness import find_crossed
from ...geometry.tolerance import NEGLIGIBLE
from ...gmap.faces import MapFaces
from ...gmap.gmap import GMap
from ...gmap.half_edges import keep_visible
from ...gmap.measures import bind_mitres
from ...gmap.orbits import (
    COMPONENT,
    CORNER,
    FACE,
    VERTEX,
    VOLUME_VERTEX,
    closure,
    partition,
)
from ...patches.fuse import fuse_around
from ...rules.formulas import Values
from ...rules.library import RULES
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..handles import Lines, on_faces, point_from_edges
from ..operation import Operation, from_rule, operation
from ..refine.folds import warn_of_folds
from ..refine.levels import LEVELS, repeat_rule


def _pair_corners(gmap: GMap, first: Indices, second: Indices) -> tuple[Indices, Indices, str]:
    """Return the corners that can be joined, one pair a face, and the reason in case of none.

    The darts of a pair run against each other, so that the new edge splits the face untwisted.
    """
    first, second = first[gmap.orientation[first] == 1], second[gmap.orientation[second] == 0]
    darts = closure(gmap, FACE, np.concatenate((first, second)))
    labels, firsts = partition(gmap, FACE, darts)
    faces = [labels[darts.searchsorted(corners)] for corners in (first, second)]
    counts = np.prod([np.bincount(each, minlength=len(firsts)) for each in faces], axis=0)
    if counts.max(initial=0) > 1:
        return first[:0], second[:0], "it has several matches in one face, and cannot pair them"
    first, second = (
        corners[each.argsort()][counts[np.sort(each)] == 1]
        for corners, each in zip((first, second), faces, strict=True)
    )
    if not len(first):
        return first, second, "its two vertices share no face"
    near = [gmap.walk(first, *path) for path in ((1,), (0,), (1, 0, 1))]
    apart = (np.array(near) != second).all(axis=0)
    why_not = "its two vertices are the same, or already joined by an edge"
    return first[apart], second[apart], why_not


def _locate_corners(gmap: GMap, darts: Sequence[int]) -> Sequence[int]:
    """Return the two vertices' corners in a face that an edge between them would split."""
    seeds = [np.array([dart], np.int32) for dart in darts]
    for orbit in (CORNER, VERTEX):
        corners = [closure(gmap, orbit, seed) for seed in seeds]
        if orbit == VERTEX:
            corners = [keep_visible(gmap, each) for each in corners]
        first, second, _ = _pair_corners(gmap, *corners)
        if len(first):
            return darts if orbit == CORNER else (int(first[0]), int(second[0]))
    return darts


@operation("Cut", [CORNER, CORNER], locate=_locate_corners)
def insert_edge(run: Run, first: Indices, second: Indices) -> None:
    """Split a face by an edge between two of its vertices."""
    first, second, why_not = _pair_corners(run.gmap, first, second)
    if not len(first):
        raise CannotApply(why_not)
    run.apply(RULES["insert_edge"], first, second)
    run.matches = len(first)


def _point_along_edge(loop: Floats) -> Lines:
    yield loop[0], loop[1] - loop[0]


@operation(
    "Cut",
    [VOLUME_VERTEX],
    Parameter("factor", "float", 0.25, 0, 1, "factor", "How far along each edge"),
    handles=on_faces("factor", _point_along_edge),
    starts_with_drag=True,
)
def chamfer(run: Run, vertices: Indices) -> None:
    """Cut a vertex off."""
    gmap = run.gmap
    run.require(lambda values: values["factor"][0] > 0, "the factor must be more than 0")
    vertices = _fuse_volumes_at(run, vertices)
    on_border = gmap.walk(vertices, 2) == vertices
    lone = vertices[on_border & among(gmap.walk(vertices, 1), vertices[on_border])]
    open_fan = on_border & ~among(vertices, lone)
    vertices = run.refuse_unfit(
        vertices, open_fan, VOLUME_VERTEX, "the vertex is on an open border"
    )
    if not len(vertices):
        return
    _require_cuts_apart(run, vertices)
    faces = MapFaces(gmap, closure(gmap, FACE, vertices))
    # A lone corner has only border vertices for neighbours, so the two rules share no edge.
    others = vertices[~among(vertices, lone)]
    for rule, darts in ((RULES["chamfer"], others), (RULES["chamfer_corner"], lone)):
        if len(darts):
            run.apply(rule, darts)
    # Faces are numbered by their oldest darts, which a chamfer keeps.
    cut = MapFaces(gmap, closure(gmap, FACE, vertices))

    def stay_simple(_: Values) -> bool:
        crossed = find_crossed(cut, cut.read_corners())
        return not (crossed.any() and (crossed & ~find_crossed(faces, faces.read_corners())).any())

    run.require(stay_simple, "the cut would cross the border of a concave face", "factor")


def _fuse_volumes_at(run: Run, vertices: Indices) -> Indices:
    """Fuse the volumes that meet at the vertices, and return the vertices' darts."""
    gmap = run.gmap
    if (gmap.walk(vertices, 3) == vertices).all():
        return vertices
    whole = closure(gmap, VERTEX, vertices)
    shows = closure(gmap, VERTEX, keep_visible(gmap, whole))
    run.refuse_unfit(vertices, ~among(vertices, shows), VERTEX, "the vertex lies inside the solid")
    visible = keep_visible(gmap, shows)
    fuse_around(run, shows)
    return visible


def _require_cuts_apart(run: Run, vertices: Indices) -> None:
    if among(run.gmap.walk(vertices, 0), vertices).any():
        most, why = 0.5, "the cuts at the two ends of an edge would meet"
    else:
        most, why = 1.0, "the cut would reach the next vertex"
    run.require(lambda values: values["factor"][0] < most, why, "factor")


def _guard_rule(**options: Any) -> Callable[[Callable[[Run, Indices], Indices]], Operation]:
    """Declare the rule of the decorated function's name as an operation, with a guard.

    The function takes the picked faces, may refuse or warn, and returns those to apply the rule to.
    """

    def declare(guard: Callable[[Run, Indices], Indices]) -> Operation:
        plain = from_rule(RULES[guard.__name__], **options)
        return replace(plain, script=lambda run, faces: plain.script(run, guard(run, faces)))

    return declare


@_guard_rule(handles=on_faces("thickness", point_from_edges), starts_with_drag=True)
def inset(run: Run, darts: Indices) -> Indices:
    faces = MapFaces(run.gmap, darts)
    mitres = bind_mitres(run.gmap, faces.darts)

    def find_tangles(values: Values) -> tuple[Mask, Mask]:
        outer = faces.read_corners()
        inner = outer + values["thickness"] * mitres()
        edges = outer[faces.following] - outer
        is_lost = dot(inner[faces.following] - inner, edges) < NEGLIGIBLE * dot(edges, edges)
        inverted = faces.any(is_lost[:, 0])
        return inverted, find_crossed(faces, inner) & ~inverted

    causes = ("the inset would turn inside out", "the inset's border would cross itself")
    for unfit, why in zip(run.decide(find_tangles), causes, strict=True):
        if unfit.any():
            refused = closure(run.gmap, FACE, faces.darts[unfit[faces.owners]])
            darts = run.refuse_unfit(darts, among(darts, refused), FACE, why, "thickness")
    return darts


@_guard_rule()
def triangulate(run: Run, faces: Indices) -> Indices:
    warn_of_folds(run, faces)
    return faces


@operation("Refine", [COMPONENT], LEVELS)
def subdivide(run: Run, darts: Indices) -> None:
    """Split every face of a connected piece into quads."""
    repeat_rule(run, "subdivide", darts, growth=4)
