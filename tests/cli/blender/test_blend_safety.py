"""No command loses a .blend's hand edits, its old state, or the data of a newer Blender."""

import json
import shutil
import struct
from pathlib import Path

import pytest

EXTRUDED_BY_HAND = """
    import bmesh
    create_object(spolia.loads("1-box()"), "Box")
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    for face in bmesh.from_edit_mesh(bpy.context.object.data).faces:
        face.select_set(face.normal.z > 0.9)
    bpy.ops.mesh.extrude_region_move(TRANSFORM_OT_translate={"value": (0, 0, 2)})
"""
RAISED_BY_SCRIPT = """
    for vertex in create_object(spolia.loads("1-box()"), "Box").data.vertices:
        vertex.co.z *= 3
"""
SAVE = """
    bpy.ops.wm.save_as_mainfile(filepath=os.path.abspath("a.blend"), compress={})
"""


def volume(run, *arguments):
    done = run("build", *arguments, "--report", "-")
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)["volume"]


@pytest.mark.parametrize(
    ("work", "mode"),
    [
        (EXTRUDED_BY_HAND, "EDIT"),
        (RAISED_BY_SCRIPT + '    bpy.ops.object.mode_set(mode="SCULPT")', "SCULPT"),
    ],
    ids=["edit mode", "sculpt mode"],
)
def test_a_rebuild_in_place_records_hand_edits(run, in_blender, work, mode):
    in_blender(work + SAVE.format(False))
    assert volume(run, "a.blend", "-o", "a.blend") == pytest.approx(3)
    assert in_blender("""
        bpy.ops.wm.open_mainfile(filepath=os.path.abspath("a.blend"))
        obj = bpy.context.object
        answer = [obj.mode, len(json.loads(obj.data["spolia"]["history"])["steps"])]
        bpy.ops.object.mode_set(mode="OBJECT")
        answer.append(max(vertex.co.z for vertex in obj.data.vertices))
    """) == [mode, 2, 3]


def test_every_command_reads_hand_edits(run, in_blender, folder):
    in_blender(RAISED_BY_SCRIPT + SAVE.format(True))
    before = (folder / "a.blend").read_bytes()
    assert "\n2-" in run("show", "a.blend").stdout
    assert run("explain", "a.blend", "2").returncode == 0
    (folder / "t.csv").write_text("name\nonly\n")
    assert run("sweep", "a.blend", "t.csv", "-o", "out").returncode == 0
    assert "only,ok,3," in (folder / "out" / "summary.csv").read_text()
    assert (folder / "a.blend").read_bytes() == before


def test_hand_edits_that_cannot_be_steps_stop_the_command(run, in_blender, refused):
    in_blender(RAISED_BY_SCRIPT + "        vertex.co.x = float('nan')" + SAVE.format(False))
    refused(run, ["build", "a.blend", "-o", "a.blend"], "a.blend", "hand edits", "finite")


def test_a_replaced_blend_is_kept_as_blend1(run, folder):
    volume(run, "listing1.txt", "-o", "a.blend")
    assert not (folder / "a.blend1").exists()
    for model in ("listing2.txt", "a.blend"):
        old, date = (folder / "a.blend").read_bytes(), (folder / "a.blend").stat().st_mtime
        assert "a.blend1" in run("build", model, "-o", "a.blend").stdout
        assert (folder / "a.blend1").read_bytes() == old
        assert (folder / "a.blend1").stat().st_mtime == date
    assert [path.name for path in sorted(folder.glob("*.blend*"))] == ["a.blend", "a.blend1"]


def test_as_many_backups_are_kept_as_blenders_preferences_ask(in_blender, folder):
    for name in ("a.blend", "a.blend1", "a.blend2"):
        (folder / name).write_text(name)
    in_blender("""
        from spolia.cli import main
        bpy.context.preferences.filepaths.save_version = 2
        assert main(["build", "listing1.txt", "-o", "a.blend"]) == 0
    """)
    assert [(folder / f"a.blend{k}").read_text() for k in (1, 2)] == ["a.blend", "a.blend1"]


