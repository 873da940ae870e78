"""Writing glTF, binary or text, always as one file."""

from __future__ import annotations

import base64
import json
import struct
from pathlib import Path
from tempfile import TemporaryDirectory

import addon_utils
import bpy

from ..source import Source
from .scene import show_alone


def encode(source: Source, destination: Path) -> bytes:
    show_alone(source)
    if "gltf" not in dir(bpy.ops.export_scene):
        addon_utils.enable("io_scene_gltf2")
    with TemporaryDirectory() as folder:
        exported = Path(folder, "model.glb")
        bpy.ops.export_scene.gltf(
            filepath=str(exported), export_format="GLB", export_vertex_color="ACTIVE"
        )
        binary = exported.read_bytes()
    return binary if destination.suffix.lower() == ".glb" else _as_text(binary)


def _as_text(binary: bytes) -> bytes:
    """Embed a GLB's buffer in its JSON. Blender's own .gltf needs a second file beside it."""
    (length,) = struct.unpack_from("<I", binary, 12)
    document = json.loads(binary[20 : 20 + length])
    for buffer in document.get("buffers", []):
        data = base64.b64encode(binary[28 + length :][: buffer["byteLength"]])
        buffer["uri"] = "data:application/octet-stream;base64," + data.decode()
    return json.dumps(document).encode()
