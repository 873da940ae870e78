"""Fitting alone: a known rule makes the example, and its expressions must be found again."""

import copy
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import spolia
from spolia import SpoliaError
from spolia.kernel.expressions.parser import parse_expression
from spolia.kernel.gmap.gmap import GMap
from spolia.kernel.inference.fit.fitter import fit
from spolia.kernel.inference.folded_rule import Instance
from spolia.kernel.rules.checker import check_rule
from spolia.kernel.rules.engine import apply
from spolia.kernel.rules.files.reader import read_rules
from spolia.kernel.rules.match import match
from spolia.kernel.rules.polygons import add_polygons
from spolia.kernel.rules.tape import Tape, as_values

V, E, F = "n0.position", "middle(position<0>(n0))", "middle(position<0,1>(n0))"
C = "middle(position<0,1,2>(n0))"
EDGE = "length(n0@0.position - n0.position)"

SPIKE = "n0<0,1,3>*", "n0<0,_,3> n1<_,2,3> n2<1,2,3> n0-1-n1 n1-0-n2"
INSET = (
    "n0<0,1,3>*",
    "n0<0,_,3> n1<_,2,3> n2<_,2,3> n3<0,_,3> n4<0,1,3> n0-1-n1 n1-0-n2 n2-1-n3 n3-2-n4",
)
QUADS = "n0<0,1,2,3>*", "n0<_,1,2,3> n1<_,_,2,3> n2<2,_,_,3> n3<2,1,_,3> n0-0-n1 n1-1-n2 n2-0-n3"
KOCH = "n0<0,1,2,3>*", "n0<_,1,2,3> n1<_,_,2,3> n2<_,_,2,3> n3<1,_,2,3> n0-0-n1 n1-1-n2 n2-0-n3"
WHOLE = "n0<0,1,2,3>*", "n0<0,1,2,3>"
LAYER = "n0<0,1>* n1<0,1>*", "n0<0,1> n1<0,1> n2<0,1> n2-2-n2 n2-3-n2"

BOX = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
CUBE = np.array(list(product((0.0, 1.0), repeat=3))), BOX
LUMP = CUBE[0] * (2, 3, 1.5) + np.random.default_rng(1).uniform(-0.3, 0.3, (8, 3)), BOX
SQUARE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], float), [[0, 1, 2, 3]]
KITE = np.array([(0, 0, 0), (4, 0, 3), (2.4, 2, 1.8), (0, 1, 0)]), [[0, 1, 2, 3]]
TRIANGLE = np.array([(0, 0, 0), (1, 0, 0), (0.5, 0.75**0.5, 0)]), [[0, 1, 2]]
RED, BLUE = (1, 0, 0, 1), (0, 0, 1, 1)


def rule_of(sides, color=None, **positions):
    lines = [f'position.{node} = "{text}"' for node, text in positions.items()]
    lines += [f'color.{node} = "{text}"' for node, text in (color or {}).items()]
    head = f'[[rule]]\nname = "known"\nleft = "{sides[0]}"\nright = "{sides[1]}"\n'
    return read_rules(head + "\n".join(lines))[0]


def map_of(points, faces, colors=None):
    gmap = GMap()
    slots = {}
    for name, values in (("position", points), ("color", colors or [RED] * len(faces))):
        store = gmap.stores[name]
        new = store.allocate(len(values))
        store.array[new] = values
        slots[name] = np.arange(new.start, new.stop, dtype=np.int32)
    starts = np.cumsum([0, *map(len, faces)], dtype=np.int32)
    add_polygons(gmap, slots["position"][np.concatenate(faces)], starts, slots["color"])
    return gmap


def applied(rule, shape):
    before = map_of(*shape)
    after = copy.deepcopy(before)
    seeds = [np.array([8 * k], np.int32) for k in range(len(rule.left.hooks))]
    found = match(after, rule, *seeds)
    done = apply(after, found, Tape(as_values({p.name: p.default for p in rule.parameters})))
    left = {node: found.get_darts(node) for node in rule.left.labels}
    every = np.arange(after.size, dtype=np.int32)
    right = {n: left[n] if n in left else every[done.get_slice(n)] for n in rule.right.labels}
    return Instance(before, after, left, right)


