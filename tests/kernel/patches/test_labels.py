"""Any text parses as a node, comes back unchanged, and leads where the stored grammar says."""

from functools import cache

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import spolia
from spolia.kernel.base.arrays import NO_DARTS, among, union
from spolia.kernel.gmap.gmap import DELETED
from spolia.kernel.gmap.orbits import closure
from spolia.kernel.patches.labels import (
    BorderNode,
    DartNode,
    KeywordNode,
    Label,
    LabelKind,
    LabelNode,
    PartNode,
    PlaceNode,
    parse_label,
    parse_node,
)

WALL = Label(("wall",), ("",))
FRAGMENTS = """
    at: on: by: nth: cut cap subject part 0 1 2 3 01 012 023 10001 1234567890 \u0663 \u00b2 : - x
    side side1-2 side2-3 corner face top bevel long left beside- outer
""".split()
TEXTS = st.lists(st.sampled_from([*FRAGMENTS, "\n"]), max_size=6).map("".join)


@pytest.mark.parametrize(
    ("text", "node"),
    [
        ("wall", LabelNode(LabelKind.FACE, WALL)),
        ("at:wall", LabelNode(LabelKind.VERTEX, WALL)),
        ("on:side3-4", LabelNode(LabelKind.HALF_EDGE, Label(("side", ""), ("3", "4")))),
        ("by:part01", BorderNode(PartNode((0, 1)))),
        ("nth:wall:3", PlaceNode(DartNode(WALL, "3"))),
        ("nth:wall", PlaceNode(DartNode(WALL))),
        ("wall:3", DartNode(WALL, "3")),
        ("cap", KeywordNode.CAP),
        ("subject", KeywordNode.SUBJECT),
        ("parting", LabelNode(LabelKind.FACE, Label(("parting",), ("",)))),
    ],
)
def test_each_kind_of_node(text, node):
    assert parse_node(text) == node


def test_the_words_and_numbers_of_a_label():
    label = parse_label("side3-04-left")
    assert (label.words, label.numbers) == (("side", "", "left"), (3, 4, None))
    assert str(label.renumber(5, 10001)) == "side5-10001-left"
    assert str(label.family) == "side3"
    assert parse_label("side" + "1" * 10).numbers == (None,)


@given(TEXTS | st.text())
@example("by:" * 100_000 + "wall")
@example("nth:by:" * 100_000)
@example("1" * 100_000 + "x")
@example("wall:" + "1" * 100_000)
@example("\ud800")
@settings(max_examples=300, deadline=None)
def test_any_text_comes_back_unchanged(text):
    assert str(parse_node(text)) == str(parse_label(text)) == text
    assert type(str(parse_node(text))) is str


@cache
def build_patches():
    """Patches with caps, cuts, subjects, labelled half-edges, and labels that stand for others."""
    model = spolia.Model()
    plan = model.add("outline", points=[(0, 0), (4, 0), (4, 3), (0, 3)])
    model.set(plan, points=[(0, 0), (2, -1), (4, 0), (4, 3), (0, 3)])
    model.add("walls", model.face_at((2, 1, 0)), height=3)
    model.add("opening", model.face_at((2, 3, 1.5)), width=1, height=1)
    model.add("box", at=(10, 0, 0))
    model.add("bevel", model.edge_at((10.5, 0, 1)), width=0.1)
    model.add("loop_cut", model.edge_at((10.5, 1, 0)))
    applications = model._sync().timeline.applications
    assert len(applications) == 6
    return applications


