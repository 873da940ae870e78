"""A mesh file given as MODEL starts a history."""

import json
from pathlib import Path

import numpy as np
import pytest
import trimesh

import spolia
from spolia.cli.mesh_files.obj import read_obj

WITHOUT_BLENDER = "import sys; sys.modules['bpy'] = None; from spolia.__main__ import run; run()"


def report(run, *arguments):
    done = run("build", *arguments, "--report", "-")
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


@pytest.mark.parametrize("suffix", ["STL", "ply", "obj", "glb"])
def test_a_solid_in_loose_triangles_is_one_solid(run, folder, suffix):
    box = trimesh.creation.box((1, 2, 3))
    box.unmerge_vertices()
    box.export(folder / f"box.{suffix}")
    found = report(run, f"box.{suffix}")
    assert [step["operation"] for step in found["steps"].values()] == ["mesh"]
    assert (found["cells"], found["volume"]) == ([8, 18, 12, 1], pytest.approx(6))


def test_the_history_goes_on_in_a_blend(run, in_blender, folder):
    trimesh.creation.box((1, 2, 3)).export(folder / "box.stl")
    report(run, "box.stl", "-o", "box.blend")
    assert in_blender("""
        bpy.ops.wm.open_mainfile(filepath=os.path.abspath("box.blend"))
        with spolia.edit(bpy.data.objects["box"]) as model:
            model.add("extrude", model.face_at((0.1, 0.1, 1.5)), distance=1)
            answer = model.evaluate().volume
    """) == pytest.approx(6 + 1)


def test_each_instance_counts_and_none_is_inside_out(run, in_blender):
    in_blender("""
        twin = bpy.data.objects["Cube"].copy()
        twin.location.x, twin.scale.x = 5, -2
        bpy.context.collection.objects.link(twin)
        bpy.ops.export_scene.fbx(filepath=os.path.abspath("two.fbx"))
    """)
    assert report(run, "two.fbx")["volume"] == pytest.approx(8 + 16)


def test_a_file_with_y_up_is_stood_upright(run, folder):
    (folder / "m.txt").write_text("1-box(size=(1, 2, 3))\n")
    report(run, "m.txt", "-o", "y.obj", "--up", "y")
    report(run, "y.obj", "--model-up", "y", "-o", "z.obj")
    assert trimesh.load(folder / "y.obj").bounds.tolist() == [[0, 0, -2], [1, 3, 0]]
    (folder / "t.csv").write_text("name\nrow\n")
    assert run("sweep", "y.obj", "t.csv", "-o", ".", "--model-up", "y").returncode == 0
    for name in ("z.obj", "row.obj"):
        assert trimesh.load(folder / name).bounds.tolist() == [[0, 0, 0], [1, 2, 3]]


def test_a_bad_color_is_blamed_on_its_own_file(run, refused, folder):
    (folder / "t.obj").write_text(f"mtllib t.mtl\n{TETRAHEDRON}")
    (folder / "t.mtl").write_text("newmtl stone\nKd 0,5 0,5 0,5\n")
    refused(run, ["build", "t.obj"], "t.mtl:2:")


def test_an_idle_model_up_is_told(run):
    report(run, "listing1.txt", "-o", "m.glb")
    assert "--model-up changes only" in run("build", "m.glb", "--model-up", "y").stderr


def test_survey_coordinates_are_kept_or_their_loss_is_told(run, folder):
    (folder / "m.txt").write_text("1-box(size=(8.1, 5.1, 3), at=(456912.03, 4510987.07, 0))\n")
    report(run, "m.txt", "-o", "far.obj", "-o", "far.ply")
    assert report(run, "far.obj")["volume"] == pytest.approx(8.1 * 5.1 * 3)
    assert "rounds its coordinates to steps of 0.5" in run("build", "far.ply").stderr


def test_without_blender_the_need_is_told(python, refused, folder):
    def run(*arguments):
        return python("-c", WITHOUT_BLENDER, *arguments)

    for name in ("box.stl", "box.obj"):
        trimesh.creation.box((1, 2, 3)).export(folder / name)
    refused(run, ["build", "box.stl"], "box.stl", "needs Blender", "install bpy")
    assert report(run, "box.obj")["volume"] == 6
    with pytest.raises(spolia.SpoliaError, match="box.stl: a mesh file has no history"):
        spolia.load("box.stl")


