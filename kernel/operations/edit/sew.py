"""Sewing borders and volumes together, and taking them apart."""

from __future__ import annotations

import numpy as np

from ...base.arrays import NO_DARTS, Indices, among, dot, union
from ...base.errors import CannotApply
from ...geometry.assignment import find_best_start, pair_nearest
from ...geometry.tolerance import NEGLIGIBLE
from ...gmap.gmap import GMap
from ...gmap.half_edges import HalfEdges, as_darts, find_half_edges, keep_visible
from ...gmap.measures import bind_areas, bind_points
from ...gmap.orbits import (
    COMPONENT,
    EDGE,
    FACE,
    VERTEX,
    VOLUME,
    closure,
    find_components,
    read_local_links,
    walk_across,
)
from ...patches.fuse import fuse_around
from ...rules.library import RULES
from ...rules.run import Run
from ..operation import operation
from .dissolve import find_inner_half_edges, merge_faces


@operation("Cut", [EDGE, EDGE], cells=("edge", "face"))
def sew(run: Run, first: Indices, second: Indices) -> None:
    """Join two border edges, or two faces of volumes. Their vertices meet halfway."""
    kinds = {orbit for target in run.picked for orbit, darts in target.items() if len(darts)}
    if len(kinds) > 1:
        raise CannotApply("it joins two edges or two faces, not an edge and a face")
    if among(first, second).any():
        raise CannotApply("its two targets are the same")
    if kinds == {EDGE}:
        _sew_borders(run, first, second)
    else:
        _sew_volumes(run, first, second)


def _pair_groups(run: Run, first: list[list[int]], second: list[list[int]], what: str) -> Indices:
    """Pair groups of darts by the means of their points: return an index into `second` for each.

    Raises CannotApply, which calls them `what`, unless they pair one to one.
    """
    if len(first) != len(second):
        raise CannotApply(f"it cannot pair {len(first)} with {len(second)} {what}")
    points = [[bind_points(run.gmap, as_darts(g)) for g in groups] for groups in (first, second)]

    def pair(_: object) -> Indices:
        ours, theirs = (np.array([each().mean(axis=0) for each in target]) for target in points)
        return pair_nearest(ours, theirs)

    partners = run.decide(pair)
    if len(set(partners.tolist())) < len(partners):
        raise CannotApply(f"it cannot tell which of the {what} go together")
    return partners


def _sew_borders(run: Run, first: Indices, second: Indices) -> None:
    gmap, both = run.gmap, union([first, second])
    if (gmap.walk(both, 2) != both).any() or (gmap.walk(both, 3) != both).any():
        raise CannotApply("the edge is not on an open border")
    ours, theirs = (as_darts(find_half_edges(gmap, each)) for each in (first, second))
    ends = [np.column_stack((each, gmap.walk(each, 0))) for each in (ours, theirs)]
    partners = _pair_groups(run, ends[0].tolist(), ends[1].tolist(), "edges")
    points = bind_points(gmap, np.array([ends[0], ends[1][partners]]))

    def run_alike(_: object) -> bool:
        along = np.diff(points(), axis=2)
        return bool(dot(along[0], along[1]).sum() > NEGLIGIBLE * dot(along, along).sum())

    theirs, turned = theirs[partners], NO_DARTS
    if not run.decide(run_alike):
        theirs = gmap.walk(theirs, 0)
    elif among(ours, turned := closure(gmap, COMPONENT, theirs)).any():
        raise CannotApply("the edges run the same way, so the surface would be twisted")
    _join(run, "sew_borders", ours, theirs, both)
    if len(turned):
        gmap.turn(turned)


def _keep_closed_regions(gmap: GMap, faces: Indices) -> Indices:
    """Leave out the regions that border on another visible face, and so are no whole volume."""
    beyond, rows = gmap.walk(faces, 2), np.arange(len(faces))
    is_inner = among(beyond, faces)
    links = [
        *read_local_links(gmap, FACE, faces),
        np.where(is_inner, faces.searchsorted(beyond), rows),
    ]
    labels = find_components(links, len(faces)).labels
    is_rim = ~is_inner & (gmap.walk(beyond, 3) == beyond)
    return faces[~among(labels, np.sort(labels[is_rim]))]


