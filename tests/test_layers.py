"""The kernel keeps clear of Blender, and each layer imports only those before it."""

import ast
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
KERNEL_LAYERS = """
    version errors garbage limits progress text arrays gmap rules operations naming history carrying
    formats explain legends comparing pictures variants model inference dossier
""".split()
SOURCES = sorted(
    [*ROOT.glob("*.py")]
    + [
        path
        for folder in ("kernel", "addon", "operators", "cli")
        for path in (ROOT / folder).rglob("*.py")
    ]
)
KERNEL = [path for path in SOURCES if path.is_relative_to(ROOT / "kernel")]
SHIPPED_WITH_BLENDER = set(
    "addon_utils blf bmesh bpy bpy_extras gpu gpu_extras idprop mathutils numpy".split()
)


def label(path):
    return path.relative_to(ROOT).as_posix()


def imports(text, package):
    """Return the outside packages that a module imports, and the project's names, from the root."""
    outside, inside = set(), set()
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            outside |= {alias.name.split(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            outside.add(node.module.split(".")[0])
        elif isinstance(node, ast.ImportFrom):
            assert node.level <= len(package) + 1, "an import climbs out of the package"
            base = [*package[: len(package) + 1 - node.level], *(node.module or "").split(".")]
            inside |= {(*filter(None, base), alias.name) for alias in node.names}
    return outside - sys.stdlib_module_names, inside


def imports_of(path):
    return imports(path.read_text("utf-8"), path.relative_to(ROOT).parent.parts)


def test_imports_are_found_wherever_they_stand():
    text = (
        "import os, bpy.types\n"
        "def late():\n"
        "    from mathutils import Vector\n"
        "    from .. import naming\n"
        "    from ...addon.objects import model_of\n"
    )
    assert imports(text, ("kernel", "rules")) == (
        {"bpy", "mathutils"},
        {("kernel", "naming"), ("addon", "objects", "model_of")},
    )


@pytest.mark.parametrize("path", KERNEL, ids=label)
def test_the_kernel_imports_only_numpy_and_earlier_layers(path):
    outside, inside = imports_of(path)
    assert outside <= {"numpy"}
    layer = Path(path.relative_to(ROOT).parts[1]).stem
    assert layer in ["__init__", *KERNEL_LAYERS], "give the new layer its place in KERNEL_LAYERS"
    allowed = [] if layer == "__init__" else KERNEL_LAYERS[: KERNEL_LAYERS.index(layer) + 1]
    assert {name[:2] for name in inside} <= {("kernel", earlier) for earlier in allowed}


@pytest.mark.parametrize("path", [path for path in SOURCES if path not in KERNEL], ids=label)
def test_the_rest_imports_only_what_blender_ships(path):
    # That rules out `import spolia` too, which fails once Blender has renamed the package.
    assert imports_of(path)[0] <= SHIPPED_WITH_BLENDER
