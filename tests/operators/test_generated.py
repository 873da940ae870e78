import bpy
import pytest
from blender_fixtures import (
    BLUE,
    blue_faces,
    internal,
    measure,
    model_of,
    rounded,
    select,
    selected,
)

ops = bpy.ops.spolia


def test_every_operation_has_an_operator_with_its_parameters(spolia):
    operations = dict(internal("kernel.operations").OPERATIONS)
    del operations["mesh"]
    for name, operation in operations.items():
        if operation.is_recorded:
            assert name not in dir(ops)
            continue
        properties = getattr(ops, name).get_rna_type().properties.keys()
        assert all((p.name in properties) != p.is_internal for p in operation.parameters)


def test_a_creation_is_active_alone_selected_and_at_the_cursor(box):
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.context.scene.cursor.location = (1, 2, 3)
    ops.polygon(sides=5)
    made = bpy.context.object
    assert made != box and bpy.context.selected_objects == [made]
    assert tuple(made.location) == (1, 2, 3)
    assert [len(face.vertices) for face in made.data.polygons] == [5]
    assert measure(box) == (6, 1, 1)


def test_listing_1_becomes_listing_2(box):
    select("edges", (0.5, 1, 1))
    ops.insert()
    select("faces", (0.5, 0.6, 1))
    ops.extrude(vector=(0, 0, 1))
    select("faces", (1, 0.5, 0.5))
    ops.triangulate()
    select("faces", (0.5, 0.6, 2))
    ops.collapse()
    select("verts", (0.5, 0.6, 2))
    ops.chamfer(factor=0.25)
    select("faces", (1, 1 / 6, 0.5))
    ops.color(color=BLUE)
    assert measure(box) == (14, round(85 / 64, 5), 1.75)
    assert blue_faces(box) == rounded([(1, 1 / 6, 0.5)])

    ops.roll_back(step=1)
    select("edges", (1, 0.5, 0))
    ops.insert()
    ops.roll_back(to="END")
    ops.step_mute(step=3)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert measure(box) == (18, round(85 / 64, 5), 1.75)
    assert blue_faces(box) == rounded([(1, 1 / 12, 0.5), (1, 11 / 12, 0.5)])
    assert [step.id for step in model_of(box).steps] == [1, 9, 2, 3, 4, 5, 6, 7, 8]
    assert not box.data.validate()


@pytest.mark.parametrize(
    ("given", "stored", "height"),
    [
        ({}, {"distance": 1}, 2),
        ({"distance": 0.1}, {"distance": 0.1}, 1.1),
        ({"vector": (0.1, 0, 0.7)}, {"vector": (0.1, 0, 0.7)}, 1.7),
        ({"vector": (0, 0, 3), "distance": 2, "by": "distance"}, {"distance": 2}, 3),
    ],
)
def test_extrude_stores_one_alternative_exactly(box, given, stored, height):
    ops.extrude(**given)
    assert dict(model_of(box).step(3).parameters) == stored
    assert measure(box)[2] == height


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ops.extrude(distance=1, vector=(0, 0, 1)), "not both"),
        (lambda: ops.polygon(sides=2), "at least 3"),
        (lambda: ops.color(color=(2, 0, 0, 1)), "from 0 to 1"),
        (lambda: ops.extrude(distance=float("nan")), "finite"),
        (lambda: ops.insert_edge(), "exactly 2 vertices"),
        (lambda: select("faces") or ops.triangulate(), "one or more faces"),
        (lambda: bpy.ops.object.mode_set(mode="OBJECT") and ops.inset(), "In Edit Mode"),
    ],
)
def test_a_refusal_changes_nothing(box, call, message):
    with pytest.raises(RuntimeError, match=message):
        call()
    assert list(bpy.data.objects) == [box]
    assert len(model_of(box).steps) == 2 and measure(box) == (6, 1, 1)


def test_the_outcome_is_selected(box):
    assert selected("faces") == [(0.5, 0.5, 1)]
    select("faces", (1, 0.5, 0.5))
    ops.extrude(distance=2)
    assert selected("faces") == [(3, 0.5, 0.5)]
    ops.color(color=BLUE)
    assert selected("faces") == [(3, 0.5, 0.5)]
    select("verts", (0, 0, 0), (0, 0, 1))
    ops.insert()
    assert selected("verts") == [(0, 0, 0.5)]


def test_inset_then_extrude_raises_the_inner_face(box):
    ops.inset(thickness=0.25)
    ops.extrude(distance=1)
    assert measure(box)[1:] == (1.25, 2)


def test_insert_edge_and_subdivide(box):
    select("verts", (0, 0, 1), (1, 1, 1))
    ops.insert_edge()
    assert measure(box) == (7, 1, 1)
    select("verts", (0, 0, 0))
    ops.subdivide()
    assert measure(box) == (5 * 4 + 2 * 3, 1, 1)


def test_a_failed_step_is_kept_and_reported(box, capfd):
    select("verts", (0, 0, 0), (1, 1, 1))
    ops.insert_edge()
    assert "Step 3 (insert_edge) failed" in "".join(capfd.readouterr())
    assert measure(box) == (6, 1, 1) and len(model_of(box).steps) == 3


def test_no_parameter_hides_a_member_of_its_operator(spolia):
    for operation in internal("kernel.operations").OPERATIONS.values():
        base = internal("operators.generated").make_operator(operation).__base__
        members = {*dir(base), "declaration", "layout", "properties", "report"}
        assert not members & {parameter.name for parameter in operation.parameters}
