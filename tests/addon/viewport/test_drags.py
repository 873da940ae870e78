from types import SimpleNamespace

import bmesh
import bpy
import numpy as np
import pytest
from blender_fixtures import internal, measure, model_of, select, selected
from mathutils import Matrix

ops = bpy.ops.spolia

FRONT = np.array([[0.1, 0, 0, 0], [0, 0, 0.1, 0], [0, 0.01, 0, 0], [0, 0, 0, 1]])
"""Looks along Y. In a region of 1000 pixels, a unit is 50 of them."""


def event(kind="MOUSEMOVE", at=(0, 0), text="", *, ctrl=False, shift=False):
    value = "NOTHING" if kind == "MOUSEMOVE" else "PRESS"
    mouse = {"mouse_x": at[0], "mouse_y": at[1]}
    return SimpleNamespace(type=kind, value=value, unicode=text, ctrl=ctrl, shift=shift, **mouse)


def keys(text):
    return [event("BACK_SPACE") if each == "<" else event("A", text=each) for each in text]


class Session:
    """Runs an operator's own drag on the real mesh, with stand-ins for the window's parts."""

    def __init__(self, name, mouse=(0, 0)):
        self.mouse = mouse
        cls = getattr(bpy.types, f"SPOLIA_OT_{name}")
        members = {}
        for base in reversed(cls.__mro__):
            if "spolia" in base.__module__ or base is cls:
                members |= {k: v for k, v in vars(base).items() if not k.startswith(("__", "bl_"))}
        self.given, self.header = SimpleNamespace(is_property_set=lambda name: False), None
        self.operator = operator = type("StandIn", (), members)()
        operator.properties = self.given
        operator._read_parameters, operator._list_ticked_unset = dict, list
        operator.execute = lambda context: getattr(ops, name)(**self._kept())
        data = SimpleNamespace(perspective_matrix=FRONT)
        region = SimpleNamespace(type="WINDOW", data=data, x=0, y=0, width=1000, height=1000)
        area = SimpleNamespace(type="VIEW_3D", regions=[region], tag_redraw=lambda: None)
        area.header_text_set = lambda text: setattr(self, "header", text)
        self.context = SimpleNamespace(
            object=bpy.context.object,
            scene=bpy.context.scene,
            area=area,
            region=region,
            workspace=SimpleNamespace(status_text_set=lambda text: None),
            window_manager=SimpleNamespace(modal_handler_add=lambda operator: None),
        )
        assert operator.invoke(self.context, event(at=mouse)) == {"RUNNING_MODAL"}

    def _kept(self):
        kept = vars(self.given) | vars(self.operator)
        return {
            k: kept[k] for k in ("distance", "thickness", "factor", "width", "value") if k in kept
        }

    def send(self, *events):
        return [self.operator.modal(self.context, each) for each in events][-1]


def last_values(obj):
    return dict(model_of(obj).steps[-1].parameters)


@pytest.mark.parametrize(
    ("events", "distance"),
    [
        ([], 1),
        ([event(at=(300, 25))], 1.5),
        ([event(at=(0, 50)), event(at=(0, 100), shift=True)], 2.1),
        ([event(at=(0, 60), ctrl=True)], 2),
        ([event(at=(0, 60), ctrl=True, shift=True)], 1.1),
        ([event(at=(0, -50)), *keys("25cm")], 0.25),
        (keys("-2.57<-"), 2.5),
        ([event(at=(0, 25)), *keys("7<")], 1.5),
    ],
)
def test_a_drag_is_one_step(box, events, distance):
    assert Session("extrude").send(*events, event("RET")) == {"FINISHED"}
    assert len(model_of(box).steps) == 3 and last_values(box) == {"distance": distance}
    assert selected("faces") == [(0.5, 0.5, 1 + distance)]


def test_ctrl_inverts_the_snap_switch(box):
    bpy.context.scene.tool_settings.use_snap = True
    session = Session("extrude")
    session.send(event(at=(0, 60)))
    assert measure(box)[2] == 3 and session.header == "Extrude    Distance: 2 m"
    session.send(event("LEFT_CTRL", ctrl=True))
    assert measure(box)[2] == 3.2
    session.send(event("ESC"))


@pytest.mark.parametrize("key", ["ESC", "RIGHTMOUSE"])
@pytest.mark.parametrize("name", ["extrude", "push_pull", "inset", "chamfer", "bevel"])
def test_a_cancelled_drag_leaves_no_trace(box, name, key):
    select("faces", (0.5, 0.5, 1))
    bmesh.from_edit_mesh(box.data).verts.layers.float.new("weight")

    def state():
        edited = bmesh.from_edit_mesh(box.data)
        clicks, layers = len(edited.select_history), edited.verts.layers.float.keys()
        stored = box.data["spolia"].to_dict(), len(box.data.spolia_steps)
        return stored, measure(box), selected("faces"), clicks, layers

    before, session = state(), Session(name)
    session.send(*keys("0.3"))
    assert measure(box) != before[1]
    assert session.send(event(key)) == {"CANCELLED"}
    assert state() == before and session.header is None
    ops.extrude(distance=1)
    assert [step.id for step in model_of(box).steps] == [1, 2, 3]


