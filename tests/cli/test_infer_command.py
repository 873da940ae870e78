import numpy as np
import pytest
from inferred_shapes import CUBE, hexahedron, model_of, sponge, triangulated

import spolia
from spolia.cli.mesh_files.obj import read_obj
from spolia.kernel.formats.meshes import write_obj, write_ply

BOX = hexahedron(CUBE)
RED, BLUE = (1, 0, 0, 1), (0, 0, 1, 1)


def box_with(path):
    model = model_of(hexahedron(CUBE * (2, 3, 4)))
    model.use_rules(path.read_text())
    model.add("mine", model.pick_faces([0])[0])
    return model.evaluate()


@pytest.mark.parametrize("suffix", ["json", "obj", "ply"])
def test_a_rule_is_inferred_from_files(folder, python, suffix):
    for name, polygons in (("before", BOX), ("after", triangulated(BOX[0]) + BOX[1:])):
        model, path = model_of(polygons), f"{name}.{suffix}"
        if suffix == "json":
            model.save(path)
        else:
            (write_obj if suffix == "obj" else write_ply)(model.evaluate(), path)
    files = f"before.{suffix}", f"after.{suffix}"
    done = python("-m", "spolia", "infer", *files, "-o", "mine.toml", "--name", "mine")
    assert (done.returncode, done.stderr) == (0, "")
    result = box_with(folder / "mine.toml")
    assert len(result.faces) == 9 and result.positions[-1] == pytest.approx((0, 1.5, 2))


def test_the_solids_of_a_mesh_file_are_sewn(folder, python):
    for name, polygons in (("cube.obj", BOX), ("sponge.obj", sponge(CUBE, 3))):
        points, faces = np.unique(np.vstack(polygons).round(6), axis=0, return_inverse=True)
        lines = ["v {} {} {}".format(*point) for point in points]
        lines += ["f {} {} {} {}".format(*face) for face in faces.reshape(-1, 4) + 1]
        (folder / name).write_text("\n".join(lines) + "\n")
    done = python("-m", "spolia", "infer", "cube.obj", "sponge.obj", "-o", "m.toml", "--name=mine")
    assert (done.returncode, done.stderr) == (0, "")
    result = box_with(folder / "m.toml")
    assert result.cells[3] == 20 and result.volume == pytest.approx(24 * 20 / 27)


def test_obj_is_read_without_blender(folder):
    result = model_of(BOX, [RED] * 2 + [BLUE] * 4).evaluate()
    write_obj(result, "box.obj")
    positions, faces, colors = read_obj(folder / "box.obj")
    assert np.array_equal(positions, result.positions) and result.faces == faces
    assert colors == [RED] * 2 + [BLUE] * 4
    (folder / "bad.obj").write_text("v 0 0 0\nv 1 one 0\n")
    with pytest.raises(spolia.SpoliaError, match=r"bad\.obj:2"):
        read_obj(folder / "bad.obj")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("listing1.txt listing1.txt -o r.toml", "nothing to learn"),
        ("listing1.txt absent.obj -o r.toml", "absent.obj"),
        ("listing1.txt listing2.txt -o listing2.txt", "being read"),
    ],
)
def test_nothing_is_written_on_a_refusal(python, refused, arguments, cause):
    refused(python, ["-m", "spolia", "infer", *arguments.split()], cause)
