"""The part of a solid that lies inside a convex tool."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...base.arrays import NO_DARTS, Floats, Indices, Mask, union
from ...base.errors import CannotApply
from ...base.union_find import join_groups
from ...geometry.edges import list_edges
from ...geometry.polygon import measure_normal
from ...gmap.faces import MapFaces
from ...patches.fuse import fuse_around
from ...rules.formulas import Values
from ...rules.run import Run
from ..box_query import find_faces_near
from .edge_chains import Edge, PolygonWithHoles, cancel_opposites, reverse_chain
from .plane_clipper import PlaneClipper
from .sign_checks import ToolPlanes

_BITS = (1 << np.arange(12, dtype=np.uint16)).reshape(2, 6, 1)
_SIGNS = np.array([1.0, -1.0])[:, None, None]


class Tool(NamedTuple):
    """A convex solid to cut with.

    Its planes are one for each face, looking out; three through its middle, for seams; and the six
    of its box. One face must have the label `front`.
    """

    faces: Mapping[str, list[int]]
    """By label, the corners of each face, counterclockwise from inside."""
    measure: Callable[[Values], ToolPlanes]

    @property
    def seam_planes(self) -> range:
        return range(len(self.faces), len(self.faces) + 3)

    def order_planes(self) -> list[int]:
        """Return the planes in the order in which to clip a face.

        The box comes first, since the signs of a wall's far corners against an arch's planes would
        change in a drag. Then every eighth plane, every fourth and so on, so that a crossing
        depends on few others.
        """
        count = len(self.faces)
        box = range(count + 3, count + 9)
        return [*box, *sorted(range(count), key=lambda plane: -(plane & -plane))]


def _find_faces_at(run: Run, darts: Indices, tool: Tool) -> tuple[MapFaces, list[int]]:
    """Return faces around the tool, and the indices of those that may reach it.

    Hidden faces that reach it are first removed from the map, by fusing their volumes.
    """

    def hull(values: Values) -> Floats:
        planes = tool.measure(values)
        return planes.corners + planes.origin

    solid, count = MapFaces(run.gmap, find_faces_near(run, darts, hull)), len(tool.faces)

    @lru_cache(maxsize=1)
    def select_faces(zones: bytes) -> Indices:
        """Take for each vertex six bits for lying above the box's planes, and six for below."""
        codes = solid.spread(np.frombuffer(zones, np.uint16))
        codes = np.bitwise_or.reduceat(codes, solid.starts[:-1])
        return np.flatnonzero(codes & ~(codes >> 6) & 63 == 0)

    def find_in_box(planes: ToolPlanes) -> Indices:
        normals = planes.normals[-6:]
        levels = (planes.offsets[-6:] + normals.dot(planes.origin))[:, None] + _SIGNS * planes.slack
        heights = normals.dot(solid.read_vertices().T)
        flags = np.empty((2, *heights.shape), bool)
        np.greater(heights, levels[0], out=flags[0])
        np.less(heights, levels[1], out=flags[1])
        return select_faces((flags * _BITS).sum(axis=(0, 1), dtype=np.uint16).tobytes())

    def reaches(planes: ToolPlanes, face: int) -> bool:
        heights = (solid.read_face(face) - planes.origin) @ planes.normals[:count].T
        heights -= planes.offsets[:count]
        is_below = heights.min(axis=0) < -planes.slack
        return bool((is_below | (heights.max(axis=0) <= planes.slack)).all())

    def find_reaching(values: Values, among: Mask) -> list[int]:
        planes = tool.measure(values)
        return [k for k in find_in_box(planes).tolist() if among[k] and reaches(planes, k)]

    is_far = np.ones(len(solid), bool)
    near = find_reaching(run.tape.values, is_far)
    if solid.is_hidden[near].any():
        hidden = run.decide(lambda values: find_reaching(values, solid.is_hidden))
        fuse_around(run, solid.firsts[hidden])
        return _find_faces_at(run, darts, tool)
    # The clipper watches the near faces, so it only matters that no other joins them.
    is_far[near] = False
    run.decide(lambda values: find_reaching(values, is_far))
    return solid, near


