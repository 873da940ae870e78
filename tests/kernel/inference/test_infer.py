"""Each rule is inferred from one example, and judged on another shape."""

import numpy as np
import pytest
from inferred_shapes import (
    CUBE,
    PENTAGON,
    QUADS,
    SKEWED,
    SQUARE,
    assert_shows,
    band,
    hexahedron,
    inset,
    koch,
    layers,
    model_of,
    prism,
    quartered,
    raised,
    sheet,
    sponge,
    triangulated,
)

import spolia
from spolia.kernel.rules.files.reader import read_rules

BOX = hexahedron(CUBE)
TRIANGLE = np.array([(0, 0, 0), (1, 0, 0), (0.5, 0.75**0.5, 0)])
RED, BLUE, GREEN, GREY = (1, 0, 0, 1), (0, 0, 1, 1), (0.1, 0.7, 0.2, 1), (0.3, 0.3, 0.4, 1)
either_way = pytest.mark.parametrize("way", [1, -1])


def each(operation, polygons):
    return [piece for polygon in polygons for piece in operation(polygon)]


def wound(polygons, way):
    return [polygon[::way] for polygon in polygons]


def applied(text, model, *faces):
    model.use_rules(text)
    model.add("learned", *model.pick_faces(faces or [0]))
    return model.evaluate()


def rule_of(text):
    return read_rules(text)[0]


@either_way
@pytest.mark.parametrize("operation", [triangulated, inset, raised])
@pytest.mark.parametrize("polygons", [[SQUARE], BOX], ids=["lone", "cube"])
def test_an_example_on_one_face_serves_one_face_of_a_solid(polygons, operation, way):
    after = wound(operation(polygons[0]) + polygons[1:], way)
    text = spolia.infer(model_of(polygons), model_of(after))
    assert rule_of(text).hook_orbit == (0, 1, 3)
    solid = prism(PENTAGON)
    assert_shows(applied(text, model_of(solid)), operation(solid[0]) + solid[1:])


@either_way
@pytest.mark.parametrize("polygons", [[SQUARE], BOX], ids=["lone", "cube"])
def test_quad_subdivision_serves_a_whole_piece(polygons, way):
    text = spolia.infer(model_of(polygons), model_of(wound(each(quartered, polygons), way)))
    assert rule_of(text).hook_orbit == (0, 1, 2, 3)
    solid = prism(PENTAGON)
    assert_shows(applied(text, model_of(solid)), each(quartered, solid))


@either_way
def test_a_lone_face_becomes_a_prism_that_faces_outward(way):
    text = spolia.infer(model_of([SQUARE]), model_of(wound(prism(SQUARE), way)))
    assert_shows(applied(text, model_of([PENTAGON])), prism(PENTAGON))


def test_an_extrusion_with_a_hidden_face_adds_a_volume():
    before, after = model_of(BOX), model_of(BOX)
    after.add("extrude", after.pick_faces([0])[0], distance=0.75)
    texts = before.dumps(), after.dumps()
    text = spolia.infer(before, after)
    assert (before.dumps(), after.dumps()) == texts and before.evaluate().darts == 48
    solid = prism(PENTAGON)
    result = applied(text, model_of(solid))
    assert_shows(result, raised(solid[0]) + solid[1:])
    assert result.cells[3] == 2


@pytest.mark.parametrize(("cells", "nodes"), [(3, 20), (5, 81)])
def test_menger_from_a_cube_serves_two_sewn_hexahedra(cells, nodes):
    text = spolia.infer(model_of(BOX), model_of(sponge(CUBE, cells), sew=True))
    assert len(rule_of(text).right.labels) == nodes
    if cells == 3:
        assert "1/3" in text.replace(" ", "") and "2/3" in text.replace(" ", "")
    shear = np.array([(2, 0.3, 0), (0.1, 3, 0.4), (0.5, 0, 1.5)])
    # Only thirds of a warped hexahedron are not affine in its points of interest.
    first, second = CUBE @ shear, (CUBE + (1, 0, 0)) @ shear
    result = applied(text, model_of(hexahedron(first) + hexahedron(second), sew=True))
    assert_shows(result, sponge(first, cells) + sponge(second, cells))
    assert result.cells[3] == 2 * nodes


def test_menger_on_a_warped_hexahedron_puts_points_two_thirds_of_the_way_to_the_middles():
    text = spolia.infer(model_of(BOX), model_of(sponge(CUBE, 3), sew=True))
    expected = []
    for corner, point in zip(CUBE, SKEWED, strict=True):
        for fixed in CUBE.astype(bool):
            cell = SKEWED[(CUBE[:, fixed] == corner[fixed]).all(axis=1)]
            expected.append(point / 3 + 2 * cell.mean(axis=0) / 3)
    found = applied(text, model_of(hexahedron(SKEWED))).positions
    assert len(found) == 64
    assert np.linalg.norm(found[:, None] - expected, axis=2).min(axis=0).max() < 1e-5


