"""The part of a solid that lies inside a convex tool."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...arrays import NO_DARTS, Indices, Mask, union, unit
from ...errors import CannotApply
from ...gmap.orbits import PIECE, closure
from ...rules.binding import Values
from ..run import Run
from ..seams import fuse, quietly
from .bags import Area, Edge, areas_of, backward, cancelled, edges_of, joined
from .shell import Shell
from .sketch import Layout, Sketch


class Tool(NamedTuple):
    """A convex solid. Its layout has a plane for each face, looking out, then planes for seams."""

    faces: Mapping[str, list[int]]
    """By label, the corners of each face, counterclockwise from inside."""
    layout: Callable[[Values], Layout]


def shell_around(run: Run, darts: Indices, tool: Tool) -> tuple[Shell, list[int]]:
    """Return the piece, and its faces that may reach into the tool. Hidden ones are taken out."""
    shell = Shell(run.gmap, closure(run.gmap, PIECE, darts))
    count = len(tool.faces)

    def reaching(values: Values) -> Mask:
        layout = tool.layout(values)
        heights = (shell.points() - layout.origin) @ layout.normals[:count].T
        heights -= layout.offsets[:count]
        behind, before = (
            shell.each_has(heights < -layout.slack),
            shell.each_has(heights > layout.slack),
        )
        return (behind | ~before).all(axis=1)

    near = run.decide(reaching)
    if (near & shell.is_hidden).any():
        fuse(run.gmap, shell.firsts[near & shell.is_hidden], quietly(run))
        return shell_around(run, darts, tool)
    return shell, np.flatnonzero(near).tolist()


class Chunk:
    """Only what hangs together with the picked faces: a window spares the wall across the room."""

    def __init__(self, run: Run, darts: Indices, tool: Tool, hollows: Indices = NO_DARTS) -> None:
        self.tool, self.labels = tool, list(tool.faces)
        self.shell, near = shell_around(run, union([darts, hollows]), tool)
        self.sketch = sketch = Sketch(run, tool.layout)
        self.picked = self.shell.holding(darts)
        self.normals = unit(self.shell.areas(self.shell.points() - sketch.now.origin))
        self.loops = {face: sketch.old(self.shell.loop(face)) for face in (*near, *self.picked)}
        self.inside: dict[int, list[Area]] = {}
        """The parts of the solid's faces that go."""
        self.caps: dict[int, list[Area]] = {}
        """The parts of the tool's faces that take their place."""
        clipped = {face: edges for face in near if (edges := self._clipped(face))}
        rims = [[sketch.corner(k) for k in corners] for corners in tool.faces.values()]
        pool = {tail for edges in clipped.values() for tail, _ in edges}.union(*rims)
        clipped = {face: sketch.summed(edges, pool) for face, edges in clipped.items()}
        border = cancelled(edge for edges in clipped.values() for edge in edges)
        self._keep_picked(
            clipped, self._caps(border, [sketch.summed(edges_of(r), pool) for r in rims])
        )

    def _clipped(self, face: int) -> list[Edge]:
        sketch, loop = self.sketch, self.loops[face]
        planes = range(len(self.labels))
        for plane in planes:
            # A face in a plane of the tool is inside it only if the solid behind it is.
            if not any(sketch.side(vertex, plane) for vertex in loop):
                if self.normals[face] @ sketch.now.normals[plane] <= 0:
                    return []
        return sketch.clipped(loop, planes)

    def _caps(self, border: list[Edge], rims: list[list[Edge]]) -> dict[int, list[Edge]]:
        """Close the border's paths on each face of the tool, along that face's rim."""
        side, caps, uncrossed = self.sketch.side, {}, {}
        for plane, rim in enumerate(rims):
            along = {*rim, *backward(rim)}
            across = [
                (tail, head)
                for tail, head in border
                if not (side(tail, plane) or side(head, plane) or (tail, head) in along)
            ]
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
            gaps = set(cancelled(border + backward(e for edges in caps.values() for e in edges)))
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
        if cancelled(gone + backward(come)):
            raise CannotApply("the surface is open or tangled there")

    def has_cap(self, label: str) -> bool:
        return self.labels.index(label) in self.caps

    def facing(self, face: int) -> float:
        """Return the cosine between a face and the tool's front."""
        return float(self.normals[face] @ self.sketch.now.normals[self.labels.index("front")])

    def lies_in(self, face: int, label: str) -> bool:
        plane = self.labels.index(label)
        return not any(self.sketch.side(vertex, plane) for vertex in self.loops[face])
