"""Blender's importers are given only whole PLY and STL files."""

import io
import json

import pytest
import trimesh

from spolia import SpoliaError
from spolia.cli.mesh_files import ply, stl

BOX = trimesh.creation.box((1, 2, 3))
STL, STL_TEXT = BOX.export(file_type="stl"), BOX.export(file_type="stl_ascii").encode()
PLY, PLY_TEXT = BOX.export(file_type="ply"), BOX.export(file_type="ply", encoding="ascii")
CHECKERS = {"ply": ply.normalize_ply, "stl": stl.normalize_stl}


def checked(folder, suffix, content):
    (path := folder / f"a.{suffix}").write_bytes(content)
    return CHECKERS[suffix](path)


@pytest.mark.parametrize(
    ("suffix", "content"),
    [("stl", STL), ("stl", STL_TEXT.rstrip()), ("ply", PLY), ("ply", PLY_TEXT.strip())],
    ids=["binary STL", "text STL", "binary PLY", "text PLY"],
)
def test_a_file_is_refused_wherever_it_is_cut(tmp_path, suffix, content):
    for size in range(len(content)):
        with pytest.raises(SpoliaError, match=f"a.{suffix}"):
            checked(tmp_path, suffix, content[:size])


@pytest.mark.parametrize(
    ("suffix", "content", "cause"),
    [
        ("stl", STL[:-51], "names 12 triangles, and holds 10"),
        ("stl", STL + STL[84:], "names 12 triangles, and holds 24"),
        ("stl", STL_TEXT.replace(b"0.5", b"0,5"), "a.stl:2: cannot read the numbers"),
        ("ply", PLY_TEXT.replace(b"0.5", b"0,5"), "vertex 1 of 8 has a number that cannot be read"),
        ("ply", PLY_TEXT.strip() + b"9", "face 12 of 12 names a vertex"),
        ("ply", PLY[:-4] + b"\xff" * 4, "face 12 of 12 names a vertex"),
        ("ply", PLY_TEXT.replace(b"face 12", b"face 11"), "more than its header names"),
        ("ply", PLY_TEXT.replace(b"float x", b"real x"), "cannot read this line of the header"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_is_named(tmp_path, suffix, content, cause):
    with pytest.raises(SpoliaError, match=cause):
        checked(tmp_path, suffix, content)


@pytest.mark.parametrize(
    ("suffix", "content"),
    [
        ("stl", b"solid box".ljust(80) + STL[80:] + b"\0\0"),
        ("stl", STL_TEXT.upper()),
        ("stl", STL_TEXT.decode().encode("utf-16")),
        ("stl", STL_TEXT.replace(b"\n", b"\r")),
        ("stl", STL_TEXT.replace(b"endfacet", b"endfacet\nendsolid a\nsolid b", 1)),
        ("stl", STL.ljust(1024, b"\0")),
        ("stl", STL_TEXT.replace(b"\n", b"\ncolor 1 0 0\n", 1)),
        ("ply", PLY),
        ("ply", b"\xef\xbb\xbf" + PLY_TEXT.replace(b"\n", b"\r\n\r\n")),
    ],
    ids=[
        "padded",
        "upper case",
        "UTF-16",
        "carriage returns",
        "two solids",
        "zeros",
        "color",
        "binary",
        "Windows",
    ],
)
def test_a_whole_file_passes_whatever_has_saved_it(tmp_path, suffix, content):
    plain = io.BytesIO(checked(tmp_path, suffix, content))
    assert trimesh.load(plain, file_type=suffix).volume == pytest.approx(6)


SQUARE = """ply
format ascii 1.0
comment {comment}
element vertex 4
property list uchar float uv
property float x
property float y
property float z
property float my weight
property int64 id
element tristrips 1
property list int int vertex_indices
end_header
1 9 0 0 0 -nan(ind) 1
1 9 2 0 0 0.5 2
1 9 0 3 0 0.5 3
1 9 2 3 0 0.5 4
5 0 1 2 {last} -1
"""


def test_what_a_model_does_not_use_is_no_obstacle(run, refused, folder):
    (folder / "a.ply").write_text(SQUARE.format(comment="x" * 70_000, last=3))
    assert json.loads(run("build", "a.ply", "--report", "-").stdout)["area"] == 2 * 3
    (folder / "a.ply").write_text(SQUARE.format(comment="", last=4))
    refused(run, ["build", "a.ply"], "tristrips 1 of 1 names a vertex")


def test_a_text_stl_that_is_too_large_is_not_called_damaged(tmp_path, monkeypatch):
    for module in ("kernel.base.text", "cli.mesh_files.content"):
        monkeypatch.setattr(f"spolia.{module}.LARGEST_FILE", len(STL_TEXT) - 1)
    with pytest.raises(SpoliaError, match="large"):
        checked(tmp_path, "stl", STL_TEXT)


def test_blender_reads_what_was_checked(run, refused, folder):
    (folder / "upper.stl").write_bytes(STL_TEXT.upper())
    assert json.loads(run("build", "upper.stl", "--report", "-").stdout)["volume"] == 6
    (folder / "cut.ply").write_bytes(PLY[:-5])
    refused(run, ["build", "cut.ply"], "cut.ply: face 12 of 12 is cut short")
