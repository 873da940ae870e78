"""Writes the stored work of the present format version, with what is expected of it."""

import json
import lzma
import re
import shutil
import sys
import tempfile
from pathlib import Path

import bpy
import numpy as np
import zstandard
from promises import cases, stored

import spolia
from spolia.kernel.formats.model_file import VERSION
from spolia.kernel.history.step import Step
from spolia.kernel.naming.lineage import walk_levels

OLDEST_BLENDER = (4, 2)
_LENGTHS = ("size", "radius", "width", "points", "profile", "positions")
_SAMPLED = 12


def _labels(reference):
    """The nodes that a reference mentions, with any number standing for all."""
    levels = list(walk_levels(reference))
    words = [(each.step, each.part, each.node) for each in levels]
    words += [(each.step, each.part, origin.node) for each in levels for origin in each.origins]
    return {re.sub(r"(?<!n)(?<!\d)\d+", "#", f"{part}.{node}") + str(s) for s, part, node in words}


def _sample(references):
    """The indices of a few evenly spread references, and of each that brings a new label."""
    seen, stride = set(), max(1, len(references) // _SAMPLED)
    for index, reference in enumerate(references):
        if (new := _labels(reference) - seen) or index % stride == 0:
            seen |= new
            yield index


def _references(model):
    """A model file with a muted step for each kind of cell, and where each of its targets lies.

    The references are then read as a user's are, through any migration.
    """
    probe = model.copy()
    result = probe.evaluate()
    edges = {tuple(sorted((f[k - 1], f[k]))) for f in result.faces for k in range(len(f))}
    kinds = {
        "face": (probe.pick_faces, range(len(result.faces))),
        "edge": (probe.pick_edges, sorted(edges)),
        "vertex": (probe.pick_vertices, range(len(result.positions))),
    }
    probes = []
    for kind, (pick, entities) in kinds.items():
        references = [each._cells[0] for each in pick(entities)]
        chosen = range(len(entities)) if kind == "face" else list(_sample(references))
        target = tuple(references[index] for index in chosen)
        values = probe.operation("move").complete({})
        step = Step(probe._history.next_id, "move", values, (target,), muted=True)
        probe._history = probe._history.add_step(step)
        places = [stored.place(result, kind, entities[index]) for index in chosen]
        named = [stored.is_named(probe._sync().timeline, each) for each in target]
        probes.append({"kind": kind, "step": step.id, "places": places, "named": named})
    return {"model": probe.dumps(), "probes": probes}


def _expectations(model):
    views = [{}, *({"hypothesis": name} for name in model.hypotheses)]
    views += [{"year": period.start} for period in model.periods.values()]
    meshes = [[view, stored.mesh_data(model.evaluate(**view))] for view in views]
    references = _references(model)
    first = model.steps[0]
    length = next(name for name in _LENGTHS if name in first.parameters)
    edit = {length: (np.array(first.parameters[length]) * 1.25).tolist()}
    model.set(first, **edit)
    edited = stored.mesh_data(model.evaluate())
    for mesh in (meshes[0][1], edited):
        assert {each[1] for each in mesh["steps"]} <= {"ok", "muted"}, (
            model.listing(),
            mesh["steps"],
        )
    return {"views": meshes, "edit": edit, "edited": edited, "references": references}


def _save_scene(path):
    cases.scene()
    for area in (area for screen in bpy.data.screens for area in screen.areas):
        if area.type == "FILE_BROWSER":  # it starts in the home folder
            area.spaces.active.params.directory = b"/"
    bpy.ops.wm.save_as_mainfile(filepath=str(path), compress=True, copy=True)
    with zstandard.open(path) as file:
        content = file.read()
    for folder in (Path.home(), tempfile.gettempdir(), cases.EXAMPLES.parents[1], sys.prefix):
        assert len(str(folder)) < 4 or str(folder).encode() not in content, f"it names {folder}"


def store(overwrite):
    """Write the files that are missing, or all. Return their names, and how many were kept."""
    folder = stored.FOLDER / f"v{VERSION}"
    texts = cases.texts()
    names = [n for n in ["scene.blend", *texts] if overwrite or not (folder / n).exists()]
    if "scene.blend" in names and bpy.app.version[:2] != OLDEST_BLENDER:
        sys.exit("The .blend must open in every supported Blender: run this with --bpy 4.2.")
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch)
        (draft / "expected").mkdir()
        for name, text in texts.items():
            (draft / name).write_text(text, "utf-8", newline="\n")
        for path in (draft / name for name in names):
            if path.suffix == ".blend":
                _save_scene(path)
            elif path.suffix != ".toml":
                data = _expectations(spolia.load(path, stored.rules_of(path)))
                stored.expected_path(path).write_bytes(lzma.compress(json.dumps(data).encode()))
        for name in texts.keys() - names:
            (draft / name).unlink()
        shutil.copytree(draft, folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    return names, len(texts) + 1 - len(names)