def test_a_snapshot_puts_back_the_data_of_faces_that_are_away(box):
    bpy.ops.object.mode_set(mode="OBJECT")
    box.data.attributes.new("age", "INT", "FACE").data.foreach_set("value", range(6))
    for point in ((0.5, 0.5, 1), (1, 0.5, 0.5)):
        select("faces", point)
        before = box.data.get("spolia_archive")
        snapshot = internal("addon.edit.snapshots").Snapshot(box.data)
        ops.delete()
        assert box.data["spolia_archive"] != before
        snapshot.restore()
        assert box.data.get("spolia_archive") == before
        ops.delete()


def test_a_mistyped_number_is_not_confirmed(box):
    session = Session("inset")
    assert session.send(*keys("2x"), event("RET")) == {"RUNNING_MODAL"}
    assert "[2x|] = not a number" in session.header
    session.send(*keys("<cm"), event("RET"))
    assert last_values(box) == {"thickness": 0.02}


@pytest.mark.parametrize(
    ("matrix", "travel"),
    [
        (Matrix.Scale(2, 4), (0, 100)),
        (Matrix.Translation((3, 0, 0)) @ Matrix.Rotation(np.pi / 2, 4, "Y"), (50, 0)),
        (Matrix.Diagonal((1, 1, -1, 1)), (0, -50)),
        (Matrix.Rotation(np.pi / 2, 4, "X"), (0, 50)),  # seen end on
    ],
)
def test_a_drag_follows_a_transformed_object(box, matrix, travel):
    box.matrix_world = matrix
    Session("extrude").send(event(at=travel), event("LEFTMOUSE"))
    assert last_values(box) == {"distance": 2}


def test_in_perspective_the_handle_stays_under_the_mouse(spolia):
    arithmetic = internal("addon.viewport.drag_arithmetic")
    matrix = np.array([[1, 0, 0, 0], [0, 0, 1, 0], [0, 1, 0, 4], [0, 1, 0, 5.0]])
    view = arithmetic.Projection(matrix, (800, 600))
    handle = internal("kernel.operations.handles").Handle(
        "distance", 1, np.ones(3), np.array([1, 2, 0.5])
    )
    travel = view.project(handle.origin + 3 * handle.direction) - view.project(handle.tip)
    assert arithmetic.find_track(handle, view).measure(travel) == pytest.approx(2)


@pytest.mark.parametrize(
    ("system", "scale", "unit", "text", "value"),
    [
        ("METRIC", 1, "METERS", "1m 20cm", 1.2),
        ("METRIC", 1, "CENTIMETERS", "30", 0.3),
        ("METRIC", 0.001, "MILLIMETERS", "2cm", 20),
        ("IMPERIAL", 1, "FEET", "2", 0.6096),
        ("IMPERIAL", 1, "FEET", "1'6\"", 0.4572),
        ("NONE", 5, None, "3/4", 0.75),
        ("NONE", 1, None, "3m", None),
        ("METRIC", 1, "METERS", "1/0", None),
        ("METRIC", 1, "METERS", "1.2.3", None),
    ],
)
def test_typed_lengths_are_in_the_scenes_units(spolia, system, scale, unit, text, value):
    settings = bpy.context.scene.unit_settings
    settings.system, settings.scale_length = system, scale
    if unit:
        settings.length_unit = unit
    assert (
        internal("addon.viewport.typed_numbers").Units.from_scene(bpy.context.scene).read(text)
        == value
    )


def test_snapping_is_to_round_lengths_of_the_scene(spolia):
    increment = internal("addon.viewport.drag_arithmetic").choose_increment
    assert increment(500, "IMPERIAL") == 0.0254
    assert increment(500, "METRIC", 2) == 0.05


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
def test_the_gizmo_drags_the_active_step(box, mode):
    bpy.ops.object.mode_set(mode=mode)
    Session("step_drag").send(event(at=(0, 50)), event("ESC"))
    assert measure(box) == (6, 1, 1) and box.data.spolia_steps["2"].extrude__vector[2] == 1
    Session("step_drag").send(event(at=(0, 50)), event("LEFTMOUSE"))
    assert measure(box) == (6, 2, 2) and last_values(box) == {"vector": (0, 0, 2)}
    assert len(model_of(box).steps) == 2


