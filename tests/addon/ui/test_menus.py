import runpy
from contextlib import ExitStack
from types import SimpleNamespace

import bpy
import pytest
from blender_fixtures import internal, measure, model_of, select
from mathutils import Matrix

ops = bpy.ops.spolia


class Layout:
    """Records whether each entry is enabled, and opens Spolia's submenus."""

    def __init__(self, entries):
        self.entries, self.enabled = entries, True

    def column(self):
        return Layout(self.entries)

    menu_pie = column

    def separator(self):
        pass

    def menu(self, name, **_):
        getattr(bpy.types, name).draw(SimpleNamespace(layout=self), bpy.context)

    def operator(self, name, **_):
        group, operator = name.split(".")
        assert getattr(getattr(bpy.ops, group), operator).get_rna_type()
        self.entries[operator] = self.enabled
        return SimpleNamespace()


def entries(menu):
    draw, found = getattr(bpy.types, menu).draw, {}
    for each in getattr(draw, "_draw_funcs", [draw]):
        if "spolia" in each.__module__:
            each(SimpleNamespace(layout=Layout(found)), bpy.context)
    return found


@pytest.mark.parametrize(
    ("menu", "there", "absent"),
    [
        ("VIEW3D_MT_edit_mesh_vertices", {"chamfer", "move"}, "extrude"),
        ("VIEW3D_MT_edit_mesh_edges", {"bevel", "move"}, "chamfer"),
        ("VIEW3D_MT_edit_mesh_faces", {"extrude", "opening", "move"}, "bevel"),
        ("VIEW3D_MT_edit_mesh_context_menu", {"extrude", "opening"}, "bevel"),
        ("SPOLIA_MT_pie", {"extrude", "push_pull", "inset", "chamfer"}, "box"),
    ],
)
def test_operations_stand_in_blenders_menus(box, menu, there, absent):
    assert there <= set(entries(menu)) and absent not in entries(menu)


def test_search_reaches_every_operation_through_the_mesh_menu(box):
    operations = internal("kernel.operations").OPERATIONS.values()
    wanted = {
        each.name
        for each in operations
        if internal("addon.base.parameter_properties").has_operator(each)
    }
    assert set(entries("VIEW3D_MT_edit_mesh")) == wanted


def test_a_disabled_entry_says_what_to_select_and_can_still_be_redone(box):
    select("verts", (0, 0, 0), (1, 1, 0))
    found = entries("SPOLIA_MT_edit")
    assert found["chamfer"] and found["insert_edge"] and found["box"] and not found["extrude"]
    assert "Select one or more faces" in ops.extrude.get_rna_type().description
    assert ops.extrude.poll()


def test_the_pie_has_a_shortcut_that_blender_leaves_free(spolia):
    stack = ExitStack()
    internal("addon.ui.keymap").attach(stack)
    items = bpy.context.window_manager.keyconfigs.addon.keymaps["Mesh"].keymap_items
    count, ours = len(items), next(each for each in items if each.idname == "wm.call_menu_pie")
    assert (ours.type, ours.shift, ours.properties.name) == ("Q", True, "SPOLIA_MT_pie")
    stack.close()
    assert len(items) == count - 1
    folder = bpy.utils.preset_paths("keyconfig")[0]
    default = runpy.run_path(f"{folder}/keymap_data/blender_default.py")
    for name, _, keymap in default["generate_keymaps"](default["Params"]()):
        if name in ("Window", "Screen", "Frames", "3D View", "Object Non-modal", "Mesh"):
            assert not any(key["type"] == "Q" and key.get("shift") for _, key, _ in keymap["items"])


@pytest.mark.parametrize(
    ("name", "face", "measures"),
    [
        ("slice", (1, 0.5, 0.5), (7, 1, 1)),
        ("slice", (0.5, 0.5, 1), (7, 1, 1)),
        ("mirror", (0.5, 0.5, 1), (2, 2)),
    ],
)
def test_a_plane_starts_through_the_selection(box, name, face, measures):
    select("faces", face)
    operation = internal("kernel.operations").OPERATIONS[name]
    getattr(ops, name)(
        **internal("addon.edit.first_values").propose_for_selection(box.data, operation)
    )
    assert last(box).parameters["point"] == face
    assert measure(box)[-len(measures) :] == measures


def last(obj):
    return model_of(obj).steps[-1]


def test_a_ticked_spacing_fits(box):
    select("faces", (1, 0.5, 0.5))
    ops.opening(width=0.25, height=0.5, sill=0.25, count=3)
    box.data.spolia_view.opening__spacing__is_set = True
    assert 0.25 < last(box).parameters["spacing"] < 0.375
    assert measure(box)[1] == 1 - 3 * 0.25 * 0.5


def test_a_ticked_pivot_is_the_middle(box):
    ops.scale(factor=0.5)
    box.data.spolia_view.scale__pivot__is_set = True
    assert last(box).parameters["pivot"] == (0.5, 0.5, 1)


def test_a_creation_goes_to_the_cursor_on_a_transformed_object(box):
    box.matrix_world = Matrix.Rotation(1, 4, "Y") @ Matrix.Diagonal((2, 3, 4, 1))
    bpy.context.scene.cursor.location = box.matrix_world @ Matrix.Translation((3, 2, 1)).translation
    ops.box()
    assert last(box).parameters["at"] == pytest.approx((3, 2, 1), abs=1e-5)
