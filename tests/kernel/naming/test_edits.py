"""What later steps do when earlier ones change, case by case."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest
from judge import (
    BLUE,
    ROOT,
    all_ok,
    area,
    centres,
    cube,
    is_closed,
    polygons,
    rounded,
    solid_volume,
    statuses,
    tower,
)

import spolia


def insert_after(model, step, operation, *points, kind="face", **parameters):
    model.cursor = step
    picks = [getattr(model, f"{kind}_at")(point) for point in points]
    added = model.add(operation, picks, **parameters)
    model.cursor = None
    return added


@pytest.fixture
def roofed():
    model = tower(3)
    model.add("collapse", model.face_at((0.5, 0.5, 3)))
    return model


def summit(model):
    positions = model.evaluate().positions
    return rounded(positions[positions[:, 2] == positions[:, 2].max()])


def test_the_roof_stays_on_top_when_a_storey_goes(roofed):
    roofed.mute(3)
    assert all_ok(roofed) and summit(roofed) == [(0.5, 0.5, 2)]
    assert solid_volume(roofed) == pytest.approx(1 + 1 / 3)


@pytest.mark.parametrize("below", [1, 2, 3, 4])
def test_the_roof_stays_on_top_when_a_storey_comes(roofed, below):
    insert_after(roofed, below, "extrude", (0.5, 0.5, below - 1))
    assert all_ok(roofed) and summit(roofed) == [(0.5, 0.5, 4)]
    assert solid_volume(roofed) == pytest.approx(3 + 1 / 3)


def test_the_wall_of_a_storey_pauses_and_is_lost_with_it(roofed):
    step = roofed.add("color", roofed.face_at((1, 0.5, 1.5)), color=BLUE)
    roofed.mute(3)
    assert (statuses(roofed)[step], centres(roofed)) == ("paused", [])
    assert "step 3 (extrude), which is muted" in roofed.evaluate().steps[step].message
    roofed.mute(3, False)
    assert centres(roofed) == [(1, 0.5, 1.5)]
    assert roofed.lost_without(3) == [step]
    roofed.remove(3)
    assert (statuses(roofed)[step], centres(roofed)) == ("lost", [])
    assert "step 3 (extrude), which is removed" in roofed.evaluate().steps[step].message


@pytest.fixture(params=[(0.8, 0.2), (0.2, 0.8)])
def halved(request):
    model, (x, y) = cube(), request.param
    model.add("insert_edge", model.vertex_at((0, 0, 1)), model.vertex_at((1, 1, 1)))
    model.add("color", model.face_at((x, y, 1)), color=BLUE)
    return model, np.array([(1 + (x > y)) / 3, (1 + (y > x)) / 3])


def test_a_half_stays_that_half_at_another_size(halved):
    model, centre = halved
    model.set(1, size=3)
    assert centres(model) == rounded([(*(3 * centre), 1)])


def test_a_half_stays_alone_when_the_other_is_split(halved):
    model, centre = halved
    insert_after(model, 3, "triangulate", (*centre[::-1], 1))
    assert centres(model) == rounded([(*centre, 1)])


def test_a_half_becomes_the_whole_without_its_cut(halved):
    model, _ = halved
    model.remove(3)
    assert all_ok(model) and centres(model) == [(0.5, 0.5, 1)]


@pytest.mark.parametrize("split", ["subdivide", "triangulate", "inset"])
@pytest.mark.parametrize("storeys", [1, 2])
def test_a_face_split_before_its_extrusion_gives_the_same_solid(storeys, split):
    model = tower(storeys)
    insert_after(model, storeys, split, (0.5, 0.5, storeys - 1))
    assert all_ok(model) and solid_volume(model) == pytest.approx(storeys)
    assert model.evaluate().area == pytest.approx(2 + 4 * storeys)
    assert model.evaluate().cells[3] == storeys


def test_a_step_goes_on_with_the_targets_that_are_left():
    model = tower(3)
    step = model.add("color", [model.face_at((1, 0.5, z + 0.5)) for z in range(3)], color=BLUE)
    model.remove(3)
    status, matches, message = model.evaluate().steps[step]
    assert (status, matches, centres(model)) == ("partial", 2, [(1, 0.5, 0.5), (1, 0.5, 1.5)])
    assert message == "lost: target 2 was made by step 3 (extrude), which is removed"
    assert len(model.step(step).targets[0]) == 3


def test_without_its_merge_a_step_acts_on_every_part():
    model = cube()
    model.add("collapse", model.face_at((0.5, 0.5, 1)))
    step = model.add("chamfer", model.vertex_at((0.5, 0.5, 1)))
    model.mute(3)
    assert model.evaluate().steps[step][:2] == ("ok", 4)
    assert solid_volume(model) == pytest.approx(1 - 4 * 0.25**3 / 6)
    assert summit(model) == rounded(
        (*point, 1) for a in (0, 1) for b in (0.25, 0.75) for point in ((a, b), (b, a))
    )


@pytest.mark.parametrize("wall", range(6))
@pytest.mark.parametrize("sides", [12, 3])
def test_a_prism_with_other_sides_keeps_its_top_and_finds_its_wall_or_loses_it(sides, wall):
    def outward(count):
        angle = (wall + 0.5) * 2 * math.pi / count
        return np.array([math.cos(angle), math.sin(angle), 0])

    model = spolia.Model()
    model.add("polygon", sides=6)
    model.add("extrude", model.face_at((0, 0, 0)))
    model.add("color", model.face_at((0, 0, 1)), color=BLUE)
    step = model.add("extrude", model.face_at(outward(6) + (0, 0, 0.5)), distance=5)
    model.set(1, sides=sides)
    assert centres(model) == [(0, 0, 1)]
    assert area(model) == pytest.approx(sides / 2 * math.sin(2 * math.pi / sides))
    assert statuses(model)[step] == ("ok" if wall < sides else "lost")
    reach = (model.evaluate().positions @ outward(sides)).max()
    assert reach == pytest.approx(math.cos(math.pi / sides) + 5 * (wall < sides))
    assert is_closed(model.evaluate())


def test_the_edges_and_vertices_of_a_cap_go_back_to_the_face_beneath():
    model = tower(2)
    model.add("insert", model.edge_at((1, 0.5, 2)))
    model.add("chamfer", model.vertex_at((0, 0, 2)))
    model.mute(3)
    assert all_ok(model) and (1, 0.5, 1) in summit(model) and (0, 0, 1) not in summit(model)


def test_the_floor_stays_the_floor():
    model = cube()
    model.add("color", model.face_at((0.5, 0.5, 0)), color=BLUE)
    insert_after(model, 1, "extrude", (0.5, 0.5, 0))
    assert centres(model) == [(0.5, 0.5, 0)]


def test_the_inner_face_of_an_inset_is_a_piece_of_its_face():
    model = cube()
    model.add("inset", model.face_at((0.5, 0.5, 1)))
    model.add("color", model.face_at((0.5, 0.5, 1)), color=BLUE)
    assert area(model) == pytest.approx(0.64)
    model.remove(3)
    assert area(model) == pytest.approx(1)


def test_a_pick_made_after_an_edit_may_land_on_any_match():
    model = cube()
    model.add("triangulate", model.face_at((1, 0.5, 0.5)))
    split = insert_after(model, 1, "insert", (1, 0.5, 0), kind="edge")
    model.add("color", model.face_at((1, 0.75, 0.9)), color=BLUE)
    assert centres(model) == rounded([(1, 0.75, 5 / 6)])
    model.mute(split)
    assert centres(model) == rounded([(1, 0.5, 5 / 6)])
    assert [len(points) for points in polygons(model.evaluate(), BLUE)] == [3]


def test_a_history_gives_the_same_mesh_in_every_process():
    code = (
        "import spolia, sys; r = spolia.load(sys.argv[1]).evaluate();"
        "print(r.positions.tolist(), list(r.faces), r.colors.tolist())"
    )
    command = [sys.executable, "-c", code, str(ROOT / "examples" / "listing2.txt")]
    outputs = {
        subprocess.check_output(command, env={**os.environ, "PYTHONHASHSEED": seed})
        for seed in ("1", "2", "3")
    }
    assert len(outputs) == 1


def ridged():
    """A cube whose top is cut from the middle of an edge to that of another; one half is blue."""
    model = cube()
    for y in (0, 1):
        model.add("insert", model.edge_at((0.5, y, 1)))
    model.add("insert_edge", model.vertex_at((0.5, 0, 1)), model.vertex_at((0.5, 1, 1)))
    model.add("color", model.face_at((0.25, 0.5, 1)), color=BLUE)
    return model


@pytest.mark.parametrize(("face", "height"), [((0.5, 0.5, 1), 2), ((0.5, 0, 0.5), 1)])
def test_the_edges_of_a_cap_rise_with_it_but_not_with_a_wall(face, height):
    model = ridged()
    model.cursor = 2
    model.add("extrude", model.face_at(face), distance=1)
    model.cursor = None
    assert all_ok(model) and centres(model) == [(0.25, 0.5, height)]


def test_a_chamfered_corner_stays_on_top_when_a_storey_returns():
    model = tower(2)
    model.mute(3)
    model.add("chamfer", model.vertex_at((0, 0, 1)))
    model.mute(3, False)
    assert all_ok(model) and [0, 0, 1.75] in model.evaluate().positions.tolist()


def test_an_edge_between_two_storeys_stays_under_the_upper_one():
    model = tower(2)
    step = model.add("insert", model.edge_at((0.5, 0, 1)))
    model.set(3, distance=2)
    assert [0.5, 0, 1] in model.evaluate().positions.tolist()
    model.move(step, after=2)
    assert [0.5, 0, 1] in model.evaluate().positions.tolist()


def test_a_vertex_inside_a_face_rises_with_the_face():
    model = cube()
    model.add("triangulate", model.face_at((0.5, 0.5, 1)))
    model.add("move", model.vertex_at((0.5, 0.5, 1)), vector=(0, 0, 0.5))
    model.cursor = 3
    model.add(
        "extrude",
        [model.face_at(p) for p in [(0.5, 0.1, 1), (0.5, 0.9, 1), (0.1, 0.5, 1), (0.9, 0.5, 1)]],
    )
    model.cursor = None
    assert [0.5, 0.5, 2.5] in model.evaluate().positions.tolist()