class TextResolver:
    """The grammar read straight off the text, as the reference for what each node means."""

    def __init__(self, application):
        self.application, self.patch, self.gmap = application, application.patch, application.gmap
        self.tags, darts = {}, iter(application._ordered.tolist())
        for number, tag in enumerate(self.patch.vertices):
            self.add(
                "at:" + tag.label, tag, application._touched[application._vertex_numbers == number]
            )
        for polygon in self.patch.polygons:
            own = np.fromiter(darts, np.int32, 2 * len(polygon.vertices))
            self.add(polygon.tag.label, polygon.tag, own)
            for index, label in enumerate(polygon.half_edge_labels or ()):
                self.add("on:" + label, polygon.tag, own[2 * index : 2 * index + 2])

    def add(self, node, tag, darts):
        self.tags.setdefault(node, []).append((tag, darts))

    def list_tags(self, node):
        if node in self.tags or self.patch.substitutes is None:
            return self.tags.get(node, [])
        prefix = node[:3] if node.startswith(("at:", "on:")) else ""
        others = self.patch.substitutes(node.removeprefix(prefix))
        return [each for other in others for each in self.tags.get(f"{prefix}{other}", [])]

    def find_made_darts(self, node, origin):
        application, gmap, after = self.application, self.gmap, self.application.after
        if node.startswith("by:"):
            return gmap.read(2, self.find_made_darts(node[3:], origin), after)
        if node.startswith("nth:"):
            label, _, digits = node[4:].partition(":")
            place = int(digits) if digits.isdecimal() and len(digits) < 10 else 0
            darts = union([own[place : place + 1] for _, own in self.tags.get(label, [])])
            return darts[among(darts, self.find_made_darts(label, origin))]
        if origin is not None and node == "cap":
            return application._ordered[among(application._over, origin)]
        if origin is not None and node == "subject":
            return application._touched if np.isin(self.patch.subject, origin).any() else NO_DARTS
        if origin is not None and node.startswith("part") and not node[4:].strip("0123"):
            if not among(origin, application._concerned).any():
                return NO_DARTS
            orbit = tuple(map(int, node[4:]))
            darts = application.find_successors(orbit, origin, caps=False, floors=True)
            return closure(gmap, orbit, darts[gmap.read(0, darts, after) != DELETED], after)
        parts = [
            own
            for tag, own in self.list_tags(node)
            if (not len(tag.darts) if origin is None else np.isin(tag.darts, origin).any())
        ]
        if origin is not None and node in self.patch.marks:
            parts.append(origin[among(origin, self.patch.marks[node])])
        return union(parts)

    def find_named_dart(self, node, dart):
        application = self.application
        if dart is not None and application.find_node(dart) == node:
            return dart
        label, _, digits = node.partition(":")
        if not digits.isdecimal() or len(digits) > 9:
            label, digits = node, "0"
        if label == "cut":
            return next(iter(application._inserted[int(digits) :]), None)
        for tag, own in self.tags.get(label, []):
            darts = np.asarray(tag.darts, np.int32)
            if dart in closure(self.gmap, tag.orbit, darts, application.before) or not len(darts):
                return None if label.startswith("at:") else next(iter(own[int(digits) :]), None)
        return None


@given(st.data())
@settings(max_examples=600, deadline=None)
def test_a_parsed_node_leads_where_its_text_does(data):
    application = data.draw(st.sampled_from(build_patches()))
    reference = TextResolver(application)
    known = [*reference.tags, "cap", "subject", "part01", "part023", "cut", "on:side1-2", "bevel-2"]
    prefixes = st.sampled_from(["", "", "", "by:", "by:by:", "nth:", "by:nth:", "at:", "on:"])
    suffixes = st.sampled_from(["", "", "", ":1", ":03", ":99", ":", ":x", "-1", "-1:3"])
    node = data.draw(st.tuples(prefixes, st.sampled_from(known), suffixes).map("".join) | TEXTS)
    tags = [tag for each in reference.tags.values() for tag, _ in each if len(tag.darts)]
    origin = dart = None
    if tag := data.draw(st.sampled_from([*tags, None])):
        dart = int(tag.darts[0])
        origin = closure(application.gmap, tag.orbit, np.array([dart]), application.before)
    made = application.find_made_darts(node, origin)
    assert made.tolist() == reference.find_made_darts(node, origin).tolist()
    assert application.find_named_dart(node, dart) == reference.find_named_dart(node, dart)


def test_a_long_chain_of_borders_resolves():
    application = build_patches()[0]
    darts = application.find_made_darts("by:" * 100_000 + "face", None)
    assert darts.tolist() == application.find_made_darts("face", None).tolist() != []