@pytest.mark.parametrize(
    ("kind", "point", "name", "values", "axis", "place"),
    [
        ("faces", (1, 0.5, 0.5), "extrude", {"distance": 2}, 0, 3),
        ("faces", (1, 0.5, 0.5), "push_pull", {"distance": -0.25}, 0, 0.75),
        ("faces", (0.5, 0.5, 1), "groove", {"depth": 0.25}, 2, 0.75),
        ("faces", (1, 0.5, 0.5), "opening", {"width": 0.5, "height": 0.3, "sill": 0.2}, 1, 0.75),
        (
            "faces",
            (1, 0.5, 0.5),
            "opening",
            {"width": 0.5, "height": 0.3, "sill": 0.1, "offset": 0.1},
            1,
            0.85,
        ),
        ("edges", (0.5, 0, 1), "move", {"vector": (0, 0, 0.5)}, 2, 1.5),
        ("faces", (0.5, 0.5, 1), "slice", {"point": (0.3, 0, 0)}, 0, 0.3),
        ("faces", None, "stairs", {"steps": 4, "rise": 0.5}, 2, 2),
    ],
)
def test_the_arrow_stands_at_the_end_of_the_length(box, kind, point, name, values, axis, place):
    select(kind, *filter(None, [point]))
    getattr(ops, name)(**values)
    box.matrix_world = Matrix.Translation((5, 5, 5)) @ Matrix.Scale(2, 4)
    arrow = internal("addon.viewport.gizmos").locate_arrow(box)
    assert arrow.translation[axis] == pytest.approx(5 + 2 * place)
    assert abs(arrow.col[2][axis]) == pytest.approx(1)
    ops.step_mute()
    assert internal("addon.viewport.gizmos").locate_arrow(box) is None


def test_a_drag_starts_from_the_first_values_of_its_declaration(box, monkeypatch):
    declaration = vars(internal("kernel.operations").OPERATIONS["bevel"])
    monkeypatch.setitem(declaration, "first_values", lambda each: {"segments": len(each.points)})
    select("edges", (1, 0, 0.5))
    session = Session("bevel")
    assert session.given.segments == 2
    session.send(event("ESC"))


def test_every_operation_with_a_length_has_a_handle(spolia):
    places = {"at", "pivot"}
    for name, operation in internal("kernel.operations").OPERATIONS.items():
        lengths = {p.name for p in operation.parameters if p.unit == "length" and p.width}
        if lengths - places and not operation.is_recorded:
            assert operation.handles, name


@pytest.mark.parametrize(
    ("kind", "point", "name", "start", "amount"),
    [
        ("faces", (0.5, 0, 0.5), "inset", 0.1, 0.2),
        ("edges", (1, 0, 0.5), "bevel", 0.1, 0.2),
        ("verts", (1, 0, 1), "chamfer", 0.25, 0.2),
    ],
)
def test_a_cut_grows_as_the_mouse_goes_inward(box, kind, point, name, start, amount):
    select(kind, point)
    # The mouse rests to the right of the box, and then goes to the left or down.
    session = Session(name, mouse=(560, 550 if name == "chamfer" else 525))
    x, y = session.mouse
    session.send(event(at=(x - 50 * amount, y - 50 * amount)), event("RET"))
    assert next(iter(last_values(box).values())) == pytest.approx(start + amount)


def test_a_cancelled_drag_keeps_a_hand_edit_pending(box):
    select("faces", (0.5, 0.5, 1))
    bpy.ops.transform.translate(value=(0, 0, 1))
    Session("extrude").send(*keys("3"), event("ESC"))
    assert measure(box) == (6, 2, 2) and len(model_of(box).steps) == 2
    Session("extrude").send(*keys("3"), event("RET"))
    assert measure(box)[1:] == (5, 5) and len(model_of(box).steps) == 4


def test_the_gizmo_keeps_shape_keys(box):
    bpy.ops.object.mode_set(mode="OBJECT")
    box.shape_key_add(name="Basis")
    for point in box.shape_key_add(name="Aside").data:
        point.co.x += 1
    box.active_shape_key_index = 1
    Session("step_drag").send(*keys("3"), event("RET"))
    corners = [np.max([p.co for p in key.data], axis=0) for key in box.data.shape_keys.key_blocks]
    assert np.array_equal(corners, [(1, 1, 3), (2, 1, 3)])


def test_a_plane_at_survey_coordinates_is_dragged_by_millimetres(spolia):
    model = spolia.Model()
    model.add("box", size=(4, 4, 4), at=(5e6, 5e6, 0))
    model.add("slice", model.pick_faces([0]), point=(5e6 + 1, 5e6, 0), normal=(1, 0, 0))
    obj = internal("addon.edit.objects").create_object(model, "Far")
    session = Session("step_drag")
    session.send(*keys("5000002.003"))
    assert last_values(obj)["point"][0] == pytest.approx(5_000_002.003, abs=1e-6, rel=0)
    operator = session.operator
    operator.properties.is_property_set = lambda name: True
    operator.execute = lambda context: operator.change(context, obj.data)
    session.send(event("RET"))
    assert last_values(obj)["point"][0] == pytest.approx(5_000_002.003, abs=1e-6, rel=0)
