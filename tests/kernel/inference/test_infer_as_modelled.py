"""Examples as they come out of a modeller: merged, wound any way, and far from the origin."""

from itertools import product

import numpy as np
import pytest
from inferred_shapes import (
    CUBE,
    PENTAGON,
    SQUARE,
    TILT,
    assert_shows,
    hexahedron,
    inset,
    koch,
    layers,
    model_of,
    prism,
    raised,
    sheet,
    sponge,
)

import spolia
from spolia.kernel.rules.files.reader import read_rules

RED, BLUE, GREEN, GREY = (1, 0, 0, 1), (0, 0, 1, 1), (0.1, 0.7, 0.2, 1), (0.3, 0.3, 0.4, 1)


def applied(text, model, *faces):
    model.use_rules(text)
    model.add("learned", *model.pick_faces(faces or [0]))
    return model.evaluate()


def merged(polygons):
    """Keep one of the faces that coincide, and wind every third one backward."""
    once = {tuple(polygon.mean(axis=0).round(6)): polygon for polygon in polygons}
    return [polygon[:: 1 if k % 3 else -1] for k, polygon in enumerate(once.values())]


@pytest.mark.parametrize("operation", [inset, raised, koch])
def test_an_example_in_survey_coordinates(operation):
    def surveyed(polygons):
        points, indices = np.unique(np.vstack(polygons), axis=0, return_inverse=True)
        faces = np.split(indices.ravel(), np.cumsum([len(each) for each in polygons])[:-1])
        model = spolia.Model()
        positions = points @ TILT + (4e5, 5e6, 50)
        model.add("mesh", positions=positions, faces=[face.tolist() for face in faces])
        return model

    text = spolia.infer(surveyed([SQUARE]), surveyed(operation(SQUARE)))
    assert_shows(applied(text, model_of([PENTAGON])), operation(PENTAGON))


@pytest.mark.parametrize("sew", [True, False])
def test_a_sponge_whose_walls_are_listed_once(sew):
    text = spolia.infer(model_of(hexahedron(CUBE)), model_of(merged(sponge(CUBE, 3)), sew=sew))
    sheared = CUBE @ np.array([(2, 0.3, 0), (0.1, 3, 0.4), (0.5, 0, 1.5)])
    result = applied(text, model_of(hexahedron(sheared)))
    assert_shows(result, sponge(sheared, 3))
    assert result.cells[3] == 20


@pytest.mark.parametrize("with_corners", [False, True])
def test_an_extrusion_that_keeps_its_old_face_adds_a_volume(with_corners):
    box = hexahedron(CUBE)
    before, after = model_of(box), model_of(box + raised(box[0]))
    corners = None
    if with_corners:
        shown = [model.evaluate() for model in (before, after)]
        corners = [(1, next(v for v in r.faces[1] if r.positions[v].all())) for r in shown]
    solid = prism(PENTAGON)
    result = applied(spolia.infer(before, after, corners=corners), model_of(solid))
    assert_shows(result, raised(solid[0]) + solid[1:])
    assert result.cells[3] == 2


def surfaces(low, high, ways, colors):
    polygons = [each[:: ways[0]] for each in low] + [each[:: ways[1]] for each in high]
    return model_of(polygons, [colors[0]] * len(low) + [colors[1]] * len(high))


@pytest.mark.parametrize("example", list(product((1, -1), repeat=2)))
def test_layers_do_not_depend_on_the_windings_or_on_the_order_of_the_picks(example):
    low, high = sheet(2, 2, lambda x, y: 0.1 * x * y), sheet(2, 2, lambda x, y: 2 + 0.2 * x * x)
    after = model_of(*layers(low, high, RED, BLUE), sew=True)
    text = spolia.infer(surfaces(low, high, example, (RED, BLUE)), after)
    (rule,) = read_rules(text)
    assert rule.left.labels.keys() <= rule.right.labels.keys()
    low, high = sheet(3, 2, lambda x, y: 0.2 * np.sin(x + y)), sheet(3, 2, lambda x, y: 3 - y / 4)
    for ways, faces in product(product((1, -1), repeat=2), [(0, 6), (6, 0)]):
        result = applied(text, surfaces(low, high, ways, (GREEN, GREY)), *faces)
        assert_shows(result, *layers(low, high, GREEN, GREY))
