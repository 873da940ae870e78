"""The formats that need Blender. Each run is a process, as it replaces the open file."""

import json
import struct

import numpy as np
import pytest
import trimesh

BLUE_CENTRES = np.array([(1, 1 / 12, 1 / 2), (1, 11 / 12, 1 / 2)])


def build(run, *arguments):
    done = run("build", *arguments, "--report", "-")
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


def test_a_blend_holds_the_mesh_and_its_history(run, in_blender):
    report = build(run, "listing2.txt", "-o", "é #1.blend")
    assert build(run, "é #1.blend") == report
    assert run("show", "é #1.blend").stdout == run("show", "listing2.txt").stdout
    objects = in_blender("""
        bpy.ops.wm.open_mainfile(filepath=os.path.abspath("é #1.blend"))
        answer = {obj.name: len(obj.data.polygons) for obj in bpy.data.objects}
    """)
    assert objects == {"listing2": 18}


def test_blender_reads_the_colors_of_a_ply(run, in_blender):
    build(run, "listing2.txt", "-o", "a.ply")
    centres = in_blender("""
        bpy.ops.wm.ply_import(filepath=os.path.abspath("a.ply"))
        mesh = bpy.context.object.data
        colors = mesh.color_attributes[0].data
        answer = sorted(
            list(face.center)
            for face in mesh.polygons
            if all(colors[vertex].color[0] == 0 for vertex in face.vertices)
        )
    """)
    assert np.array(centres) == pytest.approx(BLUE_CENTRES)


def test_gltf_has_the_solid_and_its_two_blue_triangles(run):
    build(run, "listing2.txt", "-o", "a.glb", "-o", "a.gltf")
    for name in ("a.glb", "a.gltf"):
        (mesh,) = trimesh.load(name).geometry.values()
        assert mesh.volume == pytest.approx(85 / 64)
        visual = mesh.visual
        colors = (
            visual.vertex_colors if visual.kind == "vertex" else visual.vertex_attributes["color"]
        )
        blue = (np.asarray(colors)[mesh.faces, 0] == 0).all(axis=1)
        x, up, back = mesh.triangles_center[blue].T  # glTF has Y up
        assert np.array(sorted(zip(x, -back, up, strict=True))) == pytest.approx(BLUE_CENTRES)


@pytest.mark.parametrize("size", [1, 1e-4])
def test_the_picture_frames_the_model_in_its_colors(run, in_blender, folder, size):
    (folder / "cube.txt").write_text(
        f"1-square(size={size})\n2-extrude([1n6], distance={size})\n"
        "3-color([1n3;2n4], color=(0,0,1))\n"
    )
    build(run, "cube.txt", "-o", "cube#.png")
    in_blender("""
        import numpy
        image = bpy.data.images.load(os.path.abspath("cube#.png"))
        numpy.save("pixels.npy", numpy.reshape(image.pixels[:], (720, 960, 4)))
    """)
    pixels = np.load("pixels.npy")[..., :3]
    rows, columns = np.nonzero(np.abs(pixels - pixels[0, 0]).max(axis=2) > 0.05)
    assert 0.8 < np.ptp(rows) / 720 < 0.95
    assert (rows.min() + rows.max()) / 2 == pytest.approx(360, abs=5)
    assert (columns.min() + columns.max()) / 2 == pytest.approx(480, abs=5)
    blue = (pixels[..., 2] > 0.5) & (pixels[..., :2].max(axis=2) < 0.1)
    assert 0.25 < blue.sum() / len(rows) < 0.6  # one of the three faces in view


def test_rebuilding_a_blend_in_place_keeps_its_scene(run, in_blender):
    in_blender("""
        create_object(spolia.load("listing1.txt"), "First")
        second = create_object(spolia.load("listing2.txt"), "Second")
        second.location.x = 5
        bpy.context.view_layer.objects.active = second
        image = bpy.data.images.new("Stone", 1, 1)
        image.source, image.filepath, image.use_fake_user = "FILE", "//stone.png", True
        bpy.ops.wm.save_as_mainfile(filepath=os.path.abspath("a.blend"), relative_remap=False)
    """)
    assert build(run, "a.blend", "-o", "a.png", "-o", "a.blend")["darts"] == 152
    assert in_blender("""
        bpy.ops.wm.open_mainfile(filepath=os.path.abspath("a.blend"))
        objects = bpy.data.objects
        answer = [sorted(objects.keys()), objects["Second"].location.x]
        answer.append(bpy.data.images["Stone"].filepath)
    """) == [["Camera", "Cube", "First", "Light", "Second"], 5, "//stone.png"]


def test_unusable_blends_are_refused(run, in_blender, refused, folder):
    in_blender("""
        bpy.ops.wm.save_as_mainfile(filepath=os.path.abspath("plain.blend"))
        for name in ("First", "Second"):
            create_object(spolia.load("listing1.txt"), name)
        bpy.context.view_layer.objects.active = bpy.data.objects["Cube"]
        bpy.ops.wm.save_as_mainfile(filepath=os.path.abspath("two.blend"))
    """)
    (folder / "text.blend").write_text("not a scene")
    refused(run, ["build", "plain.blend", "-o", "a.obj"], "plain.blend", "no object")
    refused(run, ["build", "two.blend", "-o", "a.obj"], "two.blend", "First", "Second", "active")
    refused(run, ["show", "text.blend"], "text.blend")
    refused(run, ["show", "absent.blend"], "absent.blend", "cannot read")


