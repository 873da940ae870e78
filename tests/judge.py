"""Models to start from, and judges of results that use geometry alone."""

from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import trimesh

import spolia

ROOT = Path(__file__).resolve().parent.parent
BLUE, RED, GREEN = (0, 0, 1, 1), (1, 0, 0, 1), (0, 1, 0, 1)


def shared_data(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip("the shared data folder is absent")
    return path


def cube(size=1):
    """Step 1 is a square, and step 2 its extrusion."""
    model = spolia.Model()
    model.add("square", size=size)
    model.add("extrude", model.face_at((size / 2, size / 2, 0)), distance=size)
    return model


def tower(storeys):
    """Step 1 is a unit square, and step k + 1 is storey k."""
    model = cube()
    for storey in range(1, storeys):
        model.add("extrude", model.face_at((0.5, 0.5, storey)), distance=1)
    return model


def vector_area(points):
    spokes = points - points[0]
    return np.cross(spokes, np.roll(spokes, -1, axis=0)).sum(axis=0) / 2


def polygons(result, color=None):
    return [
        result.positions[list(face)]
        for face, own in zip(result.faces, result.colors, strict=True)
        if color is None or np.allclose(own, color)
    ]


def rounded(points):
    return sorted(tuple(round(float(value), 6) + 0.0 for value in point) for point in points)


def centres(model, color=BLUE):
    """The means of the vertices of the faces of a color."""
    return rounded(points.mean(axis=0) for points in polygons(model.evaluate(), color))


def area(model, color=BLUE):
    return sum(np.linalg.norm(vector_area(each)) for each in polygons(model.evaluate(), color))


def statuses(model):
    return {step: report.status for step, report in model.evaluate().steps.items()}


def all_ok(model):
    reports = model.evaluate().steps
    assert {n: r.message for n, r in reports.items() if r.status not in ("ok", "muted")} == {}
    return True


def as_trimesh(result):
    """Each face as a fan about its mean, which measures a planar face rightly, concave or not."""
    count = len(result.positions)
    means = [points.mean(axis=0) for points in polygons(result)]
    fans = [
        (count + index, face[corner - 1], face[corner])
        for index, face in enumerate(result.faces)
        for corner in range(len(face))
    ]
    return trimesh.Trimesh(np.vstack((result.positions, means)), fans, process=False)


def solid_volume(model):
    """The volume by trimesh, of a mesh that it finds closed, with outward normals."""
    mesh = as_trimesh(model.evaluate())
    assert mesh.is_watertight and mesh.is_winding_consistent and mesh.volume > 0
    return mesh.volume


def is_closed(result):
    """Whether each edge is run along as often one way as the other."""
    sides = Counter((face[k - 1], face[k]) for face in result.faces for k in range(len(face)))
    return all(sides[b, a] == count for (a, b), count in sides.items())


def exactly(result):
    """All that a result holds, in its order."""
    return (
        result.positions.tolist(),
        list(result.faces),
        result.colors.tolist(),
        result.darts,
        dict(result.steps),
    )


def shape(result):
    """The colored, wound faces of a result, whatever their order."""

    def loop(points):
        corners = [tuple(point) for point in (np.round(points, 7) + 0.0).tolist()]
        return min(tuple(corners[k:] + corners[:k]) for k in range(len(corners)))

    colors = map(tuple, result.colors.tolist())
    return sorted(zip(map(loop, polygons(result)), colors, strict=True))
