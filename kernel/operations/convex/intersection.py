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
from ...base.union_find import joined
from ...geometry.edges import list_edges
from ...geometry.polygon import measure_normal
from ...gmap.faces import MapFaces
from ...patches.fuse import fuse, quietly
from ...rules.formulas import Values
from ...rules.run import Run
from ..box_query import piece_around
from .edge_chains import Edge, PolygonWithHoles, areas_of, backward, cancel_opposites
from .plane_clipper import PlaneClipper
from .sign_checks import ToolPlanes

_BITS = (1 << np.arange(12, dtype=np.uint16)).reshape(2, 6, 1)
_SIGNS = np.array([1.0, -1.0])[:, None, None]


class Tool(NamedTuple):
    """A convex solid.

    Its layout has a plane for each face, looking out, then three for seams, then six of its box.
    """

    faces: Mapping[str, list[int]]
    """By label, the corners of each face, counterclockwise from inside."""
    layout: Callable[[Values], ToolPlanes]

    @property
    def seam_planes(self) -> range:
        return range(len(self.faces), len(self.faces) + 3)

    def clipping_planes(self) -> list[int]:
        """Return the planes in the order in which to clip a face.

        The box comes first: on which side of an arch's planes a wall's far corners lie would
        change in a drag. Then every eighth plane, every fourth…, which keeps recipes shallow.
        """
        count = len(self.faces)
        box = range(count + 3, count + 9)
        return [*box, *sorted(range(count), key=lambda plane: -(plane & -plane))]


def shell_around(run: Run, darts: Indices, tool: Tool) -> tuple[MapFaces, list[int]]:
    """Return faces of the piece, and those that may reach the tool. Hidden ones are taken out."""

    def hull(values: Values) -> Floats:
        layout = tool.layout(values)
        return layout.corners + layout.origin

    shell, count = MapFaces(run.gmap, piece_around(run, darts, hull)), len(tool.faces)

    @lru_cache(maxsize=1)
    def faces_in_box(zones: bytes) -> Indices:
        """Take for each vertex six bits for lying before a side of the box, and six for behind."""
        codes = shell.spread(np.frombuffer(zones, np.uint16))
        codes = np.bitwise_or.reduceat(codes, shell.starts[:-1])
        return np.flatnonzero(codes & ~(codes >> 6) & 63 == 0)

    def in_box(layout: ToolPlanes) -> Indices:
        normals = layout.normals[-6:]
        levels = (layout.offsets[-6:] + normals.dot(layout.origin))[:, None] + _SIGNS * layout.slack
        heights = normals.dot(shell.read_vertices().T)
        flags = np.empty((2, *heights.shape), bool)
        np.greater(heights, levels[0], out=flags[0])
        np.less(heights, levels[1], out=flags[1])
        return faces_in_box((flags * _BITS).sum(axis=(0, 1), dtype=np.uint16).tobytes())

    def reaches(layout: ToolPlanes, face: int) -> bool:
        heights = (shell.read_face(face) - layout.origin) @ layout.normals[:count].T
        heights -= layout.offsets[:count]
        is_behind = heights.min(axis=0) < -layout.slack
        return bool((is_behind | (heights.max(axis=0) <= layout.slack)).all())

    def reaching(values: Values, among: Mask) -> list[int]:
        layout = tool.layout(values)
        return [k for k in in_box(layout).tolist() if among[k] and reaches(layout, k)]

    is_far = np.ones(len(shell), bool)
    near = reaching(run.tape.values, is_far)
    if shell.is_hidden[near].any():
        hidden = run.decide(lambda values: reaching(values, shell.is_hidden))
        fuse(run.gmap, shell.firsts[hidden], quietly(run))
        return shell_around(run, darts, tool)
    # The sketch watches the near faces, so it only matters that no other joins them.
    is_far[near] = False
    run.decide(lambda values: reaching(values, is_far))
    return shell, near