def restamp(path, change):
    """Make a plain .blend claim another version of Blender, and return that version."""
    data = path.read_bytes()
    start = data.index(b"v", 7) + 1
    end = start + (4 if data[7:8].isdigit() else 3)
    version = change(int(data[start:end]))
    path.write_bytes(data[:start] + b"%0*d" % (end - start, version) + data[end:])
    return f"{version // 100}.{version % 100}"


def test_a_blend_from_a_newer_blender_is_replaced_only_on_request(run, in_blender, refused, folder):
    in_blender(RAISED_BY_SCRIPT + SAVE.format(False))
    version = restamp(folder / "a.blend", lambda own: own + 1)
    newer = (folder / "a.blend").read_bytes()
    for model in ("a.blend", "listing1.txt"):
        arguments = ["build", model, "-o", "a.obj", "-o", "a.blend"]
        refused(run, arguments, f"from Blender {version}", "--allow-version-change")
    assert volume(run, "a.blend", "-o", "a.obj") == pytest.approx(3)
    done = run("build", "a.blend", "-o", "b.blend")
    assert done.returncode == 0 and f"from Blender {version}" in done.stderr
    assert run("build", "a.blend", "-o", "a.blend", "--allow-version-change").returncode == 0
    assert (folder / "a.blend1").read_bytes() == newer


def test_a_blend_too_new_to_open_is_not_replaced(run, in_blender, refused, folder):
    in_blender(SAVE.format(False))
    data = bytearray((folder / "a.blend").read_bytes())
    # The oldest Blender that may open a file stands after its subversion, given twice.
    struct.pack_into("h", data, data.index(b"GLOB") + (32 if data[7:8].isdigit() else 24) + 6, 999)
    (folder / "a.blend").write_bytes(data)
    refused(run, ["build", "listing1.txt", "-o", "a.blend"], "cannot open it", "newer")


def test_a_blend_is_not_taken_away_from_its_own_blender(run, in_blender, refused, folder):
    """Blender 5 writes files for 4.5 and later, and Blender 4 for 3.6 and later."""
    is_five = in_blender("answer = bpy.app.version >= (5, 0)")
    stored = Path(__file__).parents[2] / "promises"
    shutil.copy(sorted(stored.rglob("*.blend"))[0], folder / "a.blend")  # saved by 4.2
    arguments = ["build", "listing1.txt", "-o", "a.blend"]
    if is_five:
        refused(run, arguments, "from Blender 4.2, which cannot open")
        arguments.append("--allow-version-change")
    assert run(*arguments).returncode == 0


def test_a_sweep_guards_the_blends_that_it_replaces(run, in_blender, folder):
    (folder / "t.csv").write_text("name\na\nb\n")
    sweep = ["sweep", "listing1.txt", "t.csv", "-o", ".", "--format", "blend"]
    in_blender(SAVE.format(False))
    version = restamp(folder / "a.blend", lambda own: own + 1)
    newer = (folder / "a.blend").read_bytes()
    done = run(*sweep)
    assert done.returncode == 1 and f"from Blender {version}" in done.stderr
    assert sorted(path.name for path in folder.glob("*.blend*")) == ["a.blend", "b.blend"]
    assert (folder / "a.blend").read_bytes() == newer
    assert run(*sweep, "--allow-version-change").returncode == 0
    assert (folder / "a.blend1").read_bytes() == newer and not (folder / "b.blend1").exists()


def test_paint_that_an_export_leaves_out_is_named(run, in_blender):
    in_blender("""
        colors = bpy.context.object.data.color_attributes
        colors.default_color_name = colors.new("Moss", "FLOAT_COLOR", "POINT").name
        bpy.ops.spolia.from_mesh()
        bpy.ops.wm.save_as_mainfile(filepath=os.path.abspath("a.blend"))
    """)
    assert "vertex paint 'Moss'" in run("build", "a.blend", "-o", "a.ply").stderr
    assert run("build", "a.blend", "-o", "b.blend").stderr == ""
