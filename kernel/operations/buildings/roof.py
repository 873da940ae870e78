"""Gable and hip roofs over a plan, on a solid, or on walls."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from ...base.arrays import Floats, Indices, union
from ...base.errors import CannotApply
from ...gmap.faces import MapFaces
from ...gmap.orbits import CORNER, FACE, HALF_EDGE
from ...patches.patch import Patch, Tag
from ...rules.formulas import Formula
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..collisions import warn_of_crossing
from ..handles import Lines, on_faces, point_from_edges
from ..operation import operation
from .plans import Plan, build_on_plans
from .ridges import RoofLayout, lay_out_roof
from .tops import extend_to_tops, is_top_of_walls

_MOST_EAVES = 500
_SIDE_OF_ROOF = "side"
"""Slope and gable share a label, since a stretched plan may turn one into the other."""


def _point_beyond_longest_edge(loop: Floats) -> Lines:
    longest = np.linalg.norm(np.roll(loop, -1, axis=0) - loop, axis=1).argmax()
    middle, inward = next(point_from_edges(np.roll(loop, -longest, axis=0)))
    yield middle, -inward


@operation(
    "Build",
    [FACE],
    Parameter(
        "shape",
        "choice",
        "gable",
        choices=("gable", "hip"),
        description="Whether each wing ends in an upright gable, or in a slope",
    ),
    Parameter("pitch", "float", 35.0, 1, 85, unit="angle", description="How steep the slopes are"),
    Parameter("overhang", "float", 0.0, 0, unit="length", description="How far the eaves jut out"),
    Parameter("thickness", "float", 0.0, 0, unit="length", description="Square to the slopes"),
    Parameter(
        "ridge",
        "choice",
        "along",
        choices=("along", "across"),
        description="Whether a gable roof's ridge runs along the plan, or across it",
    ),
    handles=on_faces("overhang", _point_beyond_longest_edge),
)
def roof(run: Run, faces: Indices) -> None:
    """Raise a gable or hip roof over a plan, a face or a ring of walls."""
    eaves: list[Indices] = []
    if made := build_on_plans(run, extend_to_tops(run, faces), partial(_build_roof, eaves)):
        run.focus = made.find_made_darts(_SIDE_OF_ROOF, union(eaves))
        if len(jutting := made.find_darts("soffit", "verge-soffit", "fascia", "verge")):
            warn_of_crossing(run, jutting, "the eaves cut through another part of the solid")


def _build_roof(
    eaves: list[Indices], run: Run, patch: Patch, faces: Indices, loops: list[Indices]
) -> Formula:
    plan = whole = Plan(run, faces, loops)
    rooms = []
    if is_top_of_walls(run, faces, loops):
        holes = run.decide(lambda _: whole.find_holes())
        rooms = [plan.loops[k] for k in holes]
        plan = Plan(run, faces, [loop for k, loop in enumerate(loops) if k not in holes])
    if len(plan.bends) > _MOST_EAVES:
        raise CannotApply(f"a roof has at most {_MOST_EAVES} eaves")
    layout, positions = run.solve(lambda values: lay_out_roof(plan, values))
    if layout.fault:
        raise CannotApply(layout.fault, *layout.blamed)
    if run.parameters["shape"] == "gable" and not any(layout.gables):
        run.warnings.append("the plan has no end for a gable, so the roof slopes all round")
    _Roof(patch, plan, layout).add_faces()
    eaves.append(plan.darts[plan.bends[~np.array(layout.gables)]])
    if plan.is_free:
        _add_floor(patch, plan)
    for room in rooms:
        # On a podium, this shuts the room off from the outside.
        patch.may_divide = True
        patch.add_face(Tag("ceiling", HALF_EDGE, room), run.gmap.slots("position")[room].tolist())
    return positions


def _add_floor(patch: Patch, plan: Plan) -> None:
    """Keep the faces of a free plan, looking away from the roof."""
    gmap = plan.gmap
    for face in range(len(floor := MapFaces(gmap, plan.faces))):
        darts, corners = floor.list_half_edges(face), floor.list_slots(face)
        whole = union([darts, gmap.walk(darts, 0)])
        patch.add_face(Tag("floor", FACE, whole), corners[:: 1 if plan.is_turned else -1], "piece")


class _Roof:
    """Adds vertices in the order in which `lay_out_roof` gives their points."""

    def __init__(self, patch: Patch, plan: Plan, layout: RoofLayout) -> None:
        self.patch, self.plan, self.layout = patch, plan, layout
        self.edges = [plan.darts[corners[:-1]].tolist() for corners in plan.runs]
        """The darts of each straight run. However it is divided, it has one slope."""
        meeting: dict[int, list[int]] = {}
        # The face with the fewest nodes comes first, since it tells the most about which is meant.
        for edge in sorted(range(len(self.edges)), key=lambda k: len(layout.chains[k])):
            for node in layout.chains[edge]:
                meeting.setdefault(node, []).extend(self.edges[edge])
        self.nodes = [
            patch.add_vertex("ridge", HALF_EDGE, *meeting[node]) for node in sorted(meeting)
        ]
        self.eaves = self._add_ring("eave") if layout.overhangs else None
        self.brinks = self._add_ring("brink") if layout.is_thick else None

    def _add_ring(self, label: str) -> dict[int, int]:
        bends, darts = self.plan.bends.tolist(), self.plan.darts
        return {bend: self.patch.add_vertex(label, CORNER, int(darts[bend])) for bend in bends}

    def _add_face(self, label: str, edge: int, vertices: Sequence[int]) -> None:
        self.patch.add_face(Tag(label, HALF_EDGE, self.edges[edge]), vertices)

    def add_faces(self) -> None:
        layout = self.layout
        for edge, corners in enumerate(self.plan.runs):
            ends = (corners[0], corners[-1])
            wall = [self.plan.slots[corner] for corner in corners]
            eave = [self.eaves[end] for end in ends] if self.eaves else wall
            brink = [self.brinks[end] for end in ends] if self.brinks else eave
            ridge = [self.nodes[node] for node in layout.chains[edge]]
            if layout.recesses[edge]:
                self._add_verge(edge, wall, eave, [brink[1], *ridge, brink[0]])
                continue
            if self.eaves:
                self._add_face("soffit", edge, [*wall, *eave[::-1]])
            if layout.gables[edge]:
                top = [brink[1], *ridge, brink[0]] if self.brinks else ridge
                self._add_face(_SIDE_OF_ROOF, edge, [*eave, *top])
                continue
            if self.brinks:
                self._add_face("fascia", edge, [*eave, *brink[::-1]])
            self._add_face(_SIDE_OF_ROOF, edge, [*brink, *ridge])

    def _add_verge(self, edge: int, wall: list[int], eave: list[int], top: list[int]) -> None:
        """Add a gable in the plane of its wall, and the edge of the roof that juts out over it."""
        darts, peaks = self.edges[edge], self.layout.recesses[edge]
        back = [self.patch.add_vertex("gable-peak", HALF_EDGE, *darts) for _ in peaks]
        front = [self.patch.add_vertex("verge-peak", HALF_EDGE, *darts) for _ in peaks]
        self._add_face(_SIDE_OF_ROOF, edge, [*wall, *back])
        back, front = [wall[-1], *back, wall[0]], [eave[1], *front, eave[0]]
        self._add_face("verge", edge, [*front[::-1], *top])
        for k in range(len(back) - 1):
            self._add_face("verge-soffit", edge, [back[k + 1], back[k], front[k], front[k + 1]])
