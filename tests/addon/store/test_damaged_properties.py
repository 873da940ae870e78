"""Whatever a stranger's .blend holds in Spolia's properties, the user gets a message at worst."""

import json
import random
import zlib

import bpy
import numpy as np
import pytest
from blender_fixtures import assert_mesh_is_history, internal, measure, select
from sidebar_text import drawn_sidebar

ops = bpy.ops.spolia

ODD = [
    *(7, -3, 2**31 - 1, 1.5, True, "", "text", b"\xff\0", "[" * 100_000, "null", '{"a": 1}'),
    *([1, 2, 3], [float("nan"), 0.0, 0.0], [1e300, 0.0, 0.0], ["a"], {"a": {"b": 1}}, [{"a": 1}]),
    *('[[99, "lost", 1, "x"]]', '[[1, "odd", 1e999, ""]]', '[[2, "odd", -1, "\\ud800"]]'),
]
MEMBERS = ["history", "fingerprint", "reports", "active", "visited", "return_to", "origin"]
NOTES = ["spolia", "spolia_archive", "spolia_noted_slots", "spolia_slots", "Spolia Periods"]

NAMES = ["position", ".corner_vert", ".edge_verts", ".hide_poly", ".select_vert", "material_index"]
NAMES += ["sharp_face", ".spolia_smooth", "Spolia Color", "Age", "", "x" * 300, "\ud800", "a\0b"]
LAYOUTS = [
    ("POINT", "FLOAT_VECTOR", "<f4", 3),
    ("CORNER", "INT", "<i4", 1),
    ("EDGE", "BOOLEAN", "?", 1),
]


def use(obj):
    "".join(filter(None, drawn_sidebar().shown)).encode()  # Blender takes only what is UTF-8.
    for operator in (ops.rebuild, lambda: ops.step_mute(step=2), lambda: ops.step_mute(step=2)):
        try:
            operator()
        except RuntimeError as error:
            assert "Traceback" not in str(error)
        drawn_sidebar()
    assert measure(obj)[0] in (1, 6)


@pytest.mark.parametrize("name", MEMBERS + NOTES)
def test_a_property_of_any_value(box, name):
    bpy.ops.object.mode_set(mode="OBJECT")
    sound = box.data["spolia"].to_dict()
    for value in ODD:
        box.data["spolia"] = sound
        ops.rebuild(discard_hand_edits=True)
        holder = box.data if name in NOTES else box.data["spolia"]
        holder.pop(name, None)
        holder[name] = value
        use(box)
    ops.apply_history()
    assert "spolia" not in box.data


def test_a_history_that_is_not_utf8(box, tmp_path):
    path = tmp_path / "damaged.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(path), compress=False)
    path.write_bytes(path.read_bytes().replace(b'"extrude"', b'"extr\xff\xfee"'))
    bpy.ops.wm.open_mainfile(filepath=str(path))
    with pytest.raises(RuntimeError, match="history of 'Square'") as raised:
        ops.rebuild()
    assert "Traceback" not in str(raised.value)
    use(bpy.context.object)


def plant(obj, archive):
    obj.data.pop("spolia_archive", None)  # Written over old bytes, new ones do not arrive whole.
    obj.data["spolia_archive"] = archive
    assert obj.data["spolia_archive"] == archive


def places_in(tree):
    for index, item in enumerate(tree):
        yield tree, index
        if isinstance(item, list):
            yield from places_in(item)


def test_a_forged_archive_with_a_right_checksum(box):
    select("faces", (0.5, 0.5, 1))
    bpy.ops.mesh.hide()
    bpy.ops.object.mode_set(mode="OBJECT")
    box.vertex_groups.new().add([0, 5], 0.5, "REPLACE")
    box.data.attributes.new("Age", "FLOAT", "FACE").data.foreach_set("value", range(6))
    box.data.attributes.new("material_index", "INT", "FACE").data[2].value = 1
    box.data.uv_layers.new()
    ops.step_mute(step=2)
    head, _, arrays = box.data["spolia_archive"][4:].partition(b"\n")
    words = ["POINT", "EDGE", "FACE", "CORNER", "FLOAT", "INT", "STRING", "<i4", "|b1", "position"]
    values = [*words, ".hide_poly", ".select_poly", "material_index", "\ud800", "", 0, 1, 2, None]
    chance = random.Random(1)
    for turn in range(45):
        header, data = json.loads(head), bytearray(arrays)
        if turn % 3:
            holder, index = chance.choice(list(places_in(header)))
            holder[index] = chance.choice(values)
        else:
            for _ in range(3):
                data[chance.randrange(len(data))] = chance.choice((0, 1, 3, 127, 255))
        body = json.dumps(header).encode() + b"\n" + data
        plant(box, zlib.crc32(body).to_bytes(4, "little") + body)
        for faces in (6, 1):
            ops.step_mute(step=2)
            assert measure(box)[0] == faces


@pytest.mark.parametrize("name", NAMES, ids=lambda name: ascii(name[:16]))
def test_a_forged_layer_is_not_written_over_blenders_own(box, name):
    archive, attributed_mesh = (
        internal("kernel.attributes.archive"),
        internal("kernel.attributes.attributed_mesh"),
    )
    bpy.ops.object.mode_set(mode="OBJECT")
    box.data.attributes.new("Height", "FLOAT", "FACE")
    for domain, kind, dtype, width in LAYOUTS:
        for leave, return_ in (
            (lambda: ops.roll_back(to="START"), lambda: ops.roll_back(to="END")),
            (lambda: ops.step_mute(step=2), lambda: ops.step_mute(step=2)),
        ):
            box.data.attributes["Height"].data.foreach_set("value", range(6))
            leave()
            stored = archive.unpack(box.data["spolia_archive"])
            values = np.full((stored.away.count(domain), width), 1000, dtype)
            stored.away.layers[name] = attributed_mesh.Layer(domain, kind, values, spreads=False)
            plant(box, archive.pack(stored))
            return_()
            assert_mesh_is_history(box)
            assert not box.data.validate()
