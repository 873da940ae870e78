"""Writing glTF, binary or text, always as one file."""

from __future__ import annotations

import base64
import json
import struct
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import addon_utils
import bpy
import numpy as np

from ...addon.mesh.reader import read_values
from ...kernel.formats.evidence import list_number_names, list_step_rows, number_faces
from ...kernel.history.result import Result
from ...kernel.reports.legends import build_legend
from ..base.source import Source
from .face_colors import color_by_evidence, write_face_colors
from .scene import show_alone

_RGBA = "_RGBA"


def encode(source: Source, destination: Path) -> bytes:
    """Return the model as binary glTF for a .glb destination, and else as text.

    Each face has its step, certainty and period as attributes. The first node's extras say what
    those numbers stand for.
    """
    mesh: Any = show_alone(source).data
    result = source.model.evaluate()
    if source.view.color_by:
        mesh.materials.clear()  # They would show the model's own colors.
        color_by_evidence(mesh, source)
        if colors := mesh.color_attributes.active_color_name:
            mesh.color_attributes.default_color_name = colors  # The exporter takes this one.
    is_translucent = not source.view.color_by and bool((result.colors[:, 3] < 1).any())
    blended = _set_apart_translucent_faces(mesh, result) if is_translucent else set()
    # The exporter takes the attributes whose names start with "_". glTF has no 32-bit integers.
    for name, numbers in number_faces(result).items() if len(result.faces) else ():
        attribute = mesh.attributes.new(f"_{name.upper()}", "FLOAT", "FACE")
        attribute.data.foreach_set("value", numbers.astype(np.float32))
    document, chunk = _export_scene(only_active_colors=bool(source.view.color_by))
    if is_translucent:
        _use_alpha(document, blended, len(mesh.color_attributes) - 1)
    if source.view.color_by:
        _use_matte_material(document, mesh.color_attributes.active_color_name)
    document["nodes"][0].setdefault("extras", {})["spolia"] = _collect_extras(source)
    return (_pack_glb if destination.suffix.lower() == ".glb" else _pack_gltf)(document, chunk)


def _set_apart_translucent_faces(mesh: Any, result: Result) -> set[str]:
    """Give translucent faces materials that no opaque face has, and return their names.

    Viewers sort blended faces badly, so no more of them are blended than need be.
    """
    # Whether the exporter writes a color's alpha depends on its version and on the materials. It
    # passes the four numbers of an attribute named with "_" on as they are.
    write_face_colors(mesh.attributes.new(_RGBA, "FLOAT_COLOR", "CORNER"), result, result.colors)
    slots = read_values(mesh.polygons, "material_index", np.int32)
    is_translucent, names = result.colors[:, 3] < 1, set()
    for slot in np.unique(slots[is_translucent]).tolist():
        material = mesh.materials[slot]
        if not is_translucent[slots == slot].all():
            mesh.materials.append(material := material.copy())
            material.name = f"{mesh.materials[slot].name} (translucent)"
            slots[is_translucent & (slots == slot)] = len(mesh.materials) - 1
        names.add(material.name)
    mesh.polygons.foreach_set("material_index", slots)
    return names


def _use_alpha(document: dict[str, Any], blended: set[str], last: int) -> None:
    """Make `_RGBA` the vertex colors, and blend the named materials.

    `last` is the number under which the exporter repeats `_RGBA` among the colors.
    """
    for primitive in document["meshes"][0]["primitives"]:
        primitive["attributes"].pop(f"COLOR_{last}", None)
        primitive["attributes"]["COLOR_0"] = primitive["attributes"].pop(_RGBA)
    for material in document["materials"]:
        if material["name"] in blended:
            material["alphaMode"] = "BLEND"


def _use_matte_material(document: dict[str, Any], name: str) -> None:
    """Give all faces one matte material. Without any, they show as metal, and one-sided."""
    for mesh in document.get("meshes", ()):
        matte = {"metallicFactor": 0, "roughnessFactor": 0.5}
        document["materials"] = [{"name": name, "doubleSided": True, "pbrMetallicRoughness": matte}]
        for primitive in mesh["primitives"]:
            primitive["material"] = 0


def _export_scene(*, only_active_colors: bool) -> tuple[dict[str, Any], bytes]:
    """Export the scene as GLB. Return its JSON document, and its binary chunk with the header."""
    if "gltf" not in dir(bpy.ops.export_scene):
        addon_utils.enable("io_scene_gltf2")
    with TemporaryDirectory() as folder:
        exported = Path(folder, "model.glb")
        bpy.ops.export_scene.gltf(
            filepath=str(exported),
            export_format="GLB",
            export_vertex_color="ACTIVE",
            export_all_vertex_colors=not only_active_colors,
            export_attributes=True,
        )
        binary = exported.read_bytes()
    (length,) = struct.unpack_from("<I", binary, 12)
    return json.loads(binary[20 : 20 + length]), binary[20 + length :]


def _collect_extras(source: Source) -> dict[str, Any]:
    """Return what the attributes' numbers stand for, and which view this is."""
    model, result = source.model, source.model.evaluate()
    extras: dict[str, Any] = {"hypothesis": model.hypothesis, "year": model.year}
    extras |= {"variables": dict(model.variables), **list_number_names(result)}
    extras["steps"] = list_step_rows(model.steps, result)
    if by := source.view.color_by:
        extras["legend"] = [entry._asdict() for entry in build_legend(model, result, by).entries]
    return {key: value for key, value in extras.items() if value is not None}


def _pack_glb(document: dict[str, Any], chunk: bytes) -> bytes:
    text = json.dumps(document, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 4)
    head = struct.pack("<4s3I4s", b"glTF", 2, 20 + len(text) + len(chunk), len(text), b"JSON")
    return head + text + chunk


def _pack_gltf(document: dict[str, Any], chunk: bytes) -> bytes:
    """Embed the buffer in the JSON. Blender's own .gltf needs a second file beside it."""
    for buffer in document.get("buffers", []):
        data = base64.b64encode(chunk[8:][: buffer["byteLength"]])
        buffer["uri"] = "data:application/octet-stream;base64," + data.decode()
    return json.dumps(document).encode()
