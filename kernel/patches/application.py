"""How the things that a patch makes are named.

A face or a vertex is named by its tag. Anything else is where tags meet: an edge lies in one face
and beside another.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ..base.arrays import NO_DARTS, Indices, among, union
from ..gmap.gmap import GMap
from ..gmap.orbits import EDGE, FACE, VERTEX, VOLUME, Orbit, closure, partition
from ..rules.application import OrbitSource, Role
from .patch import Tag
from .succession import SUBJECT, Succession, part_node

_MOST_TRIED = 16
"""How many darts of an orbit may lend their tags to tell it from others."""


class PatchApplication(Succession):
    def node_of(self, dart: int) -> str | None:
        place = self._places.get(dart)
        if place is None:
            inserted = np.flatnonzero(self._inserted == dart)
            return f"cut:{inserted[0]}" if len(inserted) else None
        polygon = int(self._owners[place])
        label, offset = self.patch.polygons[polygon].tag.label, place - int(self._starts[polygon])
        return f"{label}:{offset}" if offset else label

    def find_named_dart(self, node: str, dart: int | None) -> int | None:
        if dart is not None and self.node_of(dart) == node:
            return dart
        label, _, digits = node.partition(":")
        if not digits.isdecimal() or len(digits) > 9:
            label, digits = node, "0"
        if label == "cut":
            return int(self._inserted[int(digits)]) if int(digits) < len(self._inserted) else None
        for tag, where in self._labelled.get(label, []):
            darts = np.asarray(tag.darts, np.int32)
            if dart in closure(self.gmap, tag.orbit, darts, self.before) or not len(darts):
                own = self._ordered[where] if isinstance(where, slice) else NO_DARTS
                return int(own[int(digits)]) if int(digits) < len(own) else None
        return None

    def _polygon_tag(self, dart: int) -> Tag | None:
        place = self._places.get(dart)
        return None if place is None else self.patch.polygons[self._owners[place]].tag

    def _elder(self, dart: int) -> int | None:
        """Return the dart itself if it is old, or an old one of the side that it was put on."""
        if dart < self.before.darts:
            return dart
        elders = self._elders[self._inserted == dart]
        return int(elders[0]) if len(elders) else None

    def _wholes(self, orbit: Orbit, darts: Indices) -> list[int]:
        """Return a dart of each old orbit of which this orbit is the rest or a piece."""
        if orbit[:2] == FACE and (tag := self._polygon_tag(int(darts[0]))) is not None:
            polygon = self.patch.polygons[self._owners[self._places[int(darts[0])]]]
            return self._origins(tag) if polygon.role == "piece" else []
        old = darts[darts < self.before.darts]
        if not len(old) and 0 in orbit:
            old = self._elders[among(self._inserted, darts)]
        old = closure(self.gmap, orbit, old[:1], self.before)
        return (
            [int(old[0])] if among(darts, self.find_made_darts(part_node(orbit), old)).all() else []
        )

    def _origins(self, tag: Tag) -> list[int]:
        darts = closure(self.gmap, tag.orbit, np.asarray(tag.darts, np.int32), self.before)
        return list(darts[partition(self.gmap, tag.orbit, darts, self.before).firsts].tolist())

    def find_predecessor(self, orbit: Orbit, dart: int) -> int | None:
        if orbit[:3] == VOLUME:
            tag = self._polygon_tag(dart)
            return int(tag.darts[0]) if tag and len(tag.darts) else self._elder(dart)
        darts = self._whole(orbit, np.array([dart], np.int32))
        if darts[-1] < self.before.darts and not among(darts, self._concerned).any():
            return dart
        wholes = self._wholes(orbit, darts)
        if len(wholes) != 1:
            return None
        old = closure(self.gmap, orbit, np.array(wholes, np.int32), self.before)
        is_capped = 2 not in orbit and self.mark_covered(old).any()
        if is_capped or len(self.find_made_darts(part_node(orbit), old)) > len(darts):
            return None
        return dart if dart in old else wholes[0]

    def trace_creation(
        self, gmap: GMap, orbit: Orbit, darts: Indices, dart: int
    ) -> tuple[Role, list[OrbitSource]]:
        own = darts[among(darts, self._touched)].tolist()[:_MOST_TRIED] or [dart]
        under = self._over[among(self._ordered, darts)].max(initial=-1)
        role: Role = ""
        sources: list[OrbitSource] = []
        if wholes := self._wholes(orbit, darts):
            role, sources = (
                "piece",
                [OrbitSource(part_node(orbit), (), orbit, each) for each in wholes],
            )
        elif under >= 0 and orbit[:3] != VOLUME:
            role = "cap"
            sources = [OrbitSource("cap", (), tuple(i for i in orbit if i < 2), int(under))]
        found = union([self._made_by(orbit, each) for each in sources])
        for source in self._clues(orbit, own):
            if len(found) == len(darts):
                break
            shown = self._made_by(orbit, source)
            fewer = found[among(found, shown)] if sources else shown
            is_new = all(source.node != each.node for each in sources)
            if is_new and among(darts, fewer).all() and (not sources or len(fewer) < len(found)):
                found, sources = fewer, [*sources, source]
        if sources and self.patch.subject:
            sources.append(OrbitSource(SUBJECT, (), FACE, self.patch.subject[0]))
        return role, sources

    def _made_by(self, orbit: Orbit, source: OrbitSource) -> Indices:
        origin = None
        if source.dart is not None:
            origin = closure(
                self.gmap, source.orbit, np.array([source.dart], np.int32), self.before
            )
        return self._whole(orbit, self.find_made_darts(source.node, origin))

    def _clues(self, orbit: Orbit, darts: list[int]) -> Iterator[OrbitSource]:
        """Yield what may single out the orbit of these darts, the most lasting first."""
        faces, vertices = map(self._face_source, darts), map(self._vertex_source, darts)
        beyond = self.gmap.read(2, np.array(darts, np.int32), self.after).tolist()
        neighbours = (s._replace(node="by:" + s.node) for s in map(self._face_source, beyond) if s)
        sides = map(self._side_source, darts)
        if 1 not in orbit:
            order = [sides, faces, neighbours, vertices]
        else:
            order = [vertices, faces] if 0 not in orbit and 2 in orbit else [faces, vertices]
        yield from filter(None, chain(*order, neighbours, sides, map(self._edge_source, darts)))
        yield from filter(None, map(self._place_source, darts))

    def _face_source(self, dart: int) -> OrbitSource | None:
        if (tag := self._polygon_tag(dart)) is not None:
            return _source(tag.label, tag)
        elder = self._elder(dart)
        return None if elder is None else OrbitSource(part_node(FACE), (), FACE, elder)

    def _edge_source(self, dart: int) -> OrbitSource | None:
        elder = self._elder(dart)
        return None if elder is None else OrbitSource(part_node(EDGE), (), EDGE, elder)

    def _place_source(self, dart: int) -> OrbitSource | None:
        """The last resort, since it lasts only while the polygon keeps its corners."""
        tag = self._polygon_tag(dart)
        return tag and _source(f"nth:{self.node_of(dart)}", tag)

    def _side_source(self, dart: int) -> OrbitSource | None:
        if (place := self._places.get(dart)) is None:
            return None
        polygon = self.patch.polygons[self._owners[place]]
        label = polygon.sides and polygon.sides[(place - self._starts[self._owners[place]]) // 2]
        return _source(f"on:{label}", polygon.tag) if label else None

    def _vertex_source(self, dart: int) -> OrbitSource | None:
        around = self._whole(VERTEX, np.array([dart], np.int32))
        if around[0] < self.before.darts:
            return OrbitSource(part_node(VERTEX), (), VERTEX, int(around[0]))
        number = int(self._vertex_tags[self._touched.searchsorted(around[0])])
        if number < 0:
            return None
        tag = self.patch.vertices[number]
        return _source("at:" + tag.label, tag)


def _source(node: str, tag: Tag) -> OrbitSource:
    return OrbitSource(node, (), tag.orbit, int(tag.darts[0]) if len(tag.darts) else None)
