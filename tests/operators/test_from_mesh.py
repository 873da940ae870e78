import subprocess
import sys
from pathlib import Path

import bmesh
import bpy
import numpy as np
import pytest
from blender_fixtures import BLUE, as_bmesh, blue_faces, measure, model_of, select

ops = bpy.ops.spolia
MESHES = Path(__file__).resolve().parents[3] / "shared" / "data" / "meshes"


def corner_uvs(obj):
    mesh = obj.data
    return [
        (tuple(mesh.vertices[loop.vertex_index].co), tuple(uv.vector))
        for loop, uv in zip(mesh.loops, mesh.uv_layers.active.uv, strict=True)
    ]


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
@pytest.mark.parametrize("unused_vertices", [0, 1])
def test_data_from_before_the_history_stays(spolia, capfd, mode, unused_vertices):
    bpy.ops.mesh.primitive_cube_add()
    cube = bpy.context.object
    cube.data.vertices.add(unused_vertices)
    for name in "AB":
        cube.data.materials.append(bpy.data.materials.new(name))
    cube.data.polygons[2].material_index = 1
    uvs, painted = corner_uvs(cube), tuple(cube.data.polygons[2].center)
    bpy.ops.object.mode_set(mode=mode)
    ops.from_mesh()

    select("faces", (0, 0, 1))
    ops.color(color=BLUE)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert corner_uvs(cube) == uvs and blue_faces(cube) == [(0, 0, 1)]
    assert [face.material_index for face in cube.data.polygons] == [0, 0, 1, 0, 0, 0]

    select("faces", (0, 0, 1))
    ops.triangulate()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert set(corner_uvs(cube)) - set(uvs) == {((0, 0, 1), (0.75, 0.625))}
    assert [tuple(f.center) for f in cube.data.polygons if f.material_index] == [painted]
    assert len(cube.data.vertices) == 9 + unused_vertices
    assert "drop" not in "".join(capfd.readouterr())


@pytest.mark.parametrize("domain", ["POINT", "CORNER"])
def test_existing_colors_are_taken(spolia, domain):
    bpy.ops.mesh.primitive_plane_add()
    mesh = bpy.context.object.data
    mesh.color_attributes.active_color = mesh.color_attributes.new("Paint", "BYTE_COLOR", domain)
    mesh.color_attributes["Paint"].data.foreach_set("color", BLUE * 4)
    ops.from_mesh()
    assert model_of(bpy.context.object).evaluate().colors.tolist() == [list(BLUE)]


def test_refusals(spolia):
    bpy.ops.mesh.primitive_circle_add()
    with pytest.raises(RuntimeError, match="no faces"):
        ops.from_mesh()
    bpy.ops.mesh.primitive_cube_add()
    bpy.context.object.shape_key_add()
    bpy.ops.object.mode_set(mode="EDIT")
    with pytest.raises(RuntimeError, match="shape keys; leave Edit Mode"):
        ops.from_mesh()
    assert not any("spolia" in mesh for mesh in bpy.data.meshes)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert ops.from_mesh() == {"FINISHED"}
    assert len(bpy.context.object.data.shape_keys.key_blocks[0].data) == 8
    ops.square()
    with pytest.raises(RuntimeError, match="already has a history"):
        ops.from_mesh()


def assert_blue(obj, count, points):
    """That many faces are blue, and their vertices are these points."""
    copy = as_bmesh(obj)
    layer = copy.loops.layers.float_color[obj.data.color_attributes.active_color_name]
    blue = [face for face in copy.faces if tuple(face.loops[0][layer]) == BLUE]
    found = np.array([vertex.co for vertex in {vertex for face in blue for vertex in face.verts}])
    copy.free()
    assert (len(blue), len(found)) == (count, len(points))
    gaps = np.abs(found[:, None] - points).max(axis=2).min(axis=0)
    assert gaps.max() <= 4 * np.spacing(np.float32(np.abs(points).max()))


def select_largest_face(obj):
    """Select the largest face; return its corners, its area and its normal."""
    select("faces")
    face = max(bmesh.from_edit_mesh(obj.data).faces, key=lambda face: face.calc_area())
    face.select_set(True)  # noqa: FBT003
    return np.array([vertex.co for vertex in face.verts]), face.calc_area(), np.array(face.normal)


@pytest.mark.skipif(not MESHES.is_dir(), reason="../shared/data is absent")
@pytest.mark.parametrize(
    "name", ["spot.obj", "demosthenes.obj", "suzanne.ply", "joined_tetrahedra.obj", "testarea.obj"]
)
def test_real_mesh_follows_a_split_upstream(spolia, tmp_path, name):
    importer = bpy.ops.wm.obj_import if name.endswith(".obj") else bpy.ops.wm.ply_import
    importer(filepath=str(MESHES / name))
    if len(bpy.context.selected_objects) > 1:
        bpy.ops.object.join()
    obj = bpy.context.object
    faces = measure(obj)[0]
    ops.from_mesh()
    assert measure(obj)[0] == faces

    corners, area, normal = select_largest_face(obj)
    vector = normal * area**0.5
    # A face without neighbours stays, as the floor of its extrusion.
    edges = bmesh.from_edit_mesh(obj.data).edges
    floors = int(all(edge.is_boundary for edge in edges if edge.select))
    ops.extrude(vector=vector)
    ops.color(color=BLUE)
    cap, sides = corners + vector, len(corners)
    assert_blue(obj, 1, cap)
    assert measure(obj)[0] == faces + sides + floors

    ops.roll_back(step=1)
    select_largest_face(obj)
    ops.triangulate()
    ops.roll_back(to="END")
    bpy.ops.object.mode_set(mode="OBJECT")
    saved, built = tmp_path / "saved.blend", tmp_path / "built.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(saved))
    command = [sys.executable, "-m", "spolia", "build", saved, "-o", built]
    subprocess.run(command, check=True, cwd=tmp_path)

    for path in (saved, built):
        bpy.ops.wm.open_mainfile(filepath=str(path))
        (obj,) = (item for item in bpy.data.objects if item.type == "MESH")
        with spolia.edit(obj) as model:
            assert {report.status for report in model.evaluate().steps.values()} == {"ok"}
        assert_blue(obj, sides, np.vstack([cap, cap.mean(axis=0)]))
        # The same walls and none inside, under a cap that is now a fan.
        assert measure(obj)[0] == faces - 1 + sides * (2 + floors)
