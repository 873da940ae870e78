import itertools
import json
import random
from pathlib import Path

import pytest

from spolia.kernel.base.errors import RuleError
from spolia.kernel.rules.checker import check_rule
from spolia.kernel.rules.files.notation import parse_pattern
from spolia.kernel.rules.files.reader import read_rules
from spolia.kernel.rules.rule import Pattern, Rule

JERBOA = Path(__file__).parents[4] / "shared" / "data" / "jerboa-histories.json"


def loops(dimension, nodes):
    return "".join(f" n{k}-{dimension}-n{k}" for k in nodes)


PRISM = (
    "n1<0,1> n2<0,_> n3<_,2> n4<_,2> n5<0,_> n6<0,1> n1-2-n2 n2-1-n3 n3-0-n4 n4-1-n5 n5-2-n6"
    + loops(3, range(2, 7))
)
FAN = "n0<0,_,3> n1<_,2,3> n2<1,2,3> n0-1-n1 n1-0-n2"
# Left, right, and the nodes that need a position.
SOUND = {
    "triangle": (
        "",
        "n0-1-n1 n1-0-n2 n2-1-n3 n3-0-n4 n4-1-n5 n5-0-n0" + loops(2, range(6)) + loops(3, range(6)),
        "n0 n2 n4",
    ),
    "extrude_free": ("n1<0,1>* n1-2-n1", PRISM, "n4"),
    "extrude_volume": ("n0<0,1>* n0-3-n0", "n0<0,1> n0-3-n1 " + PRISM, "n4"),
    "insert": ("n0<0,2,3>*", "n0<_,2,3> n1<1,2,3> n0-0-n1", "n1"),
    "insert_edge": (
        "n0<1,3>* n1<1,3>*",
        "n0<_,3> n1<_,3> n2<2,3> n3<2,3> n0-1-n2 n2-0-n3 n3-1-n1",
        "",
    ),
    "triangulate": ("n0<0,1,3>*", FAN, "n2"),
    "collapse": ("n0<0,1,3>* n1<0,_,3> n2<_,2,3> n0-2-n1 n1-1-n2", "n2<1,2,3>", "n2"),
    "chamfer": (
        "n0<1,2>* n0-3-n0",
        "n0<_,2> n1<0,_> n2<0,1> n0-1-n1 n1-2-n2" + loops(3, range(3)),
        "",
    ),
    "color": ("n0<0,1>*", "n0<0,1>", ""),
    "inset": (
        "n0<0,1,3>*",
        "n0<0,_,3> n1<_,2,3> n2<_,2,3> n3<0,_,3> n4<0,1,3> n0-1-n1 n1-0-n2 n2-1-n3 n3-2-n4",
        "n2",
    ),
    "subdivide": (
        "n0<0,1,2,3>*",
        "n0<_,1,2,3> n1<_,_,2,3> n2<2,_,_,3> n3<2,1,_,3> n0-0-n1 n1-1-n2 n2-0-n3",
        "n1 n3",
    ),
    "sew1": ("n0<3>* n1<3>* n0-1-n0 n1-1-n1", "n0<3> n1<3> n0-1-n1", "n0"),
    "sew2": ("n0<0,3>* n1<0,3>* n0-2-n0 n1-2-n1", "n0<0,3> n1<0,3> n0-2-n1", "n0"),
    "unsew2": ("n0<0,3>* n1<0,3> n0-2-n1", "n0<0,3> n1<0,3> n0-2-n0 n1-2-n1", ""),
    "delete": ("n0<0,1,2,3>*", "", ""),
    "dual": ("n0<0,1,2,3>*", "n0<3,2,1,0>", "n0"),
}


def read(left, right, placed=(), more=""):
    positions = "".join(f'position.{node} = "(0, 0, 0)"\n' for node in placed)
    return read_rules(f'[[rule]]\nname="r"\nleft="{left}"\nright="{right}"\n{positions}{more}')[0]


@pytest.mark.parametrize("name", SOUND)
def test_sound_rules_need_just_their_positions(name):
    left, right, placed = SOUND[name]
    nodes = placed.split()
    assert set(read(left, right, nodes).expressions.get("position", ())) == set(nodes)
    assert read(left, right, more="internal = true").internal
    for node in nodes:
        with pytest.raises(RuleError, match="has no position; add position"):
            read(left, right, set(nodes) - {node})


