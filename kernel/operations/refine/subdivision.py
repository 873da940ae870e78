"""The subdivision surfaces of Catmull and Clark, and of Doo and Sabin, both of 1978."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, Groups, Indices, among
from ...gmap.faces import MapFaces
from ...gmap.gmap import DELETED
from ...gmap.measures import bind_points
from ...gmap.orbits import COMPONENT, VERTEX, partition
from ...patches.fuse import bind_silent_apply, fuse_around
from ...rules.library import RULES
from ...rules.rule_application import RuleApplication
from ...rules.run import Run
from ..operation import operation
from .levels import LEVELS, add_new_darts, label_levels


@operation("Refine", [COMPONENT], LEVELS)
def catmull_clark(run: Run, components: Indices) -> None:
    """Round a connected piece off with quads, as a Subdivision modifier does."""
    for part in label_levels(run, components, 4):
        components = _remove_hidden_faces(run, components)
        application = run.apply(RULES["subdivide"], components, part=part)
        _smooth(run, application)
        components = add_new_darts(components, application)


def _remove_hidden_faces(run: Run, components: Indices) -> Indices:
    """Delete the faces between volumes, which are no part of the surface; return the darts left."""
    fuse_around(run, components)
    return components[run.gmap.walk(components, 0) != DELETED]


def _smooth(run: Run, application: RuleApplication) -> None:
    """Move the old vertices and the middles of the edges, after a flat subdivision.

    An open border becomes a cubic B-spline of its own vertices. Welded vertices stay in place.
    """
    gmap, store = run.gmap, run.gmap.stores["position"]
    old, middles, centres = (application.darts(node) for node in ("n0", "n1", "n3"))
    on_border = gmap.walk(old, 2) == old
    labels, firsts = partition(gmap, VERTEX, old)
    fans = Groups(labels, len(firsts))
    # Each vertex becomes a weighted sum over its darts, and so does each middle.
    valence = fans.sizes[labels] / 2
    is_open = (np.bincount(labels, on_border) > 0)[labels]
    is_pinned = among(store.rank[gmap.slots("position")[old]], store.welded)
    to_centre = np.where(is_open, 0, 0.5 / valence**2) * ~is_pinned
    to_middle = np.where(is_open, on_border / 4, 1 / valence**2) * ~is_pinned
    weights = np.array([to_middle, to_centre])[:, fans.order, None]
    around = bind_points(gmap, np.array([old, middles, centres])[:, fans.order])

    inner = np.flatnonzero((gmap.orientation[old] == 1) & ~on_border)
    beyond = centres[old.searchsorted(gmap.walk(old[inner], 2))]
    beside = bind_points(gmap, np.array([middles[inner], centres[inner], beyond]))

    def smoothed(_: object) -> Floats:
        points = around()
        moves = fans.sum(((points[1:] - points[0]) * weights).sum(axis=0))
        middle, near, far = beside()
        return np.concatenate((points[0, fans.starts] + moves, middle / 2 + (near + far) / 4))

    run.place(np.concatenate((old[firsts], middles[inner])), smoothed)


@operation("Refine", [COMPONENT], LEVELS)
def doo_sabin(run: Run, components: Indices) -> None:
    """Round a connected piece off by shrinking its faces, with new ones at edges and vertices."""
    gmap = run.gmap
    for part in label_levels(run, components, 4):
        components = _remove_hidden_faces(run, components)
        application = run.apply(RULES["doo_sabin"], components, part=part)
        _shrink_faces(run, MapFaces(gmap, components))
        _remove_unclosed_faces(run, application)
        components = add_new_darts(components, application)


def _shrink_faces(run: Run, faces: MapFaces) -> None:
    """Give corner j the weight (3 + 2 cos(2 pi (i - j) / n)) / 4n in corner i, and i 1/4 more."""
    sizes = faces.sizes[faces.owners, None]
    angles = 2 * np.pi * (np.arange(len(sizes)) - faces.starts[faces.owners])[:, None] / sizes
    waves = np.cos(angles), np.sin(angles)

    def shrunk(_: object) -> Floats:
        points = faces.read_corners()
        means = faces.mean(points)[faces.owners]
        spokes = points - means
        pull = sum(wave * faces.sum(wave * spokes)[faces.owners] for wave in waves)
        return means + spokes / 4 + pull / (2 * sizes)

    run.place(faces.darts, shrunk)


def _remove_unclosed_faces(run: Run, application: RuleApplication) -> None:
    """Delete the new faces along an open border, at a vertex on it, and at one of valence two."""
    gmap, apply = run.gmap, bind_silent_apply(run)
    along, ends, corners = (application.darts(node) for node in ("n1", "n2", "n3"))
    on_border = gmap.walk(ends, 0) == ends
    labels, firsts = partition(gmap, (0, 1), corners)
    is_open = np.bincount(labels, on_border) > 0
    is_thin = (np.bincount(labels) == 4) & ~is_open
    spare = np.concatenate((corners[(is_open | is_thin)[labels]], along[on_border]))
    if not len(spare):
        return
    thin = firsts[is_thin]
    opposite = gmap.walk(corners[thin], 1, 2)
    apply("unsew", spare)
    apply("remove_loose_face", spare)
    apply("sew", ends[thin], opposite)
