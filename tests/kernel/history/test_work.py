"""Speed, guarded by counts of work."""

import numpy as np
import pytest
from judge import BLUE, exactly, tower

import spolia
from spolia.kernel.formats import model_file
from spolia.kernel.history import visible_mesh


def applied_by(model, edit):
    """How many steps an edit makes the replay apply."""
    model.evaluate()
    before = model._replay.applied
    edit()
    result = model.evaluate()
    assert exactly(result) == exactly(spolia.loads(model.dumps()).evaluate())
    return model._replay.applied - before


@pytest.fixture
def model():
    return tower(20)


def test_a_replay_starts_at_the_first_changed_step(model):
    assert applied_by(model, lambda: model.mute(18)) == 3
    assert applied_by(model, lambda: model.add("color", model.face_at((0, 0, 9)), color=BLUE)) == 1


def test_a_length_applies_no_step_and_keeps_the_faces(model):
    faces = model.evaluate().faces
    assert applied_by(model, lambda: model.set(1, size=3)) == 0
    assert applied_by(model, lambda: model.set(2, distance=3)) == 0
    assert model.evaluate().faces is faces


def test_a_rollback_and_a_pick_apply_no_step_and_copy_no_map(model):
    model.evaluate()
    table = model._replay.gmap.table
    assert applied_by(model, lambda: setattr(model, "cursor", 5)) == 0
    assert applied_by(model, lambda: model.edge_at((0, 0, 1))) == 0
    assert model._replay.gmap.table is table


def test_a_slice_is_applied_again_only_when_its_outcome_changes(model):
    walls = [model.face_at((0.5, 0, z + 0.5)) for z in range(3)]
    step = model.add("slice", walls, point=(0, 0, 0.5), normal=(0, 0, 1))
    assert applied_by(model, lambda: model.set(step, point=(0, 0, 0.9))) == 0
    assert applied_by(model, lambda: model.set(2, distance=0.6)) == 1


@pytest.mark.parametrize("operation", ["extrude", "inset", "triangulate", "color"])
def test_many_matches_take_as_many_applications_as_few(operation):
    counts = []
    for levels in (1, 4):
        model = spolia.Model()
        model.add("square", size=100)
        model.add("subdivide", model.face_at((0, 0, 0)), levels=levels)
        model.add(operation, model.pick_faces(range(4**levels)))
        assert model.evaluate().steps[3].matches == 4**levels
        span = model._replay.timeline.spans[-1]
        counts.append(span.end - span.start)
    assert counts[0] == counts[1]


def test_a_local_step_journals_as_many_darts_in_a_large_mesh_as_in_a_small():
    counts = []
    for levels in (2, 5):
        model = spolia.Model()
        model.add("box")
        model.add("subdivide", model.face_at((0, 0, 0)), levels=levels)
        face = model.face_at((0.4, 0.4, 1))
        before = np.array(model._replay.gmap.mark()[:2])
        model.add("extrude", face)
        model.evaluate()
        counts.append((model._replay.gmap.mark()[:2] - before).tolist())
    assert counts[0] == counts[1] == [48, 8]


def test_only_the_changed_step_of_a_model_file_is_written_again(model, monkeypatch):
    model.dumps()
    written, pack_step = [], model_file._pack_step
    monkeypatch.setattr(
        model_file,
        "_pack_step",
        lambda step, rows: written.append(step.id) or pack_step(step, rows),
    )
    model.set(3, distance=2)
    text = model.dumps()
    assert written == [3] and text == model.copy().dumps()


def test_a_local_step_orders_only_its_own_faces_and_gives_the_same_mesh(monkeypatch):
    model = spolia.Model()
    model.add("box")
    model.add("subdivide", model.face_at((0, 0, 0)), levels=5)
    model.evaluate()
    counts, loops = [], visible_mesh.order_loops
    monkeypatch.setattr(
        visible_mesh, "order_loops", lambda m, darts: counts.append(len(darts)) or loops(m, darts)
    )
    steps = ["inset", "extrude", "triangulate", "collapse", "delete", "push_pull", "color"]
    for number, operation in enumerate(steps):
        model.add(
            operation,
            model.pick_faces([500 * number]),
            **{"thickness": 0.001} if not number else {},
        )
        model.evaluate()
    assert len(counts) == len(steps) and max(counts) < 100
    warm, cold = model.evaluate(), model.copy().evaluate()
    assert (exactly(warm), warm.cells, warm.volume) == (exactly(cold), cold.cells, cold.volume)
