"""Measures of faces and corners.

Each `bind_…` walks the map once, and returns a function that measures from the position slots that
it found. That function sees later changes of the values in those slots, as in a drag, but no later
rule. Unless it says otherwise, it returns (n, 3) for n darts, in any order and with repeats.
"""

from __future__ import annotations

from collections.abc import Callable
from math import hypot

import numpy as np

from ..base.arrays import Floats, Groups, Indices, cross, dot, unit
from .gmap import GMap
from .orbits import FACE, closure, partition

Measure = Callable[[], Floats]
Vector = tuple[float, float, float]

_FEW_CORNERS = 16


def bind_points(gmap: GMap, darts: Indices) -> Measure:
    """Measure the position of each dart. For darts of any shape, the result is (..., 3)."""
    store = gmap.stores["position"]
    slots = gmap.table[store.row].take(darts)
    return lambda: store.array.take(slots, axis=0)


def bind_lone_area(gmap: GMap, darts: Indices) -> Callable[[], Vector] | None:
    """Measure one vector as `bind_areas` does, if the darts are all of one small face; else None.

    Most steps act on one face, and for so few numbers plain floats beat numpy several times over.
    """
    if not 0 < len(darts) <= 2 * _FEW_CORNERS:
        return None
    link, store, wanted = gmap.table.item, gmap.stores["position"], darts.tolist()
    dart = wanted[0] if link(gmap.orientation_row, wanted[0]) else link(1, wanted[0])
    loop, seen = list[int](), set[int]()
    while dart not in seen and len(loop) < _FEW_CORNERS:
        loop.append(dart)
        seen.update((dart, end := link(0, dart)))
        dart = link(1, end)
    if dart != loop[0] or not seen.issuperset(wanted):
        return None
    first = loop.index(min(loop))
    slots = gmap.table[store.row].take(loop[first:] + loop[:first])

    def measure() -> Vector:
        (x, y, z), *others = store.array.take(slots, axis=0).tolist()
        a = b = c = u = v = w = 0.0
        for p, q, r in others:
            p, q, r = p - x, q - y, r - z
            a, b, c = a + (v * r - w * q), b + (w * p - u * r), c + (u * q - v * p)
            u, v, w = p, q, r
        return a, b, c

    return measure


def bind_lone_normal(gmap: GMap, darts: Indices) -> Measure:
    """Measure as `bind_normals` does, but just one (3,) normal for darts of one small face."""
    area = bind_lone_area(gmap, darts)
    if area is None:
        return bind_normals(gmap, darts)

    def measure() -> Floats:
        x, y, z = area()
        size = hypot(x, y, z) or 1.0
        return np.array((x / size, y / size, z / size))

    return measure


def bind_areas(gmap: GMap, darts: Indices) -> Measure:
    """Measure each dart's face as a vector along its normal, twice its area long (Newell)."""
    whole = closure(gmap, FACE, darts)
    labels, firsts = partition(gmap, FACE, whole)
    owners = labels.take(whole.searchsorted(darts))
    forward = gmap.table[gmap.orientation_row].take(whole) == 1
    groups = Groups(labels[forward], len(firsts))
    tails = whole[forward].take(groups.order)
    # Measuring from a corner of the face keeps the precision of far-off coordinates.
    anchors = whole.take(firsts).repeat(groups.sizes)
    points = bind_points(gmap, np.array([anchors, tails, gmap.walk(tails, 0)]))

    def measure() -> Floats:
        corners = points()
        spokes = corners[1:] - corners[0]
        return groups.sum(cross(spokes[0], spokes[1])).take(owners, axis=0)

    return measure


def bind_normals(gmap: GMap, darts: Indices) -> Measure:
    """Measure the unit normal of each dart's face. A face with no area has a null one."""
    areas = bind_areas(gmap, darts)
    return lambda: unit(areas())


def bind_corners(gmap: GMap, darts: Indices) -> Measure:
    """Measure (2, n, 3) unit vectors: from each dart's corner to the next, and to the previous."""
    forward = np.where(
        gmap.table[gmap.orientation_row].take(darts) == 1, darts, gmap.walk(darts, 1)
    )
    ends = [forward, gmap.walk(forward, 0), gmap.walk(forward, 1, 0)]
    points = bind_points(gmap, np.array(ends))

    def measure() -> Floats:
        corners = points()
        return unit(corners[1:] - corners[0])

    return measure


def bind_mitres(gmap: GMap, darts: Indices) -> Measure:
    """Measure the move of each dart's corner that moves both of its edges inward by 1.

    It grows without bound as the corner gets sharper, and is not finite where an edge doubles back.
    """
    normals, corners = bind_normals(gmap, darts), bind_corners(gmap, darts)

    def measure() -> Floats:
        normal, (ahead, behind) = normals(), corners()
        first, second = unit(cross(normal, ahead)), unit(cross(behind, normal))
        return (first + second) / (1 + dot(first, second))

    return measure
