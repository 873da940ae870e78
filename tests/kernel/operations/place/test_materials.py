"""Named materials, in results and in OBJ files."""

from collections import Counter

import pytest
import trimesh
from judge import BLUE, RED, area, cube

from spolia.kernel.formats.meshes import write_obj
from spolia.kernel.model import loads

TOP = (0.5, 0.5, 1)


def counts(model):
    return Counter(model.evaluate().materials)


def test_a_material_is_inherited_like_a_color():
    model = cube()
    assert counts(model) == {"": 6}
    step = model.add("material", model.face_at(TOP), name="tile")
    first = model.evaluate()
    model.add("extrude", model.face_at(TOP))
    model.add("mirror", model.face_at(TOP), point=(-1, 0, 0))
    assert counts(model) == {"": 10, "tile": 10}
    model.set(step, name="slate")
    model.cursor = 2
    model.add("triangulate", model.face_at(TOP))
    model.cursor = None
    assert counts(model) == {"": 10, "slate": 16}
    model.mute(step)
    assert counts(model) == {"": 26}
    assert first.material_names == ("", "tile")
    assert sorted(first.material_indices) == [0] * 5 + [1]


def test_a_piece_takes_a_material_and_a_color():
    model = cube()
    model.add("square", at=(5, 0, 0))
    step = model.add("material", model.face_at(TOP), name="stone", piece=True, color=BLUE)
    assert counts(model) == {"stone": 6, "": 1} and area(model) == pytest.approx(6)
    model.set(step, color=RED)
    assert area(model, RED) == pytest.approx(6)
    model.add("material", model.face_at(TOP), name="")
    model.add("material", model.face_at((5.5, 0.5, 0)), name="stone")
    assert counts(model) == {"stone": 6, "": 1} and area(model, RED) == pytest.approx(6)
    assert model.evaluate().material_names == ("", "stone")


def test_obj_names_are_distinct_and_stay_on_their_line(tmp_path):
    model, odd = cube(), 'grès "old"\nv 9 9 9 #\\'
    model.add("material", model.face_at(TOP), name=odd)
    model.add("material", model.face_at((0, 0.5, 0.5)), name="stone", color=BLUE)
    model.add("material", model.face_at((1, 0.5, 0.5)), name="stone", color=RED)
    model.add("material", model.face_at((0.5, 1, 0.5)), name="color1", color=RED)
    assert odd in loads(model.listing()).evaluate().materials
    write_obj(model.evaluate(), tmp_path / "a.obj")
    lines = (tmp_path / "a.obj").read_text(encoding="utf-8").splitlines()
    used = {line[7:] for line in lines if line.startswith("usemtl ")}
    assert used == {'grès_"old"_v_9_9_9___', "stone", "stone.2", "color1", "color2"}
    assert sum(line.startswith("v ") for line in lines) == 8
    assert len(trimesh.load(tmp_path / "a.obj").geometry) == 5