@pytest.mark.skipif(not JERBOA.exists(), reason="../shared/data is absent")
def test_the_rules_of_jerboa_pass():
    for rule in json.loads(JERBOA.read_text(encoding="utf-8"))["rules"].values():
        assert read(rule["left"], rule["right"], rule["needs_position"]).right.labels


@pytest.mark.parametrize(
    ("left", "right", "message"),
    [
        ("", "", "shape: both sides are empty"),
        ("n0<0,1>", "n0<0,1>", "shape: left node n0 is connected to no hook"),
        ("n0<0,_>*", "n0<0,_>", "shape: the hook n0 has _"),
        ("n0* n1* n0-0-n1", "n0-0-n1", "shape: the hooks n0 and n1 are connected"),
        ("n0*", "n0*", "shape: node n0 is a hook on the right"),
        ("n0<0>* n1<0,1>*", "n0<0> n1<0,1>", "shape: left node n1 has a label of length 2"),
        ("", "n0<0,1,2,3>", "shape: .* no left side has empty labels"),
        ("n0<0,0>*", "n0<0,0>", "shape: left node n0 has dimension 0 twice"),
        ("n0<0>*", "n0<0> n0-0-n0", "shape: right node n0 has dimension 0 twice"),
        ("n0<4>*", "n0<4>", "shape: left node n0 uses dimension 4"),
        ("n0*", "n0-4-n0", "shape: right node n0 uses dimension 4"),
        ("n0<0,1,2>*", "", "incident arcs: deleted node n0 lacks dimension 3"),
        ("n0<0>*", "n0<_>", "incident arcs: preserved node n0 lacks dimension 0 on the right"),
        ("n0<0>*", "n0<0> n0-2-n0", "incident arcs: preserved .* dimension 2 on the left"),
        ("n0<0,2>*", "n0<_,2> n0-0-n0", "cycles: preserved node n0 is on no 0303.*leaves"),
        ("n0<0,1,2,3>*", "n0<1,0,2,3>", "cycles: .*0202.*hook's 1 and 2"),
        ("n0<0,1,3>*", FAN.replace("n2<1,2,3>", "n2<2,1,3>"), "cycles: created node n1 .*0202"),
        ("n0* n1* n0-2-n0 n1-2-n1", "n0-2-n1", "cycles: preserved node n0 is on no 0202"),
        ("", "n0-0-n1 n1-2-n2 n2-0-n2 n0-2-n0" + loops(1, range(3)) + loops(3, range(3)), "ends"),
        ("n0* n0-0-n1 n1-2-n2 n2-0-n2 n0-2-n0", "n0-0-n1 n1-2-n2 n2-0-n2 n0-2-n0", "no G-map"),
    ],
)
def test_broken_conditions(left, right, message):
    with pytest.raises(RuleError, match=message):
        read(left, right, more="internal = true")


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ('position.n0 = "1"', "width 1, but position has width 3"),
        ('position.n1 = "(1, 0, 0)"\nposition.n0 = "(0, 0, 0)"', "n1 and n0 share one position"),
        ('position.n5 = "(0, 0, 0)"', "'n5' is no node"),
        ('color.n0 = "n2.color"', "no node 'n2'"),
        ('[[embedding]]\nname = "crease"\norbit = [0, 2, 3]', "n1 is created, and has no crease"),
    ],
)
def test_broken_embeddings(more, message):
    with pytest.raises(RuleError, match=message):
        read("n0<0,1,3>*", FAN, ["n2"], more)


def test_equal_expressions_may_share_an_orbit_and_color_may_be_rgb():
    rule = read("n0<0,1,3>*", FAN, ["n0", "n1", "n2"], 'color.n0 = "(1, 0, 0)"')
    assert len(rule.expressions["position"]) == 3


# Soundness is judged on plain dictionaries: links[dart, dimension] is a dart.


def is_valid(links):
    return all(links.get((far, i)) == dart for (dart, i), far in links.items()) and all(
        links[links[dart, i], j] == links[links[dart, j], i]
        for dart, i in links
        for j in range(i + 2, 4)
    )


