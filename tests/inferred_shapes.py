"""Examples for inference, and what each operation should give, worked out without the kernel."""

from itertools import pairwise, product

import numpy as np

import spolia

QUADS = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
CUBE = np.array(list(product((0.0, 1.0), repeat=3)))
SKEWED = CUBE * (2, 3, 1.5) + np.random.default_rng(1).uniform(-0.25, 0.25, (8, 3))
SQUARE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], float)
TILT = np.array([(0.8, 0, 0.6), (0, 1, 0), (-0.6, 0, 0.8)])
PENTAGON = np.array([(0, 0, 0), (3, -1, 0), (5, 1, 0), (3, 4, 0), (-1, 2, 0)]) @ TILT + 7


def hexahedron(corners):
    return [corners[list(quad)] for quad in QUADS]


def model_of(polygons, colors=None, *, sew=False, shared=True):
    """Make a model in float32, as Blender would hand it over."""
    points = np.vstack(polygons)
    indices = np.arange(len(points))
    if shared:
        _, firsts, indices = np.unique(
            points.round(7) + 0.0, axis=0, return_index=True, return_inverse=True
        )
        points = points[firsts]
    faces = np.split(indices.ravel(), np.cumsum([len(each) for each in polygons])[:-1])
    model = spolia.Model()
    more = ({"colors": colors} if colors else {}) | ({"sew": True} if sew else {})
    positions = points.astype(np.float32).tolist()
    model.add("mesh", positions=positions, faces=[face.tolist() for face in faces], **more)
    return model


def sides(polygon):
    return zip(polygon, np.roll(polygon, -1, axis=0), strict=True)


def normal(polygon):
    area = sum(np.cross(a, b) for a, b in sides(polygon))
    return area / np.linalg.norm(area)


def triangulated(polygon):
    return [np.array([a, b, polygon.mean(axis=0)]) for a, b in sides(polygon)]


def quartered(polygon):
    ahead, behind = ((polygon + np.roll(polygon, k, axis=0)) / 2 for k in (-1, 1))
    middle = polygon.mean(axis=0)
    return [np.array([p, a, middle, b]) for p, a, b in zip(polygon, ahead, behind, strict=True)]


def band(low, high):
    return [np.array([a, b, d, c]) for (a, b), (c, d) in zip(sides(low), sides(high), strict=True)]


def inset(polygon):
    inner = 0.6 * polygon + 0.4 * polygon.mean(axis=0)
    return [*band(polygon, inner), inner]


def raised(polygon):
    cap = polygon + 0.75 * normal(polygon)
    return [*band(polygon, cap), cap]


def prism(polygon):
    return [polygon[::-1], *raised(polygon)]


def koch(polygon):
    points = []
    for a, b in sides(polygon):
        tip = (a + b) / 2 + np.cross(b - a, normal(polygon)) * 3**0.5 / 6
        points += [a, (2 * a + b) / 3, tip, (a + 2 * b) / 3]
    return [np.array(points)]


def sponge(corners, cells):
    """The cells of a grid in a hexahedron that have at most one odd coordinate."""
    polygons = []
    for cell in product(range(cells), repeat=3):
        if sum(k % 2 for k in cell) <= 1:
            places = (CUBE + cell) / cells
            weights = np.where(CUBE[None] == 1, places[:, None], 1 - places[:, None]).prod(axis=2)
            polygons += hexahedron(weights @ corners)
    return polygons


def sheet(columns, rows, height):
    def point(x, y):
        return (x + 0.1 * y * y, y + 0.07 * x * x, height(x, y))

    cells = product(range(columns), range(rows))
    return [np.array([point(x + u, y + v) for u, v, _ in SQUARE]) for x, y in cells]


def layers(low, high, bottom, top):
    """Three layers of prisms, whose floors and ceilings shade from one color to the other."""
    polygons, colors = [], []
    for under, over in zip(low, high, strict=True):
        for s, t in pairwise(np.linspace(0, 1, 4)):
            floor, ceiling = under + s * (over - under), under + t * (over - under)
            polygons += [floor[::-1], ceiling, *band(floor, ceiling)]
            shares = [s, t, *[(s + t) / 2] * len(floor)]
            colors += [tuple((1 - k) * np.array(bottom) + k * np.array(top)) for k in shares]
    return polygons, colors


def assert_shows(result, polygons, colors=None):
    """The result has the polygons that no other hides, each wound the same way."""
    assert {report.status for report in result.steps.values()} == {"ok"}
    middles = np.array([polygon.mean(axis=0) for polygon in polygons])
    alone = (np.linalg.norm(middles[:, None] - middles, axis=2) < 1e-6).sum(axis=1) == 1
    found = set()
    for face, color in zip(result.faces, result.colors, strict=True):
        points = result.positions[list(face)]
        found.add(k := np.linalg.norm(middles - points.mean(axis=0), axis=1).argmin())
        first = np.linalg.norm(points - polygons[k][0], axis=1).argmin()
        np.testing.assert_allclose(np.roll(points, -first, axis=0), polygons[k], atol=2e-5)
        if colors:
            np.testing.assert_allclose(color, colors[k], atol=1e-5)
    assert found == set(np.flatnonzero(alone)) and len(result.faces) == len(found)