def _sew_volumes(run: Run, first: Indices, second: Indices) -> None:
    gmap, both = run.gmap, union([first, second])
    if (gmap.walk(both, 3) != both).any():
        raise CannotApply("the face already lies between two volumes")
    if (gmap.walk(both, 2) == both).any():
        raise CannotApply("the face has an open border; sew its edges instead")
    loops = _list_loops(gmap, first), _list_loops(gmap, second)
    if sorted(map(len, loops[0])) != sorted(map(len, loops[1])):
        # Faces that were cut in different ways still fit as wholes.
        half_edges = HalfEdges(gmap)
        inner = find_inner_half_edges(half_edges, first) + find_inner_half_edges(half_edges, second)
        rims = [each[~among(walk_across(gmap, each), each)] for each in (first, second)]
        merge_faces(run, inner)
        loops = _list_loops(gmap, rims[0]), _list_loops(gmap, rims[1])
    partners = _pair_groups(run, *loops, "faces")
    ours = as_darts(loop[0] for loop in loops[0])
    theirs = as_darts(
        _find_facing_dart(run, loop, loops[1][partner])
        for loop, partner in zip(loops[0], partners.tolist(), strict=True)
    )
    areas = bind_areas(gmap, np.concatenate((ours, theirs)))
    run.require(lambda _: (dot(*np.split(areas(), 2)) < 0).all(), "the faces look the same way")
    _join(run, "sew_volumes", ours, theirs, closure(gmap, FACE, union([ours, theirs])))
    run.matches = len(ours)


def _list_loops(gmap: GMap, darts: Indices) -> list[list[int]]:
    half_edges = HalfEdges(gmap)
    return [*map(half_edges.loop, half_edges.list_faces(find_half_edges(gmap, darts)))]


def _find_facing_dart(run: Run, ours: list[int], theirs: list[int]) -> int:
    """Return the dart that meets our first when the corners are paired by nearness."""
    if len(ours) != len(theirs):
        raise CannotApply(f"one face has {len(ours)} corners and the other {len(theirs)}")
    backward = run.gmap.walk(as_darts(theirs[::-1]), 0)
    points = bind_points(run.gmap, np.array([as_darts(ours), backward]))
    return int(backward[run.decide(lambda _: find_best_start(*points()))])


def _count_repeats(gmap: GMap, darts: Indices) -> int:
    """Count the corners of these darts' faces whose vertex the same face has already."""
    half_edges = HalfEdges(gmap)
    own = find_half_edges(gmap, darts)
    return len(own) - len({(half_edges.face(each), half_edges.tail(each)) for each in own})


def _join(run: Run, rule: str, ours: Indices, theirs: Indices, moving: Indices) -> None:
    """Sew by a rule, then raise CannotApply if that crushed an edge or turned a face over."""
    gmap = run.gmap
    around = closure(gmap, VERTEX, moving)
    was, repeats = bind_areas(gmap, around), _count_repeats(gmap, around)
    run.apply(RULES[rule], ours, theirs)
    slots, shown = gmap.slots("position"), gmap.walk(around, 3) == around
    if (slots[around] == slots[gmap.walk(around, 0)]).any():
        raise CannotApply("an edge between the two would shrink to a point")
    if _count_repeats(gmap, around) > repeats:
        raise CannotApply("two corners of a face beside would become one")
    now = bind_areas(gmap, around)
    run.require(lambda _: (dot(was(), now())[shown] >= 0).all(), "a face beside would turn over")


@operation("Cut", [EDGE], cells=("edge", "face"))
def unsew(run: Run, cells: Indices) -> None:
    """Open the surface along edges or around faces, or part the volumes that meet there.

    Volumes come apart, each closed, at an edge of their joint or around all the faces of one.
    """
    gmap = run.gmap
    edges, faces = (run.picked[0].get(cell, NO_DARTS) for cell in (EDGE, FACE))
    joints = edges[gmap.walk(edges, 3) != edges]
    edges = edges[~among(edges, closure(gmap, EDGE, joints))]
    volumes = closure(gmap, VOLUME, _keep_closed_regions(gmap, faces))
    shown = keep_visible(gmap, volumes)
    whole = volumes[~among(volumes, closure(gmap, VOLUME, shown[~among(shown, faces)]))]
    joints = union([_widen_joints(gmap, joints), whole[~among(gmap.walk(whole, 3), whole)]])
    if len(joints):
        run.apply(RULES["part_volumes"], joints, part="volumes")
    faces = keep_visible(gmap, faces[~among(faces, whole)])
    rim = faces[~among(walk_across(gmap, faces), faces)]
    fuse_around(run, rim)
    edges = union([edges, rim])
    if len(edges := edges[gmap.walk(edges, 2) != edges]):
        run.apply(RULES["part_faces"], edges)
    elif not len(joints):
        run.refuse(cells, "nothing is sewn there")


def _widen_joints(gmap: GMap, hidden: Indices) -> Indices:
    """Widen hidden faces to all that lie beside them between the same two volumes."""
    joints = NO_DARTS
    while len(hidden):
        joints = union([joints, closure(gmap, (0, 1, 3), hidden)])
        beside = gmap.walk(joints, 2)
        hidden = beside[(gmap.walk(beside, 3) == gmap.walk(joints, 3, 2)) & ~among(beside, joints)]
    return joints