def fitted(rule, *instances):
    return fit(replace(rule, expressions={}, parameters=()), instances)


def learn(rule, *shapes):
    return fitted(rule, *(applied(rule, shape) for shape in shapes))


def defaults(found):
    return {each.name: each.default for each in found.parameters}


def assert_same_on(shape, rule, found, within=1e-9):
    trees = {
        name: {node: parse_expression(text) for node, text in texts.items()}
        for name, texts in found.expressions.items()
    }
    learnt = replace(rule, expressions=trees, parameters=tuple(found.parameters))
    check_rule(learnt)
    got, wanted = applied(learnt, shape).after, applied(rule, shape).after
    for name in ("position", "color"):
        values = [gmap.values(name)[gmap.slots(name)] for gmap in (got, wanted)]
        assert values[0] == approx(values[1], abs=within)


def menger():
    path = Path(spolia.__file__).parent / "kernel/rules/library/refine.toml"
    return next(rule for rule in read_rules(path.read_text("utf-8")) if rule.name == "menger")


def in_float32(instance, shift):
    turn = np.linalg.qr(np.random.default_rng(2).normal(size=(3, 3)))[0]
    for gmap in instance[:2]:
        points = gmap.values("position")
        points[:] = (points @ (turn * np.linalg.det(turn)) + shift).astype(np.float32)
    return instance


@pytest.mark.parametrize("shift", [0, 7, 1000])
def test_mengers_weights_are_the_fractions_of_the_slides(shift):
    found = fitted(menger(), in_float32(applied(menger(), CUBE), shift))
    assert set(found.expressions) == {"position"}
    assert set(found.expressions["position"].values()) == {
        f"1/3 * {V} + 2/3 * {middle}" for middle in (E, F, C)
    }
    assert not found.parameters


@pytest.mark.parametrize(
    ("sides", "positions", "example", "other", "parameters"),
    [
        (SPIKE, {"n2": F}, SQUARE, LUMP, {}),
        (QUADS, {"n1": E, "n3": F}, CUBE, LUMP, {}),
        (QUADS, {"n1": E, "n3": F}, SQUARE, LUMP, {}),
        (INSET, {"n2": f"mix({F}, {V}, 1/2)"}, SQUARE, LUMP, {"scale": 0.5}),
        (INSET, {"n2": f"mix({F}, {V}, 0.63)"}, CUBE, KITE, {"scale": 0.63}),
        (INSET, {"n2": f"mix({F}, {V}, 2)"}, SQUARE, KITE, {"scale": 2}),
        (INSET, {"n2": f"{V} + 0.1 * mitre(n0)"}, KITE, LUMP, {"thickness": 0.1}),
        (INSET, {"n2": f"{V} + 0.7 * normal(n0)"}, SQUARE, LUMP, {"distance": 0.7}),
        (INSET, {"n2": f"{V} + normal(n0)"}, CUBE, LUMP, {"distance": 1}),
        (INSET, {"n2": f"{V} - 0.25 * normal(n0)"}, CUBE, LUMP, {"distance": -0.25}),
        (
            INSET,
            {"n2": f"mix({F}, {V}, 3/4) + 2 * normal(n0)"},
            CUBE,
            LUMP,
            {"scale": 0.75, "distance": 2},
        ),
        (INSET, {"n2": f"{V} + (0.3, 0, 2)"}, SQUARE, LUMP, {"offset": (0.3, 0, 2)}),
        (SPIKE, {"n2": f"{F} + 0.4 * normal(n0)"}, CUBE, LUMP, {"distance": 0.4}),
        (SPIKE, {"n2": f"2 * {F} - {C}"}, LUMP, CUBE, {}),
        (WHOLE, {"n0": f"{V} + (1, 2, 3)"}, CUBE, LUMP, {"offset": (1, 2, 3)}),
        (WHOLE, {"n0": E}, LUMP, KITE, {}),
        (
            QUADS,
            {"n0": f"(2 * {E} + {F}) / 3", "n1": f"({E} + {F}) / 2", "n3": F},
            LUMP,
            CUBE,
            {},
        ),
        (
            QUADS,
            {"n1": E, "n3": f"0.13 * {F} + 0.87 * {C}", "n0": f"0.13 * {V} + 0.87 * {C}"},
            LUMP,
            CUBE,
            {"scale": 0.13},
        ),
    ],
)
def test_a_rule_learnt_on_one_shape_is_right_on_another(
    sides, positions, example, other, parameters
):
    rule = rule_of(sides, **positions)
    found = learn(rule, example)
    assert defaults(found) == parameters
    assert set(found.expressions) == {"position"}
    assert_same_on(other, rule, found)