class ConvexIntersection:
    """Only what hangs together with the picked faces: a window spares the wall across the room."""

    def __init__(self, run: Run, darts: Indices, tool: Tool, hollows: Indices = NO_DARTS) -> None:
        self.tool, self.labels = tool, list(tool.faces)
        self.shell, near = shell_around(run, union([darts, hollows]), tool)
        self.sketch = sketch = PlaneClipper(run, tool.layout)
        self.picked = self.shell.find_among(darts)
        self.loops = {k: sketch.old(self.shell.list_slots(k)) for k in (*near, *self.picked)}
        self.normals = {face: measure_normal(self.shell.read_face(face)) for face in self.loops}
        self._planes = tool.clipping_planes()
        self.inside: dict[int, list[PolygonWithHoles]] = {}
        """The parts of the solid's faces that go."""
        self.caps: dict[int, list[PolygonWithHoles]] = {}
        """The parts of the tool's faces that take their place."""
        clipped = {face: edges for face in near if (edges := self._clipped(face))}
        rims = [[sketch.corner(k) for k in corners] for corners in tool.faces.values()]
        pool = {tail for edges in clipped.values() for tail, _ in edges}.union(*rims)
        clipped = {face: sketch.summed(edges, pool) for face, edges in clipped.items()}
        border = cancel_opposites(edge for edges in clipped.values() for edge in edges)
        self._keep_picked(
            clipped, self._caps(border, [sketch.summed(list_edges(r), pool) for r in rims])
        )

    def _clipped(self, face: int) -> list[Edge]:
        sketch, loop = self.sketch, self.loops[face]
        for plane in range(len(self.labels)):
            # A face in a plane of the tool is inside it only if the solid behind it is.
            if sketch.lie_on(loop, plane) and self.normals[face] @ sketch.now.normals[plane] <= 0:
                return []
        return sketch.clipped(loop, self._planes)

    def _caps(self, border: list[Edge], rims: list[list[Edge]]) -> dict[int, list[Edge]]:
        """Close the border's paths on each face of the tool, along that face's rim."""
        lie_on, caps, uncrossed = self.sketch.lie_on, {}, {}
        for plane, rim in enumerate(rims):
            along = {*rim, *backward(rim)}
            across = [edge for edge in border if edge not in along and lie_on(edge, plane)]
            arriving = Counter(head for _, head in across)
            arriving.subtract(tail for tail, _ in across)
            levels = list(accumulate(arriving[tail] for tail, _ in rim))
            lowest = min(levels, default=0)
            caps[plane] = across + [
                e for e, level in zip(rim, levels, strict=True) if level > lowest
            ]
            if len(set(levels)) == 1:
                uncrossed[plane] = rim
        # An uncrossed rim is wholly in the solid or wholly out. Its neighbours tell which.
        while True:
            gaps = set(
                cancel_opposites(border + backward(e for edges in caps.values() for e in edges))
            )
            buried = [plane for plane, rim in uncrossed.items() if gaps.intersection(rim)]
            if not buried:
                return caps
            for plane in buried:
                caps[plane] += uncrossed.pop(plane)

    def _keep_picked(self, inside: dict[int, list[Edge]], caps: dict[int, list[Edge]]) -> None:
        parts = [
            (kept, key, area)
            for kept, bags, normals in (
                (self.inside, inside, self.normals),
                (self.caps, caps, -self.sketch.now.normals),
            )
            for key, edges in bags.items()
            for area in areas_of(edges, self.sketch.flat(edges, normals[key]))
        ]
        roots = joined([map(frozenset, area.edges) for _, _, area in parts])
        wanted = {
            root
            for root, (kept, key, _) in zip(roots, parts, strict=True)
            if kept is self.inside and key in self.picked
        }
        for root, (kept, key, area) in zip(roots, parts, strict=True):
            if root in wanted:
                kept.setdefault(key, []).append(area)
        gone, come = (
            [edge for areas in kept.values() for area in areas for edge in area.edges]
            for kept in (self.inside, self.caps)
        )
        if cancel_opposites(gone + backward(come)):
            raise CannotApply("the surface is open or tangled there")

    def has_cap(self, label: str) -> bool:
        return self.labels.index(label) in self.caps

    def facing(self, face: int) -> float:
        """Return the cosine between a face and the tool's front."""
        return float(self.normals[face] @ self.sketch.now.normals[self.labels.index("front")])

    def lies_in(self, face: int, label: str) -> bool:
        return self.sketch.lie_on(self.loops[face], self.labels.index(label))