@either_way
def test_layers_between_two_surfaces(way):
    def surfaces(low, high, bottom, top):
        return model_of(wound(low, way) + high, [bottom] * len(low) + [top] * len(high))

    low, high = sheet(2, 2, lambda x, y: 0.1 * x * y), sheet(2, 2, lambda x, y: 2 + 0.2 * x * x)
    after = model_of(*layers(low, high, RED, BLUE), sew=True)
    text = spolia.infer(surfaces(low, high, RED, BLUE), after)
    assert len(rule_of(text).left.hooks) == 2
    low, high = sheet(3, 2, lambda x, y: 0.2 * np.sin(x + y)), sheet(3, 2, lambda x, y: 3 - y / 4)
    result = applied(text, surfaces(low, high, GREEN, GREY), 0, 6)
    assert_shows(result, *layers(low, high, GREEN, GREY))
    assert result.cells[3] == 18


def test_von_koch():
    text = spolia.infer(model_of([TRIANGLE]), model_of(koch(TRIANGLE)))
    assert_shows(applied(text, model_of([PENTAGON])), koch(PENTAGON))


def test_a_collapse_has_several_nodes_on_the_left():
    def pyramid(base):
        tip = raised(base)[-1].mean(axis=0)
        return [base[::-1], *(np.array([a, b, tip]) for a, b, _, _ in band(base, base))]

    text = spolia.infer(model_of(prism(SQUARE)), model_of(pyramid(SQUARE)))
    assert len(rule_of(text).left.labels) == 3
    assert_shows(applied(text, model_of(prism(PENTAGON)), 6), pyramid(PENTAGON))


def test_a_deleted_face():
    text = spolia.infer(model_of(BOX), model_of(BOX[1:]))
    assert_shows(applied(text, model_of(prism(PENTAGON))), prism(PENTAGON)[1:])


def test_a_moved_face():
    taller = [polygon * (1, 1, 2) for polygon in prism(SQUARE)]
    text = spolia.infer(model_of(prism(SQUARE)), model_of(taller))
    cap = raised(raised(PENTAGON)[-1])[-1]
    expected = [PENTAGON[::-1], *band(PENTAGON, cap), cap]
    assert_shows(applied(text, model_of(prism(PENTAGON)), 6), expected)


@pytest.mark.parametrize("corners", [None, ((0, 0), (0, 0))])
def test_old_vertices_may_all_move(corners):
    def shrunk(polygons):
        middle = np.vstack(polygons).mean(axis=0)
        return [(piece + middle) / 2 + (9, 0, 0) for piece in each(quartered, polygons)]

    text = spolia.infer(model_of(hexahedron(CUBE)), model_of(shrunk(BOX)), corners=corners)
    solid = prism(PENTAGON)
    assert_shows(applied(text, model_of(solid)), shrunk(solid))


def test_a_second_example_settles_what_a_square_leaves_open():
    shapes = [[SQUARE], prism(PENTAGON)]
    befores = [model_of(polygons) for polygons in shapes]
    afters = [model_of(inset(polygons[0]) + polygons[1:]) for polygons in shapes]
    assert spolia.infer(befores[0], afters[0]).startswith("#")
    text = spolia.infer(befores, afters)
    solid = hexahedron(SKEWED)
    assert_shows(applied(text, model_of(solid)), inset(solid[0]) + solid[1:])


def test_the_user_may_name_the_orbit():
    before, after = model_of(BOX), model_of(each(triangulated, BOX))
    assert rule_of(spolia.infer(before, after)).hook_orbit == (0, 1, 2, 3)
    assert rule_of(spolia.infer(before, after, orbit=(0, 1, 3))).hook_orbit == (0, 1, 3)


@pytest.mark.parametrize(("operation", "height"), [(raised, 2.75), (inset, 2)])
def test_a_step_on_the_result_survives_upstream_edits(operation, height):
    model = spolia.Model()
    model.use_rules(spolia.infer(model_of([SQUARE]), model_of(operation(SQUARE))))
    outline = model.add("polygon", sides=4)
    model.add("extrude", model.face_at((0, 0, 0)), distance=2)
    model.add("learned", model.face_at((0, 0, 2)))
    model.add("color", model.face_at((0, 0, height)), color=RED)
    model.set(outline, sides=7, radius=3)
    result = model.evaluate()
    (red,) = np.flatnonzero((result.colors == RED).all(axis=1))
    points = result.positions[list(result.faces[red])]
    assert len(points) == 7 and points[:, 2] == pytest.approx(height)