class ConvexIntersection:
    """The boundary of the part of a solid that lies in a tool, in a clipper's vertices.

    Only what is connected to the picked faces `darts` counts, so a window spares the wall across
    the room. `cavities` are darts of further components that the tool may cut. Volumes that meet
    within the tool are fused; nothing else changes. Raises CannotApply if the boundary does not
    close.
    """

    def __init__(self, run: Run, darts: Indices, tool: Tool, cavities: Indices = NO_DARTS) -> None:
        self.tool, self.labels = tool, list(tool.faces)
        self.solid, near = _find_faces_at(run, union([darts, cavities]), tool)
        self.clipper = clipper = PlaneClipper(run, tool.measure)
        self.picked = self.solid.find_among(darts)
        self.loops = {k: clipper.add_old(self.solid.list_slots(k)) for k in (*near, *self.picked)}
        self.normals = {face: measure_normal(self.solid.read_face(face)) for face in self.loops}
        self._order = tool.order_planes()
        self.inside: dict[int, list[PolygonWithHoles]] = {}
        """By index in `solid`, the parts of its faces that lie in the tool."""
        self.caps: dict[int, list[PolygonWithHoles]] = {}
        """By plane, the parts of the tool's faces that lie in the solid, looking into the tool."""
        clipped = {face: edges for face in near if (edges := self._clip(face))}
        rims = [[clipper.add_corner(k) for k in corners] for corners in tool.faces.values()]
        pool = {tail for edges in clipped.values() for tail, _ in edges}.union(*rims)
        clipped = {face: clipper.sum_chains(edges, pool) for face, edges in clipped.items()}
        border = cancel_opposites(edge for edges in clipped.values() for edge in edges)
        chains = [clipper.sum_chains(list_edges(rim), pool) for rim in rims]
        self._keep_picked(clipped, self._close_caps(border, chains))

    def _clip(self, face: int) -> list[Edge]:
        clipper, loop, normal = self.clipper, self.loops[face], self.normals[face]
        for plane in range(len(self.labels)):
            # A face in a plane of the tool is inside it only if the solid behind it is.
            if clipper.lie_on(loop, plane) and normal @ clipper.planes.normals[plane] <= 0:
                return []
        return clipper.clip(loop, self._order)

    def _close_caps(self, border: list[Edge], rims: list[list[Edge]]) -> dict[int, list[Edge]]:
        """Close the border's paths on each face of the tool, along that face's rim."""
        lie_on, caps, uncrossed = self.clipper.lie_on, {}, {}
        for plane, rim in enumerate(rims):
            along = {*rim, *reverse_chain(rim)}
            across = [edge for edge in border if edge not in along and lie_on(edge, plane)]
            arriving = Counter(head for _, head in across)
            arriving.subtract(tail for tail, _ in across)
            levels = list(accumulate(arriving[tail] for tail, _ in rim))
            lowest = min(levels, default=0)
            within = [edge for edge, level in zip(rim, levels, strict=True) if level > lowest]
            caps[plane] = across + within
            if len(set(levels)) == 1:
                uncrossed[plane] = rim
        # An uncrossed rim is wholly in the solid or wholly out. Its neighbours tell which.
        while True:
            closed = reverse_chain(edge for edges in caps.values() for edge in edges)
            gaps = set(cancel_opposites(border + closed))
            buried = [plane for plane, rim in uncrossed.items() if gaps.intersection(rim)]
            if not buried:
                return caps
            for plane in buried:
                caps[plane] += uncrossed.pop(plane)

    def _keep_picked(self, inside: dict[int, list[Edge]], caps: dict[int, list[Edge]]) -> None:
        """Fill `inside` and `caps` with the polygons that are connected to a picked face."""
        parts = [
            (kept, key, polygon)
            for kept, chains, normals in (
                (self.inside, inside, self.normals),
                (self.caps, caps, -self.clipper.planes.normals),
            )
            for key, edges in chains.items()
            for polygon in self.clipper.find_polygons(edges, normals[key])
        ]
        roots = join_groups([map(frozenset, polygon.edges) for _, _, polygon in parts])
        wanted = {
            root
            for root, (kept, key, _) in zip(roots, parts, strict=True)
            if kept is self.inside and key in self.picked
        }
        for root, (kept, key, polygon) in zip(roots, parts, strict=True):
            if root in wanted:
                kept.setdefault(key, []).append(polygon)
        gone, come = (
            [edge for polygons in kept.values() for polygon in polygons for edge in polygon.edges]
            for kept in (self.inside, self.caps)
        )
        if cancel_opposites(gone + reverse_chain(come)):
            raise CannotApply("the surface is open or tangled there")

    def has_cap(self, label: str) -> bool:
        return self.labels.index(label) in self.caps

    def measure_facing(self, face: int) -> float:
        """Return the cosine between a face and the tool's front."""
        return float(self.normals[face] @ self.clipper.planes.normals[self.labels.index("front")])

    def lies_in(self, face: int, label: str) -> bool:
        return self.clipper.lie_on(self.loops[face], self.labels.index(label))
