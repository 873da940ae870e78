"""Arrays and mirrors."""

import numpy as np
import pytest
from judge import BLUE, all_ok, area, centres, cube, exactly, rounded, solid_volume, statuses, tower

import spolia
from spolia.kernel.gmap.gmap import GMap
from spolia.kernel.model import loads
from spolia.kernel.operations import OPERATIONS
from spolia.kernel.patches.patch import SEAM
from spolia.kernel.rules.run import Run

TOP = (0.5, 0.5, 1)


def test_a_colored_column_stays_the_same_column():
    model = cube()
    row = model.add("array", model.face_at(TOP))
    assert solid_volume(model) == pytest.approx(3)
    color = model.add("color", model.face_at((4.5, 0.5, 1)), color=BLUE)
    model.set(row, count=7, offset=(0, 3, 0))
    assert centres(model) == [(0.5, 6.5, 1)]
    model.set(row, count=2)
    assert (statuses(model)[color], centres(model)) == ("lost", [])
    model.set(row, count=3)
    model.mute(row)
    assert (statuses(model)[color], centres(model)) == ("paused", [])


@pytest.mark.parametrize("color_first", [True, False])
def test_copies_take_a_color_that_comes_first(color_first):
    model = cube()
    color = model.add("color", model.face_at(TOP), color=BLUE)
    model.cursor = None if color_first else color - 1
    model.add("array", model.face_at(TOP))
    model.cursor = None
    assert area(model) == pytest.approx(3 if color_first else 1)


@pytest.mark.parametrize(
    ("operation", "edit", "before", "after"),
    [
        ("array", {"offset": (3, 0, 0)}, (2.5, 0.5), (3.5, 0.5)),
        ("radial_array", {"pivot": (-1, 0, 0)}, (-0.5, -0.5), (-2.5, -0.5)),
        ("mirror", {"point": (-1, 0, 0)}, (-0.5, 0.5), (-2.5, 0.5)),
    ],
)
def test_a_step_on_a_copy_survives_edits_and_splits(operation, edit, before, after):
    model = cube()
    step = model.add(operation, model.face_at(TOP))
    model.add("extrude", model.face_at((*before, 1)))
    model.add("color", model.face_at((*before, 2)), color=BLUE)
    model.evaluate()
    model.set(step, **edit)
    assert centres(model) == [(*after, 2)]
    assert exactly(model.evaluate()) == exactly(loads(model.listing()).evaluate())
    volume = solid_volume(model)
    model.cursor = 2
    model.add("triangulate", model.face_at(TOP))
    model.cursor = None
    assert all_ok(model) and (area(model), solid_volume(model)) == pytest.approx((1, volume))
    assert np.mean(centres(model), axis=0) == pytest.approx((*after, 2))


def test_an_array_of_an_array():
    model = tower(2)
    row = model.add("array", model.face_at(TOP))
    grid = model.add("array", model.pick_faces(model.faces_of(row)), count=2, offset=(0, 5, 0))
    model.add("color", model.face_at((4.5, 5.5, 2)), color=BLUE)
    assert solid_volume(model) == pytest.approx(12)
    model.set(row, count=4, offset=(3, 0, 0))
    model.set(grid, count=3)
    assert all_ok(model) and centres(model) == [(6.5, 5.5, 2)]


@pytest.mark.parametrize(
    ("count", "angle", "expected"),
    [
        (4, 360, [(3, 0), (0, 3), (-3, 0), (0, -3)]),
        (3, 180, [(3, 0), (0, 3), (-3, 0)]),
        (2, -90, [(3, 0), (0, -3)]),
        (1, 90, [(3, 0)]),
    ],
)
def test_radial_places(count, angle, expected):
    model = spolia.Model()
    model.add("polygon", at=(3, 0, 0))
    model.add("radial_array", model.face_at((3, 0, 0)), count=count, angle=angle)
    assert centres(model, None) == rounded((*each, 0) for each in expected)


def test_a_mirror_image_looks_outward():
    model = tower(2)
    model.add("mirror", model.face_at(TOP), point=(0, 0, -1), normal=(0, 0, 5))
    model.add("extrude", model.face_at((0.5, 0.5, -4)))
    assert solid_volume(model) == pytest.approx(5)
    assert model.evaluate().positions[:, 2].min() == -5


def test_copies_keep_shared_vertices():
    model = spolia.Model()
    points = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (-1, 0, 0), (-1, -1, 0)]
    model.add("mesh", positions=points, faces=[(0, 1, 2), (0, 3, 4)])
    model.add("array", model.pick_faces([0, 1]), count=2, offset=(0, 0, 1))
    model.add("move", model.vertex_at((0, 0, 1)), vector=(0, 0, 1))
    result = model.evaluate()
    assert len(result.positions) == 10 and set(result.faces[2]) & set(result.faces[3])
    assert sorted(result.positions[:, 2]) == [0] * 5 + [1] * 4 + [2]


def test_copies_keep_marks_that_are_not_inherited():
    gmap = GMap()
    OPERATIONS["square"].script(Run(gmap, OPERATIONS["square"].complete({})))
    slot = gmap.declare(SEAM).allocate(1).start
    gmap.slots(SEAM.name)[1:3] = slot
    OPERATIONS["array"].script(Run(gmap, OPERATIONS["array"].complete({})), gmap.darts())
    assert np.flatnonzero(gmap.slots(SEAM.name)).tolist() == [1, 2, 9, 10, 17, 18]


@pytest.mark.parametrize(
    ("operation", "name", "value"),
    [
        ("array", "offset", (0, 0, 0)),
        ("radial_array", "angle", 0),
        ("radial_array", "axis", (0, 0, 0)),
        ("mirror", "normal", (0, 0, 0)),
    ],
)
def test_zero_fails(operation, name, value):
    model = cube()
    step = model.add(operation, model.face_at(TOP))
    model.evaluate()
    model.set(step, **{name: value})
    report = model.evaluate().steps[step]
    assert report.status == "failed" and f"the {name} is zero" in report.message


def test_a_huge_count_is_refused():
    model = cube()
    with pytest.raises(spolia.SpoliaError, match="at most 10000"):
        model.add("array", model.face_at(TOP), count=10**9)
    model.add("subdivide", model.face_at(TOP), levels=4)
    step = model.add("array", model.face_at(TOP), count=10_000)
    assert f"count={50_000_000 // (48 * 4**4)} would fit" in model.evaluate().steps[step].message


def test_the_name_of_a_copy_does_not_grow_with_the_row():
    sizes = []
    for count in (11, 91):
        model = cube()
        model.add("array", model.face_at(TOP), count=count)
        model.add("color", model.face_at((2 * count - 1.5, 0.5, 1)))
        sizes.append(len(model.dumps()))
    assert sizes[0] == sizes[1]