@pytest.mark.parametrize("name", ["bad.stl", "bad.ply", "bad.glb", "bad.obj", "absent.stl"])
def test_an_unusable_mesh_file_is_refused(run, refused, folder, name):
    if name.startswith("bad"):
        (folder / name).write_text("no mesh at all")
    refused(run, ["build", name, "-o", "a.blend"], name)


TETRAHEDRON = "v 0 0 0\nv 3 0 0\nv 0 2 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n"


@pytest.mark.parametrize(
    "content",
    [
        TETRAHEDRON.encode("utf-8-sig"),
        TETRAHEDRON.encode("utf-16"),
        f"# 柱、壁\n{TETRAHEDRON}".encode("shift_jis"),
        TETRAHEDRON.replace("\n", "\r").encode(),
        TETRAHEDRON.replace("f 2 3", "f 1 2\nf 2 \\\n3").encode(),
        f"# C:\\scans\\\n{TETRAHEDRON}".encode(),
        "".join(sorted(TETRAHEDRON.splitlines(True), key=lambda line: line[0])).encode(),
    ],
    ids=[
        "byte order mark",
        "UTF-16",
        "Shift JIS",
        "carriage returns",
        "loose edge, backslash",
        "comment with a backslash",
        "faces first",
    ],
)
def test_an_obj_is_read_whatever_has_saved_it(run, folder, content):
    (folder / "t.obj").write_bytes(content)
    found = report(run, "t.obj")
    assert (found["cells"], found["volume"]) == ([4, 6, 4, 1], pytest.approx(3 * 2 * 1 / 6))


@pytest.mark.parametrize(
    ("old", "new", "line"), [("v 3 0 0", "v 3,5 0 0", 2), ("f 2 3 4", "f 2 3 5", 7)]
)
def test_a_fault_that_blender_passes_over_is_told(run, refused, folder, old, new, line):
    (folder / "t.obj").write_text(TETRAHEDRON.replace(old, new))
    refused(run, ["build", "t.obj"], f"t.obj:{line}:")


@pytest.mark.parametrize("command", [["build", "-o", "scan.obj"], ["sweep", "t.csv", "-o", "."]])
def test_the_materials_of_the_model_are_not_replaced(run, folder, command):
    (folder / "raw.obj").write_text(f"mtllib scan.mtl\nusemtl stone\n{TETRAHEDRON}")
    (folder / "scan.mtl").write_text(library := "newmtl stone\nKd 1 0 0\nmap_Kd stone.jpg\n")
    (folder / "t.csv").write_text("name\nscan\n")
    done = run(command[0], "raw.obj", *command[1:])
    assert done.returncode and "scan.mtl: cannot write" in done.stderr
    assert (folder / "scan.mtl").read_text() == library


@pytest.mark.parametrize("suffix", ["obj", "glb"])
def test_colors_come_back_with_their_alpha(run, folder, suffix):
    (folder / "m.txt").write_text("1-box()\n2-color(face_at(0.5, 0.5, 1), color=(1, 0, 0, 0.25))\n")
    report(run, "m.txt", "-o", f"m.{suffix}")
    assert colors_of(run, f"m.{suffix}") == [[0.8, 0.8, 0.8, 1], [1, 0, 0, 0.25]]


def test_a_gltf_material_tints_the_vertex_colors(run, folder):
    (folder / "m.txt").write_text("1-box()\n")
    report(run, "m.txt", "-o", "m.gltf")
    document = json.loads((folder / "m.gltf").read_text())
    document["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = [1, 0.5, 0, 1]
    (folder / "m.gltf").write_text(json.dumps(document))
    assert colors_of(run, "m.gltf") == [[0.8, 0.4, 0, 1]]


def colors_of(run, name):
    report(run, name, "-o", "again.obj")
    return np.unique(np.round(read_obj(Path("again.obj")).colors, 2), axis=0).tolist()


def test_a_failure_of_an_importer_is_told_by_its_cause(run, refused, folder):
    (folder / "m.txt").write_text("1-box()\n")
    report(run, "m.txt", "-o", "m.gltf")
    document = json.loads((folder / "m.gltf").read_text())
    document["buffers"][0]["uri"] = document["buffers"][0]["uri"][:-400]
    (folder / "m.gltf").write_text(json.dumps(document))
    refused(run, ["build", "m.gltf"], "m.gltf", "ValueError")
