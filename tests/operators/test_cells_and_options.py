"""Targets that take any kind of cell or two picks, and parameters that may stay unset."""

from math import radians

import bpy
import pytest
from blender_fixtures import measure, model_of, select, selected

ops = bpy.ops.spolia


@pytest.mark.parametrize(
    ("kind", "centre", "raised"),
    [("verts", (1, 1, 1), 1), ("edges", (1, 0.5, 1), 2), ("faces", (0.5, 0.5, 1), 4)],
)
def test_the_select_mode_says_what_is_picked(box, kind, centre, raised):
    select(kind, centre)
    ops.move(vector=(0, 0, 1))
    assert [z for *_, z in selected("verts")] == [2] * raised
    assert [pick.kind[:4] for pick in model_of(box).matches(3)] == [kind[:4]]
    select("verts")
    ops.step_show_targets()
    assert selected(kind) == [centre]
    assert bpy.context.tool_settings.mesh_select_mode[("verts", "edges", "faces").index(kind)]


def test_a_cell_is_repicked_as_another_kind(box):
    ops.move(vector=(0, 0, 1))
    ops.step_show_targets()
    select("edges", (1, 0.5, 1))
    ops.step_targets(action="REPICK")
    assert measure(box) == (6, 1.5, 2)


def test_the_tooltip_and_the_refusal_name_the_cells(box):
    assert "one or more vertices, edges or faces" in ops.move.get_rna_type().description
    select("edges")
    with pytest.raises(RuntimeError, match="one or more vertices, edges or faces"):
        ops.move()


@pytest.mark.parametrize(
    ("given", "pivot"),
    [
        ({}, None),
        ({"pivot": (0.1, 0, 0)}, (0.1, 0, 0)),
        ({"use_pivot": True}, (0, 0, 0)),
        ({"pivot": (1, 0, 0), "use_pivot": False}, None),
    ],
)
def test_an_optional_parameter_is_set_only_when_asked(box, given, pivot):
    ops.rotate(angle=radians(10), **given)
    assert model_of(box).step(3).parameters.get("pivot") == pivot


def test_the_panel_sets_and_unsets_an_optional_parameter(box):
    ops.scale(factor=2)
    view = box.data.spolia_view
    assert not view.scale__pivot__is_set and min(selected("verts")) == (-0.5, -0.5, 1)
    view.scale__pivot__is_set = True
    assert tuple(view.scale__pivot) == (0.5, 0.5, 1) and min(selected("verts")) == (-0.5, -0.5, 1)
    view.scale__pivot = (0, 0, 0)
    assert min(selected("verts")) == (0, 0, 2)
    view.scale__pivot__is_set = False
    assert min(selected("verts")) == (-0.5, -0.5, 1)


def test_a_choice_is_set_by_the_operator_and_the_panel(box):
    ops.roof(shape="hip", pitch=radians(45))
    assert measure(box)[1] == pytest.approx(1 + 1 / 6, abs=1e-4)
    box.data.spolia_view.roof__shape = "gable"
    assert measure(box)[1] == pytest.approx(1 + 1 / 4)


def test_two_faces_are_bridged(box):
    ops.box(size=(1, 1, 1), at=(3, 0, 0))
    select("faces", (1, 0.5, 0.5))
    with pytest.raises(RuntimeError, match="exactly 2 faces"):
        ops.bridge()
    select("faces", (1, 0.5, 0.5), (3, 0.5, 0.5))
    ops.bridge()
    assert measure(box) == (14, 4, 1)
