"""A house with a different opening in each wall keeps each one on its wall."""

import numpy as np
import pytest
from judge import all_ok, polygons, shape, solid_volume

import spolia
from spolia.kernel.model import loads

PLAN = [(0, 0), (8, 0), (8, 6), (0, 6)]
HEIGHT, PITCH = 3, 30
OPENINGS = [
    {"width": 1.0, "height": 2.1, "sill": 0.0},
    {"width": 1.4, "height": 1.1, "sill": 0.8},
    {"width": 0.8, "height": 1.5, "sill": 1.0, "arched": True, "segments": 6},
    {"width": 0.5, "height": 0.6, "sill": 1.7},
]

# The new plan, and for each opening the corners between which it must be centred.
PLANS = {
    "as drawn": (PLAN, [(0, 0, 1), (1, 1, 2), (2, 2, 3), (3, 3, 0)]),
    "stretched": ([(0, 0), (11, 0), (11, 6), (0, 6)], [(0, 0, 1), (1, 1, 2), (2, 2, 3), (3, 3, 0)]),
    "past square": ([(0, 0), (5, 0), (5, 9), (0, 9)], [(0, 0, 1), (1, 1, 2), (2, 2, 3), (3, 3, 0)]),
    "corner on a side": (
        [(0, 0), (2, 0), (8, 0), (8, 6), (0, 6)],
        [(0, 0, 2), (1, 2, 3), (2, 3, 4), (3, 4, 0)],
    ),
    "corner in a window": (
        [(0, 0), (8, 0), (8, 3.2), (8, 6), (0, 6)],
        [(0, 0, 1), (1, 1, 3), (2, 3, 4), (3, 4, 0)],
    ),
    "corner pushed out": (
        [(0, 0), (8, 0), (10, 3), (8, 6), (0, 6)],
        [(0, 0, 1), (1, 1, 2), (1, 2, 3), (2, 3, 4), (3, 4, 0)],
    ),
}


def house(roofed):
    model = spolia.Model()
    model.add("outline", points=PLAN)
    model.add("walls", model.face_at((4, 3, 0)), height=HEIGHT, thickness=0.3)
    for middle, opening in zip([(4, 0), (8, 3), (4, 6), (0, 3)], OPENINGS, strict=True):
        model.add("opening", model.face_at((*middle, 2.8)), **opening)
    if roofed:
        model.add("roof", model.face_at((4, 0.1, HEIGHT)), shape="hip", pitch=PITCH)
    return model


def area_of(width, height, sill, *, arched=False, segments=0):
    if not arched:
        return width * height
    radius = width / 2
    return width * (height - radius) + segments * radius**2 * np.sin(np.pi / segments) / 2


def area_under_walls(plan, thickness):
    sides = np.diff([complex(*corner) for corner in [*plan, plan[0]]])
    turns = np.angle(sides / np.roll(sides, 1))
    return np.abs(sides).sum() * thickness - np.tan(turns / 2).sum() * thickness**2


def volume_under_hips(plan):
    """Over a convex plan, a hip roof rises with the distance to the nearest side."""
    corners = np.array([complex(*corner) for corner in plan])
    sides = np.roll(corners, -1) - corners
    ticks = np.arange(0.01, 12, 0.02)
    grid = (ticks + 1j * ticks[:, None]).reshape(-1, 1)
    distances = ((grid - corners) / sides * np.abs(sides)).imag.min(axis=1)
    return distances.clip(0).sum() * 0.02**2 * np.tan(np.radians(PITCH))


def corners_of(start, end, thickness, width, height, sill, *, arched=False, segments=0):
    """Those of an opening in the middle of a wall, on both of the wall's faces."""
    start, end = complex(*start), complex(*end)
    along = (end - start) / abs(end - start)
    for depth in (0, thickness):
        for side in (-0.5, 0.5):
            point = (start + end) / 2 + along * (side * width + 1j * depth)
            for z in (sill, sill + height - arched * width / 2):
                yield point.real, point.imag, z


@pytest.mark.parametrize("roofed", [False, True])
@pytest.mark.parametrize("thickness", [0.3, 0.7])
@pytest.mark.parametrize("edit", PLANS)
def test_each_opening_stays_on_its_wall(edit, thickness, roofed):
    plan, places = PLANS[edit]
    model = house(roofed)
    model.evaluate()
    model.set(1, points=plan)
    model.set(2, thickness=thickness)
    assert all_ok(model)
    result = model.evaluate()
    vertices = np.vstack(polygons(result))
    for index, start, end in places:
        for corner in corners_of(plan[start], plan[end], thickness, **OPENINGS[index]):
            assert np.abs(vertices - corner).max(axis=1).min() < 1e-9
    holes = sum(area_of(**OPENINGS[index]) for index, _, _ in places)
    walls = area_under_walls(plan, thickness) * HEIGHT - holes * thickness
    if roofed:
        assert solid_volume(model) == pytest.approx(walls + volume_under_hips(plan), abs=0.01)
    else:
        assert solid_volume(model) == pytest.approx(walls, abs=1e-9)
    assert shape(result) == shape(loads(model.dumps()).evaluate())
