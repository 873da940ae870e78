"""The flat surfaces that picked faces stand for, and prisms that are placed on them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Indices, Mask, among, distinct, dot, union, unit
from ...geometry.plane import build_wall_frame
from ...geometry.proximity import compute_slack
from ...geometry.rotation import build_z_rotation
from ...geometry.tolerance import COPLANAR_COSINE
from ...gmap.faces import MapFaces
from ...gmap.gmap import GMap
from ...gmap.measures import bind_normals
from ...gmap.orbits import COMPONENT, FACE, closure, find_components, walk_across
from ...gmap.region import Region
from ...patches.patch import SEAM
from ...rules.formulas import Values
from ...rules.run import Run
from ..box_query import is_small
from .intersection import Tool
from .sign_checks import ToolPlanes


def find_surfaces(run: Run, faces: Indices) -> list[Indices]:
    """Group picked faces into surfaces, and return the sorted darts of each.

    Neighbours in one plane are one surface, and so is all that lies across their seams, picked or
    not. Hidden faces are refused.
    """
    gmap = run.gmap
    faces = run.refuse_hidden(faces)
    if not len(faces):
        return []
    seams = gmap.slots(SEAM.name) if SEAM.name in gmap.stores else None
    while seams is not None:
        beyond = walk_across(gmap, faces[seams[faces] != 0])
        if among(beyond, faces).all():
            break
        faces = union([faces, closure(gmap, FACE, beyond)])
    region = Region(gmap, faces)
    if len(region.faces.firsts) == 1:
        return [faces]
    is_joined = run.decide(_bind_coplanar(gmap, np.array((faces, faces[region.across]))))
    if seams is not None:
        is_joined = is_joined | (seams[faces] != 0) | (seams[faces[region.across]] != 0)
    links = [*region.links[:2], np.where(is_joined, region.across, np.arange(len(faces)))]
    labels, firsts = find_components(links, len(faces))
    return [faces[labels == label] for label in range(len(firsts))]


def grow_coplanar(run: Run, faces: Indices) -> Indices:
    """Return the sorted darts of these visible faces, and of all that continue their planes.

    It goes from neighbour to neighbour, and puts what it finds on the tape as a decision.
    """
    gmap, frontier, pairs = run.gmap, faces, []
    is_found = np.zeros(gmap.size, bool)
    while len(frontier):
        is_found[frontier] = True
        frontier = frontier[gmap.orientation[frontier] == 1]
        beyond = walk_across(gmap, frontier)
        pair = np.array((frontier, beyond))[:, ~is_found[beyond]]
        if not pair.size:
            break
        pairs.append(pair)
        frontier = closure(gmap, FACE, pair[1, _bind_coplanar(gmap, pair)(run.tape.values)])
    if pairs:
        run.decide(_bind_coplanar(gmap, np.hstack(pairs)))
    return np.flatnonzero(is_found).astype(np.int32)


def _bind_coplanar(gmap: GMap, pairs: Indices) -> Callable[[Values], Mask]:
    """Tell which darts of the first row lie in one plane with those of the second."""
    normals = bind_normals(gmap, pairs.ravel())
    return lambda _: dot(*normals().reshape(2, -1, 3))[:, 0] > COPLANAR_COSINE


class Extent(NamedTuple):
    """A surface's box, in the rows of `axes`: right, up, and out of the solid."""

    origin: Floats
    axes: Floats
    low: Floats
    high: Floats
    solid: Callable[[], Floats]
    """Gives points around the whole solid."""

    @property
    def reach(self) -> float:
        """A length that leads out of the solid in every direction."""
        points = self.solid()
        low, high = (np.array([each(axis) for axis in points.T]) for each in (np.min, np.max))
        return 4 * float(np.maximum(high - self.origin, self.origin - low).max())

    def bound_behind(self) -> Floats:
        """Return the corners of a box that holds all of the solid behind the surface."""
        ends = zip((*self.low[:2], -self.reach), self.high, strict=True)
        return self.origin + np.array(list(product(*ends))) @ self.axes


MeasureExtent = Callable[[Values], Extent]


