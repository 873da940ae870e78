"""The formats that need Blender. Each run is a process, as it replaces the open file."""

import json
import textwrap

import numpy as np
import pytest
import trimesh

BLUE_CENTRES = np.array([(1, 1 / 12, 1 / 2), (1, 11 / 12, 1 / 2)])


@pytest.fixture
def run(python):
    return lambda *arguments: python("-m", "spolia", *arguments)


@pytest.fixture
def in_blender(python):
    """Run code with the add-on registered, and return what it leaves in `answer`."""

    def call(code):
        done = python(
            "-c",
            "import json, os, bpy, spolia\n"
            "from spolia.addon.objects import create_object\n"
            "spolia.register()\n"
            "answer = None\n"
            f"try:\n{textwrap.indent(textwrap.dedent(code), '    ')}\n"
            "finally:\n"
            "    spolia.unregister()\n"
            "open('answer.json', 'w').write(json.dumps(answer))",
        )
        assert done.returncode == 0, done.stderr
        with open("answer.json") as file:
            return json.load(file)

    return call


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
