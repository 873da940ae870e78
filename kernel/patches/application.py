"""The record of a rewriting by a patch, whose tags answer what naming asks.

A face or a vertex is named by its tag. Anything else is where tags meet: an edge lies in one face
and beside another. labels.py lists the nodes in which that is written down.

The methods come in three groups: from a node to its darts, from an old orbit to what became of it,
and from a present orbit back to where it comes from.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import NO_DARTS, Indices, Mask, among, find_next_in_cycles, offsets, union
from ..gmap.gmap import DELETED, GMap, Mark
from ..gmap.orbits import EDGE, FACE, VERTEX, VOLUME, Orbit, closure, partition
from ..rules.application import Application, Creation, Descent, OrbitSource, Role
from . import labels
from .labels import DartNode, KeywordNode, LabelKind, LabelNode, PatchNode, parse_label, parse_node
from .patch import Patch, Polygon, Tag

_MOST_TRIED = 16
"""How many darts of an orbit may lend their tags to tell it from others."""

_Tagged = list[tuple[Tag, int | slice]]
"""Tags, each with the number of its vertex, or with its range of the polygons' darts."""


class PatchApplication(Application):
    """What `stitch` did with a patch. All its rules together count as one rewriting."""

    deletes = True

    def __init__(
        self,
        gmap: GMap,
        before: Mark,
        patch: Patch,
        first_new: int,
        half_edges: Indices,
        inserted: Indices,
        parent_darts: Indices,
    ) -> None:
        """Record a patch that has just been stitched.

        `first_new` is the position slot of its first new vertex, and `half_edges` are those of all
        its polygons, in order. `inserted` holds the sorted darts that its cuts added, and
        `parent_darts` for each of them an old dart of the half-edge that was cut.
        """
        super().__init__(before)
        self.gmap, self.after, self.patch = gmap, gmap.mark(), patch
        self.has_fused = False
        """Whether hidden faces were taken out for it, which merges volumes."""
        self._inserted, self._parent_darts = inserted, parent_darts
        self._starts = 2 * offsets(np.array([len(p.vertices) for p in patch.polygons], np.int32))
        self._ordered = np.column_stack((half_edges, gmap.walk(half_edges, 0))).ravel()
        """The polygons' darts: both of the first half-edge, then both of the second, and so on."""
        self._touched = union([self._ordered, inserted])
        self._vertex_numbers = gmap.slots("position")[self._touched] - first_new
        """The number of each touched dart's vertex in the patch. It is negative for an old one."""

    @cached_property
    def _places(self) -> dict[int, int]:
        return {dart: place for place, dart in enumerate(self._ordered.tolist())}

    @cached_property
    def _owners(self) -> Indices:
        """The polygon of each ordered dart."""
        return np.arange(len(self.patch.polygons)).repeat(np.diff(self._starts))

    @cached_property
    def _over(self) -> Indices:
        """The old dart that each ordered dart stands over, or -1."""
        beneath = (each.over or [-1] * len(each.vertices) for each in self.patch.polygons)
        forward = np.array(list(chain.from_iterable(beneath)), np.int32)
        backward = np.where(forward < 0, -1, self.gmap.read(0, np.maximum(forward, 0), self.before))
        # Where one old half-edge is under several, only the outer ends stand over its corners.
        following = find_next_in_cycles(self._starts // 2)
        goes_on = forward[following] == forward
        backward[goes_on] = forward[following[goes_on]] = -1
        return np.column_stack((forward, backward)).ravel()

    @cached_property
    def _succeeded(self) -> Indices:
        """As `_over`, for the polygons that take the place of what they stand over."""
        has_role = np.array([bool(each.role) for each in self.patch.polygons], bool)
        return np.where(has_role[self._owners], self._over, -1)

    @cached_property
    def _tags(self) -> dict[LabelKind, dict[str, _Tagged]]:
        """The tags by the text of their label, so that a large patch's labels need no parsing."""
        tags: dict[LabelKind, dict[str, _Tagged]] = {kind: {} for kind in LabelKind}
        faces, vertices, half_edges = tags.values()
        for number, tag in enumerate(self.patch.vertices):
            vertices.setdefault(tag.label, []).append((tag, number))
        for each, start in zip(self.patch.polygons, self._starts.tolist(), strict=False):
            whole = slice(start, start + 2 * len(each.vertices))
            faces.setdefault(each.tag.label, []).append((each.tag, whole))
            for index, label in enumerate(each.half_edge_labels or ()):
                pair = slice(start + 2 * index, start + 2 * index + 2)
                half_edges.setdefault(label, []).append((each.tag, pair))
        return tags

    @cached_property
    def _polygon_parents(self) -> tuple[Indices, Indices]:
        """Pairs of a polygon and an old dart that it comes from."""
        tags = [each.tag for each in self.patch.polygons]
        polygons = np.arange(len(tags)).repeat([len(tag.darts) for tag in tags])
        return polygons, np.fromiter(chain.from_iterable(tag.darts for tag in tags), np.int32)

    @cached_property
    def _concerned(self) -> Indices:
        """The old darts that it changed or marked. Others are left to the step's other patches."""
        changed = self.gmap.journal_darts[self.before.entries : self.after.entries]
        return union([changed, *self.patch.marks.values()])

    def _close_before(self, orbit: Orbit, darts: ArrayLike) -> Indices:
        return closure(self.gmap, orbit, np.asarray(darts, np.int32), self.before)

    def _close_after(self, orbit: Orbit, darts: ArrayLike) -> Indices:
        return closure(self.gmap, orbit, np.asarray(darts, np.int32), self.after)

    def _drop_deleted(self, darts: Indices) -> Indices:
        return darts[self.gmap.read(0, darts, self.after) != DELETED]

    def _locate(self, dart: int) -> tuple[Polygon | None, int]:
        """Return the polygon that holds a dart, if one does, and the dart's place in it."""
        if (place := self._places.get(dart)) is None:
            return None, 0
        owner = self._owners[place]
        return self.patch.polygons[owner], place - int(self._starts[owner])

    def _find_parent(self, dart: int) -> int | None:
        """Return the dart itself if it is old, or an old one of the half-edge that it cuts."""
        if dart < self.before.darts:
            return dart
        parents = self._parent_darts[self._inserted == dart]
        return int(parents[0]) if len(parents) else None

    def find_darts(self, *face_labels: str) -> Indices:
        """Return the sorted darts of the polygons with any of these labels, whatever the origin."""
        faces = self._tags[LabelKind.FACE]
        tagged = chain.from_iterable(faces.get(label, []) for label in face_labels)
        return union([self._ordered[where] for _, where in tagged])

    def find_made_darts(self, node: str, origin: Indices | None) -> Indices:
        return self._resolve(parse_node(node), origin)

    def _resolve(self, node: PatchNode, origin: Indices | None) -> Indices:
        match node:
            case LabelNode(kind, label):
                return self._find_tagged(kind, label, origin)
            case DartNode():  # No origin is written so, but it may pass for a face's label.
                return self._find_tagged(LabelKind.FACE, parse_label(str(node)), origin)
            case labels.BorderNode(inner, crossings):
                darts = self._resolve(inner, origin)
                return self.gmap.read(2, darts, self.after) if crossings % 2 else darts
            case labels.PlaceNode(DartNode(label, place=place)):
                tagged = self._tags[LabelKind.FACE].get(str(label), [])
                darts = union([self._ordered[where][place : place + 1] for _, where in tagged])
                return darts[among(darts, self._find_tagged(LabelKind.FACE, label, origin))]
            case labels.PartNode(orbit) if origin is not None:
                return self._find_remains(orbit, origin)
            case KeywordNode.CAP if origin is not None:
                return self._ordered[among(self._over, origin)]
            case KeywordNode.SUBJECT if origin is not None:
                if among(np.array(self.patch.subject, np.int32), origin).any():
                    return self._touched
        return NO_DARTS

    def _find_tagged(self, kind: LabelKind, label: labels.Label, origin: Indices | None) -> Indices:
        """Return the sorted darts of all that has a label and was made from the origin."""
        tags, text, parts = self._tags[kind], str(label), []
        texts = (
            [text] if text in tags or not self.patch.substitutes else self.patch.substitutes(text)
        )
        for tag, where in chain.from_iterable(tags.get(each, []) for each in texts):
            darts = np.asarray(tag.darts, np.int32)
            if not len(darts) if origin is None else among(darts, origin).any():
                if isinstance(where, slice):
                    parts.append(self._ordered[where])
                else:
                    parts.append(self._touched[self._vertex_numbers == where])
        if origin is not None and kind is LabelKind.FACE and text in self.patch.marks:
            parts.append(origin[among(origin, self.patch.marks[text])])
        return union(parts)

    def _find_remains(self, orbit: Orbit, old: Indices) -> Indices:
        """Return what is left of old orbits, with their pieces; nothing if it left them alone."""
        if not among(old, self._concerned).any():
            return NO_DARTS
        darts = self.find_successors(orbit, old, caps=False, floors=True)
        return self._close_after(orbit, self._drop_deleted(darts))

    def find_named_dart(self, node: str, dart: int | None) -> int | None:
        if dart is not None and self.find_node(dart) == node:
            return dart
        match parse_node(node):
            case DartNode(label, place=place):
                kind = LabelKind.FACE
            case LabelNode(kind, label):
                place = 0
            case _:
                return None
        if kind is LabelKind.FACE and label == labels.CUT:
            return int(self._inserted[place]) if place < len(self._inserted) else None
        for tag, where in self._tags[kind].get(str(label), []):
            if not len(tag.darts) or dart in self._close_before(tag.orbit, tag.darts):
                own = self._ordered[where] if isinstance(where, slice) else NO_DARTS
                return int(own[place]) if place < len(own) else None
        return None

    def select_darts(self, orbit: Orbit, role: Role, made: Mapping[str, Indices]) -> Indices:
        """Return the orbits on which all nodes agree, since each narrows down the one before."""
        subject = KeywordNode.SUBJECT
        if not len(made.get(subject, [0])):
            return NO_DARTS
        first, *others = [each for node, each in made.items() if node != subject] or [NO_DARTS]
        darts = self._close_after(orbit, first)
        for other in others:
            fewer = darts[among(darts, self._close_after(orbit, other))]
            # A piece whose distinction is gone is the whole; anything else is then not made.
            darts = fewer if len(fewer) or role != "piece" else darts
        return darts

    def find_successors(self, orbit: Orbit, darts: Indices, *, caps: bool, floors: bool) -> Indices:
        # A patch replaces the faces under its caps, so there is no floor to spare.
        if orbit[:3] == VOLUME:
            return union([darts, self._find_polygons(darts, "", "piece", "cap")])
        if orbit[:2] == FACE:
            outside = darts[~among(darts, self.patch.replaced)]
            return union([outside, self._find_polygons(darts, "piece", "cap" if caps else "piece")])
        parts = self._inserted[among(self._parent_darts, darts)] if 0 in orbit else NO_DARTS
        above = self._ordered[among(self._succeeded, darts)] if caps else NO_DARTS
        inside = union([darts, parts])
        if 2 in orbit:
            left = self._drop_deleted(inside)
            return left if len(left) else above
        pieces = self._find_polygons(self.patch.replaced, "piece")
        inside = inside[among(inside, pieces) | ~among(inside, np.sort(self._ordered))]
        return union([self._drop_deleted(inside), above])

    def _find_polygons(self, origin: Indices, *roles: Role) -> Indices:
        """Return the darts of the polygons of these roles that come from some of these darts."""
        (owners, parents), starts = self._polygon_parents, self._starts
        found = set(owners[among(parents, origin)].tolist())
        chosen = (k for k in found if self.patch.polygons[k].role in roles)
        return union([self._ordered[starts[k] : starts[k + 1]] for k in chosen])

    def mark_covered(self, darts: Indices) -> Mask:
        return among(darts, np.sort(self._succeeded))

    def covers(self, orbit: Orbit, darts: Indices) -> bool:
        # The faces under its caps are replaced. Only their edges and vertices stay.
        return 2 in orbit and super().covers(orbit, darts)

    def reshapes(self, orbit: Orbit) -> bool:
        # Other orbits count as created, with the role of a piece.
        return orbit[:3] == VOLUME and (self.patch.may_divide or self.has_fused)

    def trace_descent(self) -> Descent:
        polygons, owners, darts = self.patch.polygons, self._owners, self._ordered
        firsts = self.patch.list_parents()
        parents = np.where(self._over < 0, firsts[owners], self._over)
        seen: dict[tuple[str, int], int] = {}
        turns = np.zeros(len(polygons), np.int64)  # among the polygons of one label and parent
        for index, (each, first) in enumerate(zip(polygons, firsts.tolist(), strict=True)):
            tag = each.tag.label, first
            turns[index] = seen[tag] = seen.get(tag, -1) + 1
        places = np.arange(len(darts)) - self._starts[owners] + (turns[owners] << 32)
        places = np.where(self._over < 0, places, -1)
        is_piece = np.array([each.role == "piece" for each in polygons], bool)[owners]
        new = ~is_piece | (darts >= self.before.darts)
        beside = ~among(self._inserted, np.sort(darts))
        return Descent(
            np.concatenate((darts[new], self._inserted[beside])),
            np.concatenate((parents[new], self._parent_darts[beside])),
            [*((each.tag.label, each.role) for each in polygons), (str(labels.CUT), "piece")],
            np.concatenate((owners[new], np.full(beside.sum(), len(polygons)))),
            np.concatenate((places[new], np.flatnonzero(beside))),
        )

    def find_predecessor(self, orbit: Orbit, dart: int) -> int | None:
        if orbit[:3] == VOLUME:
            polygon, _ = self._locate(dart)
            parents = polygon.tag.darts if polygon else ()
            return int(parents[0]) if len(parents) else self._find_parent(dart)
        darts = self._close_after(orbit, [dart])
        if darts[-1] < self.before.darts and not among(darts, self._concerned).any():
            return dart
        wholes = self._find_wholes(orbit, darts)
        if len(wholes) != 1:
            return None
        old = self._close_before(orbit, wholes)
        is_capped = 2 not in orbit and self.mark_covered(old).any()
        if is_capped or len(self._find_remains(orbit, old)) > len(darts):
            return None
        return dart if dart in old else wholes[0]

    def _find_wholes(self, orbit: Orbit, darts: Indices) -> list[int]:
        """Return a dart of each old orbit of which this orbit is the rest or a piece."""
        if orbit[:2] == FACE and (polygon := self._locate(int(darts[0]))[0]):
            if polygon.role != "piece":
                return []
            old = self._close_before(polygon.tag.orbit, polygon.tag.darts)
            return old[partition(self.gmap, polygon.tag.orbit, old, self.before).firsts].tolist()
        old = darts[darts < self.before.darts]
        if not len(old) and 0 in orbit:
            old = self._parent_darts[among(self._inserted, darts)]
        old = self._close_before(orbit, old[:1])
        return [int(old[0])] if among(darts, self._find_remains(orbit, old)).all() else []

    def find_node(self, dart: int) -> str | None:
        polygon, place = self._locate(dart)
        if polygon:
            return str(_name_dart(polygon, place))
        inserted = np.flatnonzero(self._inserted == dart)
        return str(DartNode(labels.CUT, str(inserted[0]))) if len(inserted) else None

    def trace_creation(self, gmap: GMap, orbit: Orbit, darts: Indices, dart: int) -> Creation:
        """Begin with what the orbit is a piece or a cap of, and add sources until it is alone."""
        own = darts[among(darts, self._touched)].tolist()[:_MOST_TRIED] or [dart]
        under = self._over[among(self._ordered, darts)].max(initial=-1)
        sources = [_name_part(orbit, each) for each in self._find_wholes(orbit, darts)]
        role: Role = "piece" if sources else ""
        if not sources and under >= 0 and orbit[:3] != VOLUME:
            within = tuple(i for i in orbit if i < 2)
            role, sources = "cap", [OrbitSource(str(KeywordNode.CAP), (), within, int(under))]
        found = union([self._resolve_source(orbit, each) for each in sources])
        for source in self._propose_sources(orbit, own):
            if len(found) == len(darts):
                break
            shown = self._resolve_source(orbit, source)
            fewer = found[among(found, shown)] if sources else shown
            is_new = all(source.node != each.node for each in sources)
            if is_new and among(darts, fewer).all() and (not sources or len(fewer) < len(found)):
                found, sources = fewer, [*sources, source]
        if sources and self.patch.subject:
            sources.append(OrbitSource(str(KeywordNode.SUBJECT), (), FACE, self.patch.subject[0]))
        return role, sources

    def _resolve_source(self, orbit: Orbit, source: OrbitSource) -> Indices:
        """Return the whole orbits to which one source leads."""
        origin = None if source.dart is None else self._close_before(source.orbit, [source.dart])
        return self._close_after(orbit, self.find_made_darts(source.node, origin))

    def _propose_sources(self, orbit: Orbit, darts: list[int]) -> Iterator[OrbitSource]:
        """Yield what may single out the orbit of these darts, the most lasting first."""
        faces, vertices = map(self._name_face, darts), map(self._name_vertex, darts)
        half_edges, neighbours = map(self._name_half_edge, darts), map(self._name_neighbour, darts)
        if 1 not in orbit:
            order = [half_edges, faces, neighbours, vertices]
        else:
            order = [vertices, faces] if 0 not in orbit and 2 in orbit else [faces, vertices]
        yield from filter(None, chain(*order, neighbours, half_edges, map(self._name_edge, darts)))
        yield from filter(None, map(self._name_place, darts))

    def _name_face(self, dart: int) -> OrbitSource | None:
        if polygon := self._locate(dart)[0]:
            return _name_label(LabelKind.FACE, polygon.tag.label, polygon.tag)
        return None if (parent := self._find_parent(dart)) is None else _name_part(FACE, parent)

    def _name_neighbour(self, dart: int) -> OrbitSource | None:
        face = self._name_face(int(self.gmap.read(2, np.array([dart], np.int32), self.after)[0]))
        return face and face._replace(node=str(labels.BorderNode(parse_node(face.node))))

    def _name_edge(self, dart: int) -> OrbitSource | None:
        return None if (parent := self._find_parent(dart)) is None else _name_part(EDGE, parent)

    def _name_half_edge(self, dart: int) -> OrbitSource | None:
        polygon, place = self._locate(dart)
        if polygon and polygon.half_edge_labels and (label := polygon.half_edge_labels[place // 2]):
            return _name_label(LabelKind.HALF_EDGE, label, polygon.tag)
        return None

    def _name_vertex(self, dart: int) -> OrbitSource | None:
        first = int(self._close_after(VERTEX, [dart])[0])
        if first < self.before.darts:
            return _name_part(VERTEX, first)
        number = int(self._vertex_numbers[self._touched.searchsorted(first)])
        tag = self.patch.vertices[number] if number >= 0 else None
        return tag and _name_label(LabelKind.VERTEX, tag.label, tag)

    def _name_place(self, dart: int) -> OrbitSource | None:
        """Name a dart by its index, a last resort that lasts only while the corners do."""
        polygon, place = self._locate(dart)
        return polygon and _make_source(labels.PlaceNode(_name_dart(polygon, place)), polygon.tag)


def _name_dart(polygon: Polygon, place: int) -> DartNode:
    return DartNode(parse_label(polygon.tag.label), str(place) if place else None)


def _name_part(orbit: Orbit, dart: int) -> OrbitSource:
    return OrbitSource(str(labels.PartNode(orbit)), (), orbit, dart)


def _name_label(kind: LabelKind, label: str, tag: Tag) -> OrbitSource:
    return _make_source(LabelNode(kind, parse_label(label)), tag)


def _make_source(node: PatchNode, tag: Tag) -> OrbitSource:
    return OrbitSource(str(node), (), tag.orbit, int(tag.darts[0]) if len(tag.darts) else None)
