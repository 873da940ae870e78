"""Turning picks into a step's targets, choosing among its matches, and adding or taking some."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import NO_DARTS, Indices, among, union
from ..base.errors import SpoliaError
from ..gmap.half_edges import keep_visible
from ..gmap.orbits import CELLS, VERTEX, VOLUME_VERTEX, Orbit, closure
from ..naming.evaluation import refer
from ..naming.lineage import Reference
from ..naming.reevaluation import find_darts
from ..operations.operation import Operation, classify_orbit
from .picks import Pick, Spot, check_kind, choose_darts, refer_to, refer_to_orbits
from .replay import Replay
from .step import Step, Target


class TargetEditor(NamedTuple):
    """Works out targets for a step of an operation, on a replay that ends just before the step.

    Its methods raise SpoliaError for what is no pick of `owner`, is of a kind that the operation
    does not take, or does not exist at this point.
    """

    replay: Replay
    owner: object
    operation: Operation

    def build_targets(self, given: Sequence[Any]) -> tuple[Target, ...]:
        """Return the operation's targets, given a pick or a list of picks for each."""
        name, kinds = self.operation.name, self.operation.targets
        if len(kinds) > 1 and len(given) == 1 and isinstance(given[0], (list, tuple)):
            given = given[0]
        if len(given) != len(kinds):
            needs = " and ".join(f"a picked {kind}".replace("any", "entity") for kind in kinds)
            raise SpoliaError(f"{name} takes {needs or 'no target'}; it got {len(given)}")
        return refer_to(self.replay, self.operation, list(map(self._find_spots, kinds, given)))

    def pick_matches(self, step: Step) -> list[Pick]:
        """Pick each orbit that a step's references lead to. A volume is picked by a face."""
        picks = []
        for orbit, darts in self._resolve_by_orbit(step).items():
            kind = classify_orbit(orbit).replace("any", "face")
            for dart in choose_darts(self.replay, orbit, darts):
                cell = refer(self.replay.timeline, CELLS[kind], dart)
                picks.append(Pick(kind, (cell,), self.owner))
        return picks

    def choose_matches(self, step: Step, picks: Any) -> Target:
        """Return references to the picked matches. A pick that is no match is refused."""
        by_orbit = self._resolve_by_orbit(step)
        found = union(list(by_orbit.values()))
        for each in picks if isinstance(picks, (list, tuple)) else [picks]:
            if not among(self._find_picked_darts(each), found).any():
                raise SpoliaError(f"a picked {each.kind} is not among the matches; re-pick instead")
        picked, chosen = self._find_picked_darts(picks), list[Reference]()
        for orbit, darts in by_orbit.items():
            chosen += refer_to_orbits(self.replay, orbit, darts[among(darts, picked)])
        return tuple(chosen)

    def extend_targets(self, step: Step, given: Sequence[Any]) -> dict[str, Any]:
        """Return the fields of a step that change when these picks join its targets."""
        added = self.build_targets(given)
        pairs = zip(step.targets, added, strict=True)
        targets = tuple(tuple(dict.fromkeys((*old, *new))) for old, new in pairs)
        return {"targets": targets, "choice": sum(added, step.choice) if step.choice else ()}

    def reduce_targets(self, step: Step, picks: Any) -> tuple[Target, ...]:
        """Return a step's targets without the picked entities, or for None, without the lost ones.

        It is refused if a target would be left empty, or if the picks take nothing away.
        """
        unwanted = NO_DARTS if picks is None else self._find_picked_darts(picks)
        fewer = []
        for index, target in enumerate(step.targets):
            kept: list[Reference] = []
            for reference in target:
                orbit = self.operation.choose_orbit(index, reference.entity.orbit)
                darts = find_darts(self.replay.timeline, [reference])
                taken = closure(self.replay.gmap, orbit, darts[among(darts, unwanted)])
                if len(taken):
                    kept += refer_to_orbits(self.replay, orbit, darts[~among(darts, taken)])
                elif len(darts) or picks is not None:
                    kept.append(reference)
            if not kept:
                raise SpoliaError(
                    "that would leave the step no target; re-pick or remove it instead"
                )
            fewer.append(tuple(kept))
        if picks is not None and tuple(fewer) == step.targets:
            raise SpoliaError("the step does not act on what is picked")
        return tuple(fewer)

    def _resolve_by_orbit(self, step: Step) -> dict[Orbit, Indices]:
        alike: dict[Orbit, list[Reference]] = {}
        for i, target in enumerate(step.targets):
            for each in target:
                alike.setdefault(self.operation.choose_orbit(i, each.entity.orbit), []).append(each)
        return {orbit: find_darts(self.replay.timeline, each) for orbit, each in alike.items()}

    def _find_picked_darts(self, picks: Any) -> Indices:
        """Return all the darts of the picked cells."""
        gmap, spots = self.replay.gmap, self._find_spots(self.operation.targets[0], picks)
        return union([closure(gmap, CELLS[kind], np.array([d], np.int32)) for d, kind in spots])

    def _find_spots(self, kind: str, given: Any) -> list[Spot]:
        """Return a spot for each cell that a pick, or a list of picks, means in the present map."""
        replay, gmap, spots = self.replay, self.replay.gmap, []
        for pick in self._check_picks(kind, given):
            if not len(darts := find_darts(replay.timeline, pick._cells)):
                where = "at this point of the history"
                raise SpoliaError(f"the picked {pick.kind} does not exist {where}")
            spots += [Spot(d, pick.kind) for d in choose_darts(replay, CELLS[pick.kind], darts)]
        if self.operation.orbits != (VOLUME_VERTEX,):
            return spots
        # Where volumes meet, the vertex that the user sees is a corner of each that shows there.
        around = (closure(gmap, VERTEX, np.array([each.dart], np.int32)) for each in spots)
        shown = (keep_visible(gmap, darts) for darts in around)
        corners = (choose_darts(replay, VOLUME_VERTEX, darts) for darts in shown)
        return [Spot(dart, "vertex") for darts in corners for dart in darts]

    def _check_picks(self, kind: str, given: Any) -> list[Pick]:
        picks = list(given) if isinstance(given, (list, tuple)) else [given]
        if not picks:
            raise SpoliaError(f"{self.operation.name} needs at least one pick")
        for each in picks:
            if not isinstance(each, Pick):
                wanted = "a pick, from face_at, edge_at or vertex_at"
                raise SpoliaError(f"a target is {wanted}, not {type(each).__name__}")
            if each._owner is not self.owner:
                raise SpoliaError("that pick was made on another model")
            check_kind(self.operation, kind, each.kind)
        return picks
