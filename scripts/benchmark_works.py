"""The works that benchmark.py measures. Run as a program, this does one on one engine.

Spolia loads a model file and replays it; bmesh does the same steps. Both end with arrays.
"""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np


def record_cube(model: Any, levels: int) -> None:
    record_tower(model, 1)
    model.add("subdivide", model.face_at((0.5, 0.5, 1)), levels=levels)


def record_tower(model: Any, storeys: int) -> None:
    model.add("square", size=1)
    for height in range(storeys):
        model.add("extrude", model.face_at((0.5, 0.5, height)), distance=1)


def bmesh_cube(ops: Any, mesh: Any, levels: int) -> None:
    bmesh_tower(ops, mesh, 1)
    for _ in range(levels):
        ops.subdivide_edges(mesh, edges=mesh.edges[:], cuts=1, use_grid_fill=True)


def bmesh_tower(ops: Any, mesh: Any, storeys: int) -> None:
    corners = [mesh.verts.new((x, y, 0)) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
    top = mesh.faces.new(corners)
    for storey in range(storeys):
        # This operator removes the face that it extrudes, so the floor is put back.
        (top,) = ops.extrude_discrete_faces(mesh, faces=[top])["faces"]
        ops.translate(mesh, verts=top.verts[:], vec=(0, 0, 1))
        if storey == 0:
            mesh.faces.new(corners[::-1])


WORKS = {"cube": (record_cube, bmesh_cube), "tower": (record_tower, bmesh_tower)}


def _peak_bytes() -> int | None:
    if sys.platform == "win32":
        return None
    if sys.platform == "linux":  # there, ru_maxrss starts from the parent's peak
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _prepare(work: str, size: int, folder: Path) -> Callable[[], dict]:
    from spolia import Model

    def run() -> dict:
        model = Model()
        WORKS[work][0](model, size)
        model.save(folder / "model.json")
        return {}

    return run


def _spolia(work: str, size: int, folder: Path) -> Callable[[], dict]:
    from spolia import load

    def run() -> dict:
        result = load(folder / "model.json").evaluate()
        faces = result.faces
        return {
            "positions": result.positions,
            "corners": faces.corners,
            "starts": faces.starts[:-1],
        }

    return run


def _bmesh(work: str, size: int, folder: Path) -> Callable[[], dict]:
    import bpy  # isort: skip  (it provides bmesh)
    import bmesh

    def run() -> dict:
        editable = bmesh.new()
        WORKS[work][1](bmesh.ops, editable, size)
        mesh: Any = bpy.data.meshes.new("Result")
        editable.to_mesh(mesh)
        editable.free()
        positions = np.empty((len(mesh.vertices), 3), np.float32)
        corners = np.empty(len(mesh.loops), np.int32)
        starts = np.empty(len(mesh.polygons), np.int32)
        mesh.attributes["position"].data.foreach_get("vector", positions.ravel())
        mesh.attributes[".corner_vert"].data.foreach_get("value", corners)
        mesh.polygons.foreach_get("loop_start", starts)
        return {"positions": positions, "corners": corners, "starts": starts}

    return run


# Each does its imports and returns the part to be measured.
ENGINES = {"prepare": _prepare, "spolia": _spolia, "bmesh": _bmesh}


def measure(work: str, size: int, engine: str, folder: Path) -> None:
    run = ENGINES[engine](work, size, folder)
    before = _peak_bytes()
    start = time.perf_counter()
    arrays = run()
    seconds = time.perf_counter() - start
    after = _peak_bytes()
    bpy = sys.modules.get("bpy")
    figures = {
        "seconds": seconds,
        "bytes": None if after is None or before is None else after - before,
        "versions": f"numpy {np.__version__}" + (f", bpy {bpy.app.version_string}" if bpy else ""),
    }
    np.savez(folder / f"{engine}.npz", **arrays)
    (folder / f"{engine}.json").write_text(json.dumps(figures))


if __name__ == "__main__":
    measure(sys.argv[1], int(sys.argv[2]), sys.argv[3], Path(sys.argv[4]))
