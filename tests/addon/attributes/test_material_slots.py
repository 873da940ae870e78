import json
import subprocess
import sys

import bpy
import numpy as np
import pytest
from blender_fixtures import as_bmesh, select

ops = bpy.ops.spolia
TOP, SIDE = (0.5, 0.5, 1), (1, 0.5, 0.5)


def slots(obj):
    return [material and material.name for material in obj.data.materials]


def assigned(obj):
    """The material of each face that is not in the first slot, by its centre."""
    copy = as_bmesh(obj)
    found = {
        tuple(face.calc_center_median()): slots(obj)[face.material_index]
        for face in copy.faces
        if face.material_index
    }
    copy.free()
    return found


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
def test_a_material_follows_its_step_and_leaves_no_idle_slot(spolia, box, mode):
    stone = bpy.data.materials.new("Stone")
    ops.material(name="Stone")
    bpy.ops.object.mode_set(mode=mode)
    assert box.data.materials[1] == stone and assigned(box) == {TOP: "Stone"}
    box.data.spolia_view.material__name = "Brick"
    assert slots(box) == ["Spolia Colors", "Brick"] and assigned(box) == {TOP: "Brick"}
    with spolia.edit(box) as model:
        model.add("triangulate", model.face_at(SIDE))
    assert assigned(box) == {TOP: "Brick"}
    ops.step_mute(step=3)
    assert slots(box) == ["Spolia Colors"] and assigned(box) == {}


def test_the_artists_slots_and_assignments_stay(box):
    for name in ("Paint", "Unused"):
        box.data.materials.append(bpy.data.materials.new(name))
    select("faces", TOP, SIDE)
    box.active_material_index = 1
    bpy.ops.object.material_slot_assign()
    select("faces", TOP)
    ops.material(name="Unused")
    assert assigned(box) == {TOP: "Unused", SIDE: "Paint"}
    box.data.spolia_view.material__name = "Stone"
    assert assigned(box) == {TOP: "Stone", SIDE: "Paint"}
    ops.step_remove()
    assert assigned(box) == {TOP: "Paint", SIDE: "Paint"}
    assert slots(box) == ["Spolia Colors", "Paint", "Unused"]


def test_a_steps_materials_are_not_reported_as_dropped(box, capfd):
    ops.material(name="Stone")
    ops.inset()
    assert "dropped" not in "".join(capfd.readouterr())


def test_a_long_name_makes_one_material(box):
    ops.material(name="é" * 200)
    ops.rebuild()
    assert len(bpy.data.materials) == 2 and len(slots(box)) == 2


def test_the_command_line_keeps_the_materials_of_a_blend(box, tmp_path):
    ops.material(name="Leaf")
    nodes = bpy.data.materials["Leaf"].node_tree.nodes
    nodes.remove(next(node for node in nodes if node.type == "VERTEX_COLOR"))
    nodes["Principled BSDF"].inputs["Base Color"].default_value = (0, 1, 0, 1)
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"), copy=True)
    command = [sys.executable, "-m", "spolia", "build", "a.blend", "-o", "a.gltf", "-o", "a.png"]
    subprocess.run(command, cwd=tmp_path, check=True)
    exported = json.loads((tmp_path / "a.gltf").read_text())["materials"]
    (leaf,) = (each for each in exported if each["name"] == "Leaf")
    assert leaf["pbrMetallicRoughness"]["baseColorFactor"] == [0, 1, 0, 1]
    image = bpy.data.images.load(str(tmp_path / "a.png"))
    red, green, blue, _ = np.array(image.pixels).reshape(-1, 4).T
    assert 0.05 < np.mean((green > 0.5) & (red + blue < 0.1)) < 0.3