def _bind_solid(gmap: GMap, darts: Indices) -> Callable[[], Floats]:
    store, mark = gmap.stores["position"], gmap.mark()
    if not is_small(gmap):
        count = store.size
        return lambda: store.array[1:count]

    @cache
    def find_slots() -> Indices:
        return distinct(gmap.read(store.row, closure(gmap, COMPONENT, darts, mark), mark))

    return lambda: store.array.take(find_slots(), axis=0)


def bind_extent(run: Run, surface: Indices, turned: str = "") -> MeasureExtent:
    """Measure a surface, with its axes turned about its normal by the parameter `turned`.

    The result gives the latest measurement on the tape, whatever values it is called with. Raises
    CannotApply if the surface has no area.
    """
    faces = MapFaces(run.gmap, surface)
    solid = _bind_solid(run.gmap, surface)
    latest: list[Extent] = []

    def measure(values: Values) -> bool:
        points = faces.read_vertices()
        origin = points[0]
        points = points - origin
        axes = build_wall_frame(*faces.measure_areas(faces.spread(points)).sum(axis=0).tolist())
        if turned:
            axes = build_z_rotation(values[turned][0]) @ axes
        local = points @ axes.T
        latest[:] = [Extent(origin, axes, local.min(axis=0), local.max(axis=0), solid)]
        return bool(axes[2].any())

    # All that follows on the tape shares this one measurement.
    run.require(measure, "the face has no area")
    return lambda _: latest[0]


class Prism(NamedTuple):
    """A convex (n, 2) profile, counterclockwise in the first two axes, swept along the third."""

    axes: Floats
    profile: Floats
    low: float
    high: float


def build_prism_tool(
    run: Run, labels: Sequence[str], extent: MeasureExtent, prism: Callable[[Values], Prism]
) -> Tool:
    """Return a prism as a tool, which the tape measures once for each change of values.

    `prism` is measured from the origin of `extent`. The labels are those of the profile's edges,
    then of the low end and of the high end.
    """
    count = len(labels) - 2
    faces = {
        label: [k, k + count, (k + 1) % count + count, (k + 1) % count]
        for k, label in enumerate(labels[:-2])
    }
    faces |= {labels[-2]: list(range(count)), labels[-1]: list(range(count, 2 * count))[::-1]}
    following = np.roll(np.arange(count), -1)
    fixed = np.vstack((np.zeros((count, 3)), _ENDS_MIDDLES_AND_BOX))
    latest: list[ToolPlanes] = []

    def measure(values: Values) -> None:
        surface, (axes, profile, low, high) = extent(values), prism(values)
        corners, normals = np.empty((2 * count, 3)), fixed.copy()
        corners[:count, :2] = corners[count:, :2] = profile
        corners[:count, 2], corners[count:, 2] = low, high
        outward = unit(profile.take(following, axis=0) - profile) @ _TO_THE_RIGHT
        normals[:count, :2] = outward
        (left, right), (foot, top) = ((min(each), max(each)) for each in profile.T.tolist())
        middle = (left + right) / 2, (foot + top) / 2, (low + high) / 2
        rest = (-low, high, *middle, -left, -foot, -low, right, top, high)
        offsets = np.concatenate((dot(outward, profile)[:, 0], rest))
        slack = compute_slack(max((surface.high - surface.low).tolist()), surface.origin)
        latest[:] = [ToolPlanes(surface.origin, corners @ axes, normals @ axes, offsets, slack)]

    run.decide(measure)
    return Tool(faces, lambda _: latest[0])


def shift_tool(run: Run, tool: Tool, shift: Callable[[Values], Floats]) -> Tool:
    """Return a copy of a tool elsewhere, which costs a drag less than measuring another."""
    latest: list[ToolPlanes] = []

    def measure(values: Values) -> None:
        (origin, corners, normals, offsets, slack), move = tool.measure(values), shift(values)
        latest[:] = [ToolPlanes(origin, corners + move, normals, offsets + normals @ move, slack)]

    run.decide(measure)
    return Tool(tool.faces, lambda _: latest[0])


_TO_THE_RIGHT = np.array([(0.0, -1.0), (1.0, 0.0)])
_ENDS_MIDDLES_AND_BOX = np.array([(0, 0, -1), (0, 0, 1), *np.eye(3), *-np.eye(3), *np.eye(3)])
