"""What a patch made for each thing from before, and what became of those that it replaced.

A node is one of:

    LABEL       the faces of that label
    at:LABEL    the vertices of that label
    on:LABEL    the sides of that label
    by:NODE     the sides that border on what NODE gives
    nth:LABEL:3 the dart at that place in the faces of that label
    cap         the darts over those of the origin
    subject     all of the patch, if it is the one made for the origin
    part012     what is left of the origin, an orbit of those dimensions
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from itertools import chain

import numpy as np

from ..base.arrays import NO_DARTS, Indices, Mask, among, offsets, successors, union
from ..gmap.gmap import DELETED, GMap, Mark
from ..gmap.orbits import FACE, VOLUME, Orbit, closure
from ..rules.application import Application, Descent, Role
from .patch import Patch, Tag

SUBJECT = "subject"


def part_node(orbit: Orbit) -> str:
    return "part" + "".join(map(str, orbit))


class Succession(Application):
    deletes = True

    def __init__(
        self,
        gmap: GMap,
        before: Mark,
        patch: Patch,
        first_new: int,
        forward: Indices,
        inserted: Indices,
        elders: Indices,
    ) -> None:
        super().__init__(before)
        self.gmap, self.after, self.patch = gmap, gmap.mark(), patch
        self.has_fused = False
        self._inserted, self._elders = inserted, elders
        self._starts = 2 * offsets(np.array([len(p.vertices) for p in patch.polygons], np.int32))
        self._ordered = np.column_stack((forward, gmap.walk(forward, 0))).ravel()
        """The polygons' darts, in the order of their sides."""
        self._touched = union([self._ordered, inserted])
        self._vertex_tags = gmap.slots("position")[self._touched] - first_new

    def darts_of(self, *labels: str) -> Indices:
        return union([self.find_made_darts(label, None, anywhere=True) for label in labels])

    @cached_property
    def _places(self) -> dict[int, int]:
        return {dart: place for place, dart in enumerate(self._ordered.tolist())}

    @cached_property
    def _owners(self) -> Indices:
        """The polygon of each ordered dart."""
        return np.arange(len(self.patch.polygons)).repeat(np.diff(self._starts))

    @cached_property
    def _over(self) -> Indices:
        """The old dart under each ordered dart of a cap, else -1."""
        sides = (each.over or [-1] * len(each.vertices) for each in self.patch.polygons)
        forward = np.array(list(chain.from_iterable(sides)), np.int32)
        backward = np.where(forward < 0, -1, self.gmap.read(0, np.maximum(forward, 0), self.before))
        # Where one old side is under several, only the outer ends stand over its corners.
        following = successors(self._starts // 2)
        goes_on = forward[following] == forward
        backward[goes_on] = forward[following[goes_on]] = -1
        return np.column_stack((forward, backward)).ravel()

    @cached_property
    def _succeeded(self) -> Indices:
        """As `_over`, for the polygons that take the place of what they stand over."""
        has_role = np.array([bool(each.role) for each in self.patch.polygons], bool)
        return np.where(has_role[self._owners], self._over, -1)

    @cached_property
    def _labelled(self) -> dict[str, list[tuple[Tag, int | slice]]]:
        """For each node, its tags, with a vertex's number or a range of the ordered darts."""
        nodes: dict[str, list[tuple[Tag, int | slice]]] = {}
        for number, tag in enumerate(self.patch.vertices):
            nodes.setdefault("at:" + tag.label, []).append((tag, number))
        for each, start in zip(self.patch.polygons, self._starts.tolist(), strict=False):
            whole = slice(start, start + 2 * len(each.vertices))
            nodes.setdefault(each.tag.label, []).append((each.tag, whole))
            for side, label in enumerate(each.sides or ()):
                pair = slice(start + 2 * side, start + 2 * side + 2)
                nodes.setdefault("on:" + label, []).append((each.tag, pair))
        return nodes

    def _successors(self, origin: Indices, roles: tuple[str, ...]) -> Indices:
        """Return the darts of the polygons of these roles that come from some of these darts."""
        polygons, darts = self._parents
        chosen = [k for k in set(polygons[among(darts, origin)].tolist())]
        ranges = (
            self._ordered[self._starts[k] : self._starts[k + 1]]
            for k in chosen
            if self.patch.polygons[k].role in roles
        )
        return union(list(ranges))

    @cached_property
    def _parents(self) -> tuple[Indices, Indices]:
        """Pairs of a polygon and an old dart that it comes from."""
        tags = [each.tag for each in self.patch.polygons]
        polygons = np.arange(len(tags)).repeat([len(tag.darts) for tag in tags])
        return polygons, np.fromiter(chain.from_iterable(tag.darts for tag in tags), np.int32)

    def _whole(self, orbit: Orbit, darts: Indices) -> Indices:
        return closure(self.gmap, orbit, darts, self.after)

    def find_made_darts(self, node: str, origin: Indices | None, anywhere: bool = False) -> Indices:
        if node.startswith("by:"):
            return self.gmap.read(2, self.find_made_darts(node[3:], origin), self.after)
        if node.startswith("nth:"):
            label, _, digits = node[4:].partition(":")
            place = int(digits) if digits.isdecimal() and len(digits) < 10 else 0
            polygons = (self._ordered[where] for _, where in self._labelled.get(label, []))
            darts = union([each[place : place + 1] for each in polygons])
            return darts[among(darts, self.find_made_darts(label, origin))]
        if origin is not None and node == "cap":
            return self._ordered[among(self._over, origin)]
        if origin is not None and node == SUBJECT:
            is_meant = among(np.array(self.patch.subject, np.int32), origin).any()
            return self._touched if is_meant else NO_DARTS
        if origin is not None and node.startswith("part") and not node[4:].strip("0123"):
            if not among(origin, self._concerned).any():
                return NO_DARTS
            orbit = tuple(map(int, node[4:]))
            return self._whole(orbit, self._alive(self.find_successors(orbit, origin, False, True)))
        parts = []
        for tag, where in self._tags_of(node):
            darts = np.asarray(tag.darts, np.int32)
            if anywhere or (not len(darts) if origin is None else among(darts, origin).any()):
                is_vertex = isinstance(where, int)
                parts.append(
                    self._touched[self._vertex_tags == where] if is_vertex else self._ordered[where]
                )
        if origin is not None and node in self.patch.marks:
            parts.append(origin[among(origin, self.patch.marks[node])])
        return union(parts)

    @cached_property
    def _concerned(self) -> Indices:
        """The old darts that it changed or marked. Others are left to the step's other patches."""
        changed = self.gmap.journal_darts[self.before.entries : self.after.entries]
        return union([changed, *self.patch.marks.values()])

    def _tags_of(self, node: str) -> list[tuple[Tag, int | slice]]:
        labelled = self._labelled
        if node in labelled or self.patch.spans is None:
            return labelled.get(node, [])
        return [each for other in self.patch.spans(node) for each in labelled.get(other, [])]

    def select_darts(self, orbit: Orbit, role: Role, made: Mapping[str, Indices]) -> Indices:
        if not len(made.get(SUBJECT, [0])):
            return NO_DARTS
        first, *others = [each for node, each in made.items() if node != SUBJECT] or [NO_DARTS]
        darts = self._whole(orbit, first)
        for other in others:
            fewer = darts[among(darts, self._whole(orbit, other))]
            # A piece whose distinction is gone is the whole; anything else is then not made.
            darts = fewer if len(fewer) or role != "piece" else darts
        return darts

    def _alive(self, darts: Indices) -> Indices:
        return darts[self.gmap.read(0, darts, self.after) != DELETED]

    def find_successors(self, orbit: Orbit, darts: Indices, caps: bool, floors: bool) -> Indices:
        if orbit[:3] == VOLUME:
            return union([darts, self._successors(darts, ("", "piece", "cap"))])
        outside = darts[~among(darts, self.patch.replaced)]
        if orbit[:2] == FACE:
            return union([outside, self._successors(darts, ("piece", "cap" if caps else "piece"))])
        parts = self._inserted[among(self._elders, darts)] if 0 in orbit else NO_DARTS
        above = self._ordered[among(self._succeeded, darts)] if caps else NO_DARTS
        if 2 in orbit:
            left = self._alive(union([darts, parts]))
            return left if len(left) else above
        inside = union([darts, parts])
        pieces = self._successors(self.patch.replaced, ("piece",))
        inside = inside[among(inside, pieces) | ~among(inside, np.sort(self._ordered))]
        return union([self._alive(inside), above])

    def trace_descent(self) -> Descent:
        polygons, owners, darts = self.patch.polygons, self._owners, self._ordered
        firsts = [each.tag.darts[0] if len(each.tag.darts) else -1 for each in polygons]
        parents = np.where(self._over < 0, np.array(firsts, np.int32)[owners], self._over)
        seen: dict[tuple[str, int], int] = {}
        turns = np.zeros(len(polygons), np.int64)  # among the polygons of one label and parent
        for index, (each, first) in enumerate(zip(polygons, firsts, strict=True)):
            tag = each.tag.label, int(first)
            turns[index] = seen[tag] = seen.get(tag, -1) + 1
        places = np.arange(len(darts)) - self._starts[owners] + (turns[owners] << 32)
        places = np.where(self._over < 0, places, -1)
        is_piece = np.array([each.role == "piece" for each in polygons], bool)[owners]
        new = ~is_piece | (darts >= self.before.darts)
        beside = ~among(self._inserted, np.sort(darts))
        count = int(beside.sum())
        return Descent(
            np.concatenate((darts[new], self._inserted[beside])),
            np.concatenate((parents[new], self._elders[beside])),
            [*((each.tag.label, each.role) for each in polygons), ("cut", "piece")],
            np.concatenate((owners[new], np.full(count, len(polygons)))),
            np.concatenate((places[new], np.flatnonzero(beside))),
        )

    def mark_covered(self, darts: Indices) -> Mask:
        return among(darts, np.sort(self._succeeded))

    def covers(self, orbit: Orbit, darts: Indices) -> bool:
        # The faces under its caps are replaced. Only their edges and vertices stay.
        return 2 in orbit and super().covers(orbit, darts)

    def reshapes(self, orbit: Orbit) -> bool:
        return orbit[:3] == VOLUME and (self.patch.may_divide or self.has_fused)