def gltf_colors(path):
    """For each primitive of a .glb: its material, its number of triangles, and its colors."""
    data = path.read_bytes()
    (size,) = struct.unpack_from("<I", data, 12)
    document, found = json.loads(data[20 : 20 + size]), []
    for primitive in document["meshes"][0]["primitives"]:
        assert "_RGBA" not in primitive["attributes"]
        accessor = document["accessors"][primitive["attributes"]["COLOR_0"]]
        start = 28 + size + document["bufferViews"][accessor["bufferView"]].get("byteOffset", 0)
        kind, top = {5126: ("f4", 1), 5123: ("u2", 65535)}[accessor["componentType"]]
        width = int(accessor["type"][-1])
        values = np.frombuffer(data, kind, accessor["count"] * width, start).astype(float) / top
        colors = np.unique(values.reshape(-1, width).round(2), axis=0).tolist()
        material = document["materials"][primitive["material"]] if "material" in primitive else {}
        found.append((material, document["accessors"][primitive["indices"]]["count"] // 3, colors))
    return found


def test_gltf_has_the_colors_of_the_evidence(run, folder):
    (folder / "m.txt").write_text(
        "1-box() certainty=extant\n2-box(at=(2, 0, 0)) certainty=conjectural\n"
        '3-material(face_at(0.5, 0.5, 1), name="Glass", color=(0, 1, 0, 0.3)) certainty=extant\n'
    )
    build(run, "m.txt", "--color-by", "certainty", "-o", "m.glb")
    ((look, _, colors),) = gltf_colors(folder / "m.glb")
    assert (look["pbrMetallicRoughness"]["metallicFactor"], look["doubleSided"]) == (0, True)
    # The sRGB colors 0072B2 and D55E00, made linear.
    assert [each[:3] for each in colors] == [[0, 0.17, 0.45], [0.67, 0.11, 0]]


def test_gltf_blends_the_translucent_faces_alone(run, folder):
    (folder / "m.txt").write_text(
        "1-box()\n2-color(face_at(0.5, 0.5, 1), color=(0, 0, 1, 0.3))\n"
        '3-material(face_at(1, 0.5, 0.5), name="Glass", color=(0, 1, 0, 0.6))\n'
    )
    build(run, "m.txt", "-o", "m.glb")
    found = gltf_colors(folder / "m.glb")
    assert {look["name"]: (look.get("alphaMode"), *rest) for look, *rest in found} == {
        "Spolia Colors": (None, 8, [[0.8, 0.8, 0.8, 1]]),
        "Spolia Colors (translucent)": ("BLEND", 2, [[0, 0, 1, 0.3]]),
        "Glass": ("BLEND", 2, [[0, 1, 0, 0.6]]),
    }


def test_blender_reads_a_large_face_and_an_upright_obj(run, in_blender, folder):
    (folder / "m.txt").write_text("1-cylinder(sides=256, radius=1, height=5)\n")
    build(run, "m.txt", "-o", "m.ply")
    build(run, "m.txt", "-o", "m.obj", "--up", "y")
    assert in_blender("""
        bpy.ops.wm.ply_import(filepath=os.path.abspath("m.ply"))
        answer = [len(bpy.context.object.data.polygons)]
        bpy.ops.wm.obj_import(filepath=os.path.abspath("m.obj"))
        obj = bpy.context.object
        answer.append(round(max((obj.matrix_world @ v.co).z for v in obj.data.vertices), 5))
    """) == [256 + 2 * 254, 5]


def test_a_flag_that_no_output_follows_is_told(run):
    assert "glTF always has Y up" in run("build", "listing1.txt", "--up", "z", "-o", "a.glb").stderr
    build(run, "listing1.txt", "--up", "y", "--triangulate", "-o", "a.glb")


def test_a_picture_of_a_far_model_leaves_its_history_alone(run, folder):
    (folder / "far.txt").write_text("1-box(size=(8, 5, 3), at=(456912, 4510987, 0))\n")
    build(run, "far.txt", "-o", "far.png", "-o", "far.blend")
    report = build(run, "far.blend")
    assert list(report["steps"]) == ["1"] and report["volume"] == 120


def test_a_translucent_gltf_has_its_colors_once(run, folder):
    (folder / "m.txt").write_text("1-box()\n2-color(face_at(0.5, 0.5, 1), color=(0, 0, 1, 0.3))\n")
    build(run, "m.txt", "-o", "m.gltf")
    for primitive in json.loads((folder / "m.gltf").read_text())["meshes"][0]["primitives"]:
        assert [name for name in primitive["attributes"] if "COLOR" in name] == ["COLOR_0"]


def test_a_name_that_is_too_long_is_told_as_given(run, refused):
    name = "a" * 300 + ".obj"
    refused(run, ["build", "listing1.txt", "-o", name], f"spolia: {name}: ", "too long")