def simplex_pair():
    """Two tetrahedra sewn along one face. A dart is a side and an order of the four vertices."""
    links = {}
    for side, order in itertools.product((0, 1), itertools.permutations(range(4))):
        for i in range(3):
            swapped = (*order[:i], order[i + 1], order[i], *order[i + 2 :])
            links[(side, order), i] = (side, swapped)
        links[(side, order), 3] = (1 - side if order[3] == 3 else side, order)
    return links


def links_of(pattern, rows, dart_at):
    for row, node in itertools.product(rows, pattern.labels):
        for i, beside in zip(pattern.labels[node], rows[row], strict=True):
            if i is not None:
                yield (dart_at(row, node), i), dart_at(beside, node)
        for i in range(4):
            if (node, i) in pattern.arcs:
                yield (dart_at(row, node), i), dart_at(row, pattern.arcs[node, i])


def rewritten(links, rule, hooked):
    """Return the map after the rule, or None if it does not match."""
    queue, rows, match = [hooked], {}, {}
    for darts in queue:
        if darts not in rows:
            labels = [rule.left.labels[hook] for hook in rule.left.hooks]
            rows[darts] = [
                tuple(links[pair] for pair in zip(darts, slot, strict=True))
                for slot in zip(*labels, strict=True)
            ]
            queue += rows[darts]
    for row in rows:
        for hook, start in zip(rule.left.hooks, row, strict=True):
            for node, path in rule.left.reach(hook, rule.dimensions).items():
                match[row, node] = start
                for i in path:
                    match[row, node] = links[match[row, node], i]

    def dart_at(row, node):
        return match.get((row, node), (row, node))

    before = dict(links_of(rule.left, rows, dart_at))
    if len(set(match.values())) < len(match) or not before.items() <= links.items():
        return None
    kept = {key: far for key, far in links.items() if key not in before}
    return kept | dict(links_of(rule.right, rows, dart_at))


def rewired(pattern, chance):
    """Return the pattern with one dimension's links drawn anew on some of its nodes."""
    i = chance.randrange(4)
    labels, arcs = {node: list(label) for node, label in pattern.labels.items()}, dict(pattern.arcs)
    having = [node for node in labels if i in labels[node] or (node, i) in arcs]
    chosen = chance.sample(having, min(len(having), chance.choice((1, 2, 9))))
    free = list(dict.fromkeys(chosen + [arcs.get((node, i), node) for node in chosen]))
    for node in free:
        arcs.pop((node, i), None)
        labels[node] = [None if k == i else k for k in labels[node]]
    while free:
        node = free.pop()
        if None in labels[node] and chance.random() < 0.4:
            labels[node][chance.choice([s for s, k in enumerate(labels[node]) if k is None])] = i
        else:
            far = free.pop(0) if free and chance.random() < 0.6 else node
            arcs[node, i], arcs[far, i] = far, node
    return Pattern({node: tuple(label) for node, label in labels.items()}, arcs)


def test_no_accepted_rule_breaks_a_map():
    chance, links = random.Random(1), simplex_pair()
    darts = sorted({dart for dart, _ in links})
    assert is_valid(links)
    seeds = [(left, right) for left, right, _ in SOUND.values() if left]
    seeds += [(left, left.replace("*", "")) for left, _ in seeds]
    for label in ("<0>", "<1>", "<0,2>", "<1,3>", "<0,1>", "<0,1,2>"):
        seeds.append((f"n0{label}* n1{label}*", f"n0{label} n1{label}"))
    seeds.append(("n0<0,2>* n1<2,0>*", "n0<0,2> n1<2,0>"))
    outcomes = []
    for _ in range(1500):
        left, right = map(parse_pattern, chance.choice(seeds))
        for _ in range(chance.randint(1, 3)):
            right = rewired(right, chance)
        rule = Rule("random", left, right, internal=True)
        after = rewritten(links, rule, tuple(chance.sample(darts, len(left.hooks))))
        if after is not None:
            try:
                check_rule(rule)
            except RuleError:
                outcomes.append("refused")
            else:
                assert is_valid(after), rule
                outcomes.append("accepted")
    assert min(outcomes.count("accepted"), outcomes.count("refused")) > 100
