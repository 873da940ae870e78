"""Meshes that are tiny, huge, far from the origin or degenerate."""

import numpy as np
import pytest
from judge import all_ok
from pytest import approx

import spolia
from spolia.kernel.formats.meshes import write_obj, write_ply

SURVEY = (512345.678901, 5412345.678901, 301.25)
CORNERS = np.array([(x, y, z) for x in (0, 1) for y in (0, 1) for z in (0, 1)], float)
FACES = np.array(
    [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
)


@pytest.mark.parametrize(("size", "at"), [(1e-9, 0), (1e9, 0), (1, SURVEY)])
def test_size_and_place_do_not_matter(size, at):
    model = spolia.Model()
    points = np.vstack((CORNERS, CORNERS + np.array((1, 0, 0)))) * size + at
    model.add("mesh", positions=points, faces=np.vstack((FACES, FACES + 8)), sew=True)
    assert model.evaluate().cells == (12, 20, 11, 2)
    top = np.array((0.5, 0.5, 1)) * size + at
    model.add("inset", model.face_at(top), thickness=size / 4)
    model.add("extrude", model.face_at(top), distance=size)
    assert all_ok(model) and model.evaluate().volume / size**3 == approx(2.25)


def test_survey_coordinates_keep_every_bit(tmp_path):
    model, points = spolia.Model(), CORNERS / 3 + SURVEY
    model.add("mesh", positions=points, faces=FACES)
    for text in (model.dumps(), model.listing()):
        assert (spolia.loads(text).evaluate().positions == points).all()
    for write, pattern in ((write_obj, slice(1, 4)), (write_ply, slice(3))):
        write(model.evaluate(), tmp_path / "a")
        rows = [line.split() for line in (tmp_path / "a").read_text().splitlines()]
        found = [row[pattern] for row in rows if any(word.startswith("5412") for word in row)]
        assert (np.array(found, float) == points).all()


@pytest.mark.parametrize("face", [(8, 9, 10), (8, 8, 9), (8, 11, 12), (8, 9, 8, 10)])
def test_degenerate_faces_can_be_picked_and_take_any_operation(face):
    start = spolia.Model()
    flat = [(3, 0, 0), (4, 0, 0), (5, 0, 0), (3, 0, 0), (3, 0, 0)]
    start.add("mesh", positions=[*CORNERS.tolist(), *flat], faces=[*FACES.tolist(), face])
    start.add("extrude", start.face_at((0.5, 0.5, 1)), distance=1)
    assert start.evaluate().height == 2
    for operation in start._history.operations.values():
        if len(operation.targets) == 1 and not operation.is_recorded:
            model = start.copy()
            at = {"edge": model.edge_at, "vertex": model.vertex_at}
            model.add(operation.name, at.get(operation.targets[0], model.face_at)((3.1, 0, 0)))
            result = model.evaluate()
            assert np.isfinite(result.positions).all(), operation.name
            assert result.steps[3].status == "ok" or result.steps[3].message
