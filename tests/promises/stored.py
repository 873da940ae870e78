"""Reads the stored work of each format version, and what is expected of it.

A version's folder holds the files as they were saved. For each, `expected/` holds compressed JSON:
its mesh in each view, an edit with the mesh after it, and references with where each one leads.
"""

import json
import lzma
from pathlib import Path

import numpy as np

from spolia import SpoliaError
from spolia.kernel.naming.lineage import list_last_levels
from spolia.kernel.naming.lookup import Level, look_up
from spolia.kernel.naming.reevaluation import resolve

FOLDER = Path(__file__).resolve().parent / "stored"
MODELS = sorted(path for path in FOLDER.glob("v*/*") if path.suffix in (".json", ".txt"))
SCENES = sorted(FOLDER.glob("v*/*.blend"))


def title(path):
    return f"{path.parent.name}-{path.name}"


def rules_of(path):
    """The rule file that goes with a listing has the same stem."""
    return [each for each in [path.with_suffix(".toml")] if each.exists()]


def expected_path(path):
    return path.parent / "expected" / f"{path.name}.json.xz"


def expected(path):
    return json.loads(lzma.decompress(expected_path(path).read_bytes()))


def mesh_data(result):
    return {
        "positions": result.positions.round(10).tolist(),
        "faces": [list(face) for face in result.faces],
        "colors": result.colors.round(10).tolist(),
        "materials": list(result.materials),
        "made_by": result.made_by.tolist(),
        "certainties": list(result.certainties),
        "periods": list(result.periods),
        "embeddings": {name: each.round(10).tolist() for name, each in result.embeddings.items()},
        "steps": [[step, each.status, each.matches] for step, each in result.steps.items()],
    }


def assert_mesh(result, wanted):
    """The order counts too: shape keys and programs go by indices."""
    found = mesh_data(result)
    for key, value in wanted.items():
        if key in ("positions", "colors"):
            np.testing.assert_allclose(found[key], value, rtol=0, atol=1e-8, err_msg=key)
        else:
            assert found[key] == value, key


def place(result, kind, entity):
    """Where a face, an edge or a vertex lies: its corners, in no order."""
    corners = result.faces[entity] if kind == "face" else np.atleast_1d(entity)
    return result.positions[list(corners)].round(10).tolist()


def is_same_place(first, second):
    near = np.abs(np.array(first)[:, None] - np.array(second)).max(axis=2) < 1e-8
    return len(first) == len(second) and near.any(axis=0).all() and near.any(axis=1).all()


def is_named(timeline, reference):
    """Whether its name alone finds it. If not, a listing stores the reference whole."""
    levels = [Level(each.step, each.part, each.node) for each in list_last_levels(reference.name)]
    try:
        return look_up(timeline, levels) in resolve(timeline, reference.entity).darts.tolist()
    except SpoliaError:
        return False