@pytest.mark.parametrize("example", [TRIANGLE, SQUARE, KITE])
def test_von_koch_peaks_grow_with_their_edges(example):
    rule = rule_of(KOCH, n1=f"({V} + 2 * {E}) / 3", n3=f"{E} + {EDGE} * outward(n0) / sqrt(12)")
    found = learn(rule, example)
    assert defaults(found) == approx({"height": 3**0.5 / 6})
    assert_same_on(KITE, rule, found)


def test_a_small_example_may_be_rounded_to_six_decimals():
    rule = rule_of(KOCH, n1=f"({V} + 2 * {E}) / 3", n3=f"{E} + {EDGE} * outward(n0) / sqrt(12)")
    instance = applied(rule, (TRIANGLE[0] / 100, TRIANGLE[1]))
    for gmap in instance[:2]:
        gmap.values("position")[:] = gmap.values("position").round(6)
    assert defaults(fitted(rule, instance)) == approx({"height": 3**0.5 / 6}, abs=1e-4)


def test_outward_and_area_measure_a_face():
    rule = rule_of(KOCH, n1=V, n3=f"{E} + area(n0) * outward(n0)")
    instance = applied(rule, ([(0, 0, 0), (4, 0, 0), (0, 3, 0)], [[0, 1, 2]]))
    peaks = instance.after.values("position")[
        instance.after.slots("position")[instance.right["n3"]]
    ]
    wanted = [(-6, 1.5, 0), (2, -6, 0), (2 + 6 * 0.6, 1.5 + 6 * 0.8, 0)]
    assert np.unique(peaks.round(9), axis=0) == approx(np.array(wanted))


def test_a_second_example_shows_that_a_height_follows_the_size():
    rule = rule_of(SPIKE, n2=f"{F} + 0.37 * sqrt(area(n0)) * normal(n0)")
    alone, both = learn(rule, SQUARE), learn(rule, SQUARE, KITE)
    assert defaults(alone) == {"distance": 0.37}
    assert "ambiguous" in alone.comments[0]
    assert defaults(both) == {"height": 0.37}
    assert_same_on(LUMP, rule, both)


def test_a_second_example_settles_a_tie():
    rule = rule_of(SPIKE, n2=C)
    alone, both = learn(rule, SQUARE), learn(rule, SQUARE, (LUMP[0], BOX))
    assert alone.expressions["position"] == {"n2": F}
    assert C in alone.comments[0]
    assert both.expressions["position"] == {"n2": C}


def test_points_that_fit_come_before_a_normal_which_is_still_mentioned():
    found = learn(rule_of(SPIKE, n2=f"{F} - 0.25 * normal(n0)"), CUBE)
    assert found.expressions["position"] == {"n2": f"1/2 * {F} + 1/2 * {C}"}
    assert found.comments


def test_an_example_that_leaves_nothing_open_has_no_comment():
    assert not learn(rule_of(QUADS, n1=E, n3=F), LUMP).comments


def test_a_free_value_survives_float32_and_is_shared():
    rule = rule_of(QUADS, n0=f"mix({C}, {V}, 0.83)", n1=f"mix({C}, {E}, 1/2)", n3=F)
    assert defaults(fitted(rule, in_float32(applied(rule, LUMP), 5))) == {"scale": 0.83}
    rule = rule_of(QUADS, n1=f"{E} + 0.3 * normal(n0)", n3=f"{F} - 0.3 * normal(n0)")
    found = fitted(rule, in_float32(applied(rule, KITE), 5))
    assert defaults(found) == {"distance": 0.3}
    assert_same_on(SQUARE, rule, found)


def two_surfaces(lower, upper, colors):
    return np.vstack([lower[0], upper[0] + (0, 0, 5)]), [[0, 1, 2, 3], [4, 5, 6, 7]], colors