@pytest.mark.parametrize(
    ("after", "options", "message"),
    [
        (BOX, {}, "nothing to learn"),
        (triangulated(BOX[0]) + BOX[1:], {"orbit": (0, 1, 2)}, "does not fold along ⟨0,1,2⟩"),
        (BOX[1:], {"orbit": (0, 7)}, "orbit must list"),
        (BOX[1:], {"name": 'a"b'}, "cannot be a name"),
        (BOX[1:], {"corners": (0, 1)}, "corners must be"),
        (BOX[1:], {"corners": ((0, 0), (9, 0))}, "the after has no face 9"),
    ],
)
def test_refusals_name_their_cause(after, options, message):
    with pytest.raises(spolia.SpoliaError, match=message):
        spolia.infer(model_of(BOX), model_of(after), **options)


def test_a_point_that_follows_no_formula_is_refused():
    after = each(triangulated, BOX)
    for triangle in after[:4]:
        triangle[2] += (0.1, 0.2, 0.05)
    with pytest.raises(spolia.SpoliaError, match="n2"):
        spolia.infer(model_of(BOX), model_of(after))


@either_way
@pytest.mark.parametrize("shared", [True, False])
@pytest.mark.parametrize(
    ("shift", "cells"),
    [((1, 0, 0), (12, 20, 11, 2)), ((1, 1, 0), (16, 24, 12, 2)), ((1, 1, 1), (16, 24, 12, 2))],
)
def test_solids_are_sewn_only_along_faces(shift, cells, shared, way):
    polygons = wound(BOX + hexahedron(CUBE + shift), way)
    result = model_of(polygons, sew=True, shared=shared).evaluate()
    assert result.cells == cells and result.volume == pytest.approx(2 * way)
    assert_shows(result, polygons)


def test_the_sewn_polycube_has_the_published_counts():
    result = model_of(sponge(CUBE, 5), sew=True).evaluate()
    assert (result.cells[3], len(result.positions), len(result.faces)) == (81, 216, 270)


def test_solids_with_their_own_vertices_may_each_be_wound_their_own_way():
    model = spolia.Model()
    faces = [*QUADS, *(tuple(8 + k for k in quad[::-1]) for quad in QUADS)]
    step = model.add("mesh", positions=np.vstack((CUBE, CUBE + (1, 0, 0))), faces=faces, sew=True)
    assert spolia.loads(model.listing()).evaluate().cells == (12, 20, 11, 2)
    model.set(step, positions=np.vstack((CUBE, CUBE + (3, 0, 0))))
    assert model.evaluate().cells == (16, 24, 12, 2)


def test_an_edge_across_a_face_has_two_hooks():
    halves = [BOX[0][:3], BOX[0][[2, 3, 0]]]
    rule = rule_of(spolia.infer(model_of(BOX), model_of(halves + BOX[1:])))
    assert (len(rule.left.hooks), rule.hook_orbit, len(rule.right.labels)) == (2, (1, 3), 4)


def test_an_example_may_show_the_operation_in_several_places():
    twice = spolia.infer(model_of(BOX), model_of(each(triangulated, BOX[:2]) + BOX[2:]))
    solid = prism(PENTAGON)
    assert_shows(applied(twice, model_of(solid)), triangulated(solid[0]) + solid[1:])


def test_node_names_do_not_depend_on_the_order_of_the_faces():
    after = sponge(CUBE, 3)
    first = spolia.infer(model_of(BOX), model_of(after, sew=True))
    second = spolia.infer(model_of(BOX[::-1]), model_of(wound(after[::-1], -1), sew=True))
    assert rule_of(first).right.labels == rule_of(second).right.labels
    assert rule_of(first).right.arcs == rule_of(second).right.arcs


def test_examples_of_different_operations_are_refused():
    afters = [model_of(each(operation, BOX)) for operation in (triangulated, quartered)]
    with pytest.raises(spolia.SpoliaError, match="different rules"):
        spolia.infer([model_of(BOX)] * 2, afters)


def test_a_face_that_spans_an_old_edge_is_no_piece_of_an_old_face():
    after = model_of(BOX)
    after.add("doo_sabin", after.pick_faces([0])[0])
    rule = rule_of(spolia.infer(model_of(BOX), after))
    assert (rule.hook_orbit, rule.face_pieces) == ((0, 1, 2, 3), ())
