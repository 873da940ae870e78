"""Examples computed with plain numpy, in float32, and the learnt rules on irregular shapes."""

from itertools import product

import numpy as np
import pytest
from judge import all_ok, vector_area

import spolia

BOX = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
CORNERS = np.array(list(product((0.0, 1.0), repeat=3)))
CUBE = list(CORNERS[BOX])
LUMP = list((CORNERS * (2, 3, 1.5) + np.random.default_rng(1).uniform(-0.3, 0.3, (8, 3)))[BOX])
UPRIGHT = np.eye(3)
SLANT = np.array([(2, 0.3, 0.1), (0.5, 3, 0.2), (-0.4, 0.1, 1.5)])
SQUARE = [np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], float)]
TRIANGLE = [np.array([(0, 0, 0), (1, 0, 0), (0.5, 0.75**0.5, 0)])]
PENTAGON = [np.array([(0, 0, 0), (3, 0, 0), (4, 2, 0), (1.5, 3.5, 0), (-1, 1, 0)]) @ SLANT]


def model_of(polygons, **options):
    numbers = {}
    faces = [
        [numbers.setdefault(tuple(point), len(numbers)) for point in np.round(each, 11).tolist()]
        for each in polygons
    ]
    model = spolia.Model()
    model.add("mesh", positions=list(numbers), faces=faces, **options)
    return model


def as_in_blender(polygons):
    return [
        np.round(each + np.array([0.3, -1.7, 2.1]), 11).astype("f4").astype(float)
        for each in polygons
    ]


def learnt(before, after, **options):
    before, after = model_of(as_in_blender(before)), model_of(as_in_blender(after), **options)
    return spolia.infer(before, after, name="learnt")


def assert_gives(model, polygons):
    assert all_ok(model)
    result = model.evaluate()
    got = [result.positions[list(face)] for face in result.faces]
    assert len(got) == len(polygons)
    middles = np.array([each.mean(axis=0) for each in got])
    for wanted in polygons:
        face = got[np.linalg.norm(middles - wanted.mean(axis=0), axis=1).argmin()]
        assert len(face) == len(wanted)
        assert np.linalg.norm(face[:, None] - wanted, axis=2).min(axis=0).max() < 1e-5


def use(text, polygons, **parameters):
    model = model_of(polygons)
    model.use_rules(text)
    model.add("learnt", model.pick_faces([0]), **parameters)
    return model


def sides(face):
    return zip(face, np.roll(face, -1, axis=0), strict=True)


def normal(face):
    area = vector_area(face)
    return area / np.linalg.norm(area)


def triangulated(faces):
    return [np.array([a, b, face.mean(axis=0)]) for face in faces for a, b in sides(face)]


def subdivided(faces):
    return [
        np.array([b, (b + c) / 2, face.mean(axis=0), (a + b) / 2])
        for face in faces
        for a, (b, c) in zip(np.roll(face, 1, axis=0), sides(face), strict=True)
    ]


def capped(faces, cap):
    walls = zip(sides(faces[0]), sides(cap), strict=True)
    return [*faces[1:], cap, *(np.array([a, b, d, c]) for (a, b), (c, d) in walls)]


def inset(faces, scale=0.75):
    return capped(faces, scale * faces[0] + (1 - scale) * faces[0].mean(axis=0))


def extruded(faces, distance=0.5):
    return capped(faces, faces[0] + distance * normal(faces[0]))


def koch(faces):
    points = []
    for a, b in sides(faces[0]):
        peak = (a + b) / 2 + np.cross(b - a, normal(faces[0])) * 3**0.5 / 6
        points += [a, (2 * a + b) / 3, peak, (a + 2 * b) / 3]
    return [np.array(points)]


def sponge(size, frame=UPRIGHT):
    """Return the faces of all the cells of a grid that have at most one odd coordinate."""
    cells = [cell for cell in product(range(size), repeat=3) if sum(k % 2 for k in cell) <= 1]
    return [face for cell in cells for face in ((CORNERS + cell) / size @ frame)[BOX]]


def visible(faces):
    keys = [tuple(face.mean(axis=0).round(9)) for face in faces]
    return [face for face, key in zip(faces, keys, strict=True) if keys.count(key) == 1]


@pytest.mark.parametrize(
    ("operation", "example", "other"),
    [
        (triangulated, SQUARE, PENTAGON),
        (triangulated, CUBE, LUMP),
        (subdivided, SQUARE, PENTAGON),
        (subdivided, CUBE, LUMP),
        (inset, SQUARE, LUMP),
        (inset, CUBE, LUMP),
        (extruded, SQUARE, LUMP),
        (extruded, CUBE, LUMP),
        (koch, TRIANGLE, PENTAGON),
        (koch, SQUARE, PENTAGON),
        (koch, PENTAGON, TRIANGLE),
    ],
)
def test_one_example_serves_another_shape(operation, example, other):
    assert_gives(use(learnt(example, operation(example)), other), operation(other))


@pytest.mark.parametrize(("operation", "name"), [(inset, "scale"), (extruded, "distance")])
def test_the_free_number_can_be_changed(operation, name):
    text = learnt(CUBE, operation(CUBE))
    assert_gives(use(text, LUMP, **{name: 0.2}), operation(LUMP, 0.2))


@pytest.mark.parametrize("size", [3, 5])
def test_sponges_learnt_on_a_cube_serve_a_slanted_box(size):
    text = learnt(CUBE, sponge(size), sew=True)
    assert "parameters" not in text
    assert_gives(use(text, [face @ SLANT for face in CUBE]), visible(sponge(size, SLANT)))
