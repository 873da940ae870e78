"""Which part of a newly picked target corresponds to which part of the old one.

A part is an orbit that meets a target, such as an edge of a picked face. Parts are compared by
where they lie in their target, seen from outside: the top edge of one wall stands for the top edge
of another. Geometry is consulted once, at the re-pick, and not when a reference is resolved.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...base.arrays import TINY, Floats, Indices, among, cross, length, unit
from ...geometry.assignment import pair_cheapest
from ...geometry.plane import Y, Z, build_frame
from ...geometry.tolerance import CLEAN_DIGITS, ROUGHLY_PARALLEL_COSINE, THIN, TIE_DIGITS
from ...gmap.gmap import GMap
from ...gmap.measures import bind_areas, bind_points
from ...gmap.orbits import Orbit, closure, split_orbits
from ...naming.evaluation import refer
from ...naming.lineage import Lineage, Reference, walk_levels
from ...naming.reevaluation import resolve
from ...naming.timeline import Timeline


class PickedEntity(NamedTuple):
    """The sorted darts of a picked entity, in the map of a timeline."""

    timeline: Timeline
    darts: Indices
    facing: Indices | None = None
    """The darts of the faces whose normal gives its frame, if not its own."""

    @property
    def centre(self) -> Floats:
        return np.mean(bind_points(self.timeline.gmap, self.darts)(), axis=0)


def locate_entity(timeline: Timeline, reference: Reference) -> PickedEntity:
    """Resolve a reference, and add the darts that 3-links join to its own. A lost one has none."""
    darts = resolve(timeline, reference.entity).darts
    return PickedEntity(timeline, closure(timeline.gmap, (3,), darts))


def pair_counterparts(
    parts: Sequence[Lineage], old: PickedEntity, new: PickedEntity
) -> list[tuple[Lineage, Lineage]]:
    """Return pairs of one of the `parts` and an orbit of its type that meets the new target.

    They are paired greedily, nearest first, by where they lie in their targets. A part that was
    split may have several pairs, and one that is left over has none. If the old target has no
    darts, a pair is made only where the new one offers just one orbit.
    """
    paired = []
    for orbit in sorted({part.orbit for part in parts}):
        # Both are keyed by darts, since several lineages may lead to the same ones.
        alike: dict[object, list[Lineage]] = {}
        found = {}
        for part in parts:
            if part.orbit == orbit:
                darts = resolve(old.timeline, part).darts
                darts = darts[among(darts, old.darts)]
                # A part that was split since it was picked needs a counterpart for each piece.
                for piece in _split_by_orbit(old.timeline.gmap, orbit, darts) or [darts]:
                    found[piece.tobytes()] = piece
                    alike.setdefault(piece.tobytes(), []).append(part)
        offered = _split_by_orbit(new.timeline.gmap, orbit, new.darts)
        if len(old.darts):
            before, after = _locate_parts(old, list(found.values())), _locate_parts(new, offered)
            pairs = pair_cheapest(length(before[:, None] - after[None])[..., 0])
        else:
            pairs = [(0, 0)] if len(offered) == 1 else []
        wanted = list(alike.values())
        for row, column in pairs:
            counterpart = refer(new.timeline, orbit, int(offered[column][0])).entity
            paired += [(part, counterpart) for part in wanted[row]]
    return paired


def runs_backward(old: Sequence[PickedEntity], new: Sequence[PickedEntity]) -> bool:
    """Whether a cut between two new corners runs against the cut between two old ones.

    A corner that is picked again decides by keeping or changing its end. Otherwise the directions
    are compared, each in the frame of its first corner.
    """
    if old[0].timeline is new[0].timeline:
        kept = [[among(a.darts, b.darts).any() for b in new] for a in old]
        if np.any(kept):
            return not (kept[0][0] or kept[1][1])
    before, after = _measure_heading(*old), _measure_heading(*new)
    # At a right angle, the tie is broken symmetrically, so that a second re-pick undoes the first.
    agreement = round(float(before @ after), TIE_DIGITS)
    return agreement < 0 if agreement else (tuple(before) > (0, 0, 0)) != (tuple(after) > (0, 0, 0))


def _measure_heading(tail: PickedEntity, head: PickedEntity) -> Floats:
    """Return the unit direction from one corner to another, in the frame of the first."""
    return unit(_build_axes(tail) @ (head.centre - tail.centre)).round(CLEAN_DIGITS)


def is_whole_of(part: Lineage, entity: Lineage) -> bool:
    """Whether lineages alone show that the orbit `part` holds all of an entity."""
    is_wide_enough = set(entity.orbit) - {3} <= set(part.orbit)
    return is_wide_enough and _compute_orbit_key(part) == _compute_orbit_key(entity)


def _compute_orbit_key(level: Lineage) -> object:
    """Return a key that is equal for the lineages of all the darts of one orbit."""
    return frozenset(
        (each.step, each.part, tuple(origin[:2] for origin in each.origins))
        for each in walk_levels([level], lambda each: each.causes)
        if not each.is_passing
    )


def _split_by_orbit(gmap: GMap, orbit: Orbit, darts: Indices) -> list[Indices]:
    """Return, for each orbit that meets sorted darts, those of them that it holds."""
    orbits = split_orbits(gmap, orbit, closure(gmap, orbit, darts))
    return [each[among(each, darts)] for each in orbits]


def _build_axes(entity: PickedEntity) -> Floats:
    """Return as (3, 3) rows the right, up and outward axes of an entity, seen with Z upward."""
    faces = entity.darts if entity.facing is None else entity.facing
    normal = unit(unit(bind_areas(entity.timeline.gmap, faces)()).sum(axis=0).round(TIE_DIGITS))
    normal = normal if normal.any() else Z
    return build_frame(normal, cross(Z if abs(normal[2]) < ROUGHLY_PARALLEL_COSINE else Y, normal))


def _locate_parts(entity: PickedEntity, parts: list[Indices]) -> Floats:
    """Return (n, 4): each part's place in the entity's frame, from -1 to 1, and its orientation."""
    gmap, target = entity.timeline.gmap, entity.darts
    corners = bind_points(gmap, np.array([target, gmap.walk(target, 0), gmap.walk(target, 1, 0)]))()
    # Each dart stands for a point near its vertex, drawn along its edge and a little into its face.
    points = np.tensordot((0.7, 0.25, 0.05), corners - corners[0].mean(axis=0), 1)
    local: Floats = points @ _build_axes(entity).T
    spans = np.abs(local).max(axis=0)
    local /= np.maximum(spans, THIN * spans.max() + TINY)
    # Orientation outweighs any distance, so darts are paired with those that run the same way.
    local = np.column_stack((local, 10.0 * gmap.orientation[target]))
    return np.array([local[target.searchsorted(part)].mean(axis=0) for part in parts])