@pytest.mark.parametrize(("share", "parameters"), [("1/4", {}), ("0.37", {"share": 0.37})])
def test_a_layer_mixes_the_positions_and_colors_of_two_hooks(share, parameters):
    rule = rule_of(
        LAYER,
        {"n2": f"mix(n0.color, n1.color, {share})"},
        n2=f"mix(n0.position, n1.position, {share})",
    )
    found = learn(rule, two_surfaces(SQUARE, SQUARE, [RED, BLUE]))
    assert defaults(found) == parameters
    assert_same_on(two_surfaces(KITE, SQUARE, [(0, 1, 0, 1), (1, 0.5, 0.2, 1)]), rule, found)


@pytest.mark.parametrize(
    ("color", "texts", "parameters"),
    [
        ("n0.color", None, {}),
        ("n1.color", {"n2": "n1.color"}, {}),
        ("(0.2, 0.9, 0.1)", {"n2": "color"}, {"color": (0.2, 0.9, 0.1, 1)}),
    ],
)
def test_a_color_is_inherited_copied_or_constant(color, texts, parameters):
    found = learn(rule_of(LAYER, {"n2": color}, n2=V), two_surfaces(SQUARE, KITE, [RED, BLUE]))
    assert found.expressions.get("color") == texts
    assert defaults(found) == parameters


@pytest.mark.parametrize("gamma", [False, True], ids=["linear", "sRGB"])
@pytest.mark.parametrize(("share", "parameters"), [("1/4", {}), ("0.41", {"share": 0.41})])
def test_colors_may_have_been_kept_as_bytes(share, parameters, gamma):
    mixes = [f"mix(n0.{name}, n1.{name}, {share})" for name in ("color", "position")]
    rule = rule_of(LAYER, {"n2": mixes[0]}, n2=mixes[1])
    instance = applied(rule, two_surfaces(SQUARE, KITE, [(0.9, 0.1, 0.3, 1), (0.1, 0.7, 0.9, 1)]))
    for gmap in instance[:2]:
        colors = gmap.values("color")
        coded = np.round(255 * (1.055 * colors ** (1 / 2.4) - 0.055 if gamma else colors)) / 255
        colors[:] = ((coded + 0.055) / 1.055) ** 2.4 if gamma else coded
    found = fitted(rule, instance)
    assert defaults(found) == parameters
    assert_same_on(two_surfaces(KITE, SQUARE, [RED, BLUE]), rule, found)


def test_a_hidden_face_that_nobody_painted_gets_no_color():
    sides = LAYER[0], "n0<0,1> n1<0,1> n2<0,1> n3<0,1> n2-2-n2 n3-2-n3 n2-3-n3"
    rule = rule_of(sides, {"n2": "(0.8, 0.8, 0.8)"}, n2=V)
    assert "color" not in learn(rule, two_surfaces(SQUARE, KITE, [RED, BLUE])).expressions


def test_a_color_may_come_from_the_next_face():
    colors = np.c_[np.random.default_rng(3).random((6, 3)), np.ones(6)].tolist()
    rule = rule_of(SPIKE, {"n0": "(n0.color + n0@2.color) / 2"}, n2=F)
    found = learn(rule, (*CUBE, colors))
    assert found.expressions["color"] == {"n0": "1/2 * n0.color + 1/2 * n0@2.color"}


def test_a_misfit_names_its_node_and_part():
    twist = f"({V}.y * {V}.x, {V}.z ^ 2, {V}.x)"
    with pytest.raises(SpoliaError, match=r"position of node n1, as at \(.*\), does not fit"):
        learn(rule_of(QUADS, n1=twist, n3=F), LUMP)
    with pytest.raises(SpoliaError, match="color of node n0"):
        learn(rule_of(WHOLE, {"n0": F}), CUBE)


def test_a_stretch_is_not_explained_by_a_heap_of_normals():
    with pytest.raises(SpoliaError, match="position of node n0"):
        learn(rule_of(WHOLE, n0=f"{V} * (1, 1, 2)"), (CUBE[0] * (1, 1, 0.75), BOX))


def test_examples_that_disagree_are_told_so():
    low, high = (rule_of(INSET, n2=f"{V} + {distance} * normal(n0)") for distance in (1, 2))
    with pytest.raises(SpoliaError, match="each example fits alone"):
        fitted(low, applied(low, SQUARE), applied(high, SQUARE))
