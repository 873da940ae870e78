"""The layout: each layer imports only those below it, and a name stands for one thing."""

import ast
import sys
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
# From the bottom up. An entry is a folder, or a module that does not lie where its folder does.
LAYERS = """
    kernel kernel/base kernel/geometry kernel/gmap kernel/expressions
    kernel/rules kernel/rules/files kernel/rules/library kernel/patches
    kernel/operations kernel/operations/convex kernel/operations/create kernel/operations/refine
    kernel/operations/extrude kernel/operations/cut kernel/operations/edit
    kernel/operations/buildings kernel/operations/place kernel/operations/recorded
    kernel/operations/__init__.py
    kernel/naming kernel/history kernel/history/repick kernel/history/capture kernel/attributes
    kernel/formats kernel/formats/listing
    kernel/reports kernel/reports/explain kernel/reports/pictures
    kernel/model_study.py kernel/model.py kernel/sites.py
    kernel/inference kernel/inference/fit kernel/inference/pipeline.py kernel/reports/dossier

    addon addon/base addon/mesh addon/store addon/attributes addon/capture addon/edit
    addon/user_rules addon/properties addon/viewport addon/ui
    operators

    __init__.py cli/base cli/mesh_files cli/blender cli cli/sweep cli/__init__.py

    registration.py __main__.py
""".split()
MOST_MODULES = 20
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
        "    from ...addon.edit.objects import model_of\n"
    )
    assert imports(text, ("kernel", "rules")) == (
        {"bpy", "mathutils"},
        {("kernel", "naming"), ("addon", "edit", "objects", "model_of")},
    )


def module_of(name):
    """The file that an imported name is, or else the one that it is taken from."""
    for parts in (name, name[:-1]):
        for path in (ROOT.joinpath(*parts, "__init__.py"), Path(f"{ROOT.joinpath(*parts)}.py")):
            if path in SOURCES:
                return label(path)
    raise AssertionError(f"there is no {'.'.join(name)}")


@cache
def uses():
    """For each module, those of the project that it imports."""
    found = {label(path): set(map(module_of, imports_of(path)[1])) for path in SOURCES}
    # The root only lists the public names. It imports each when a program first asks for it.
    return found | {"__init__.py": set()}


def rank(module):
    layer = module if module in LAYERS else module.rpartition("/")[0]
    assert layer in LAYERS, f"give the folder of {module} its place in LAYERS"
    return LAYERS.index(layer)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_those_below_it(layer):
    own = [module for module in uses() if LAYERS[rank(module)] == layer]
    assert own, "this layer is gone"
    assert [(a, b) for a in own for b in uses()[a] if rank(b) > rank(a)] == []


def test_no_modules_import_each_other_in_a_circle():
    assert len(list(TopologicalSorter(uses()).static_order())) == len(SOURCES)


def test_only_the_registration_knows_the_operators_and_the_command_line_together():
    def importers(folder):
        outside = (module for module in uses() if not module.startswith(folder))
        return {a for a in outside if any(b.startswith(folder) for b in uses()[a])}

    assert importers("operators/") == {"registration.py"}
    assert importers("cli/") == {"registration.py", "__main__.py"}
    assert importers("__init__.py") == {"cli/blender/__init__.py"}


def test_no_folder_is_crowded():
    counts = Counter(label(path.parent) for path in SOURCES if path.name != "__init__.py")
    assert {folder: n for folder, n in counts.items() if n > MOST_MODULES} == {}


def test_the_tests_mirror_the_source():
    folders = {path.parent.relative_to(ROOT) for path in SOURCES}
    tested = {
        path.parent.relative_to(ROOT / "tests")
        for top in ("kernel", "addon", "operators", "cli")
        for path in (ROOT / "tests" / top).rglob("test_*.py")
    }
    assert tested - folders == set()


def definitions(paths, kind):
    return [
        node
        for path in paths
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, kind)
    ]


def repeated(names):
    return sorted(name for name, count in Counter(names).items() if count > 1)


def test_a_class_name_is_used_once():
    assert repeated(node.name.lstrip("_") for node in definitions(SOURCES, ast.ClassDef)) == []


def test_an_operation_is_declared_once():
    # Operations are collected by name, so a second of a name would silently hide the first.
    names = [
        node.name
        for node in definitions(KERNEL, ast.FunctionDef)
        if any(ast.unparse(each).startswith("operation(") for each in node.decorator_list)
    ]
    assert "bevel" in names and repeated(names) == []


def test_modules_are_nouns():
    names = {path.parent.name if path.stem == "__init__" else path.stem for path in SOURCES}
    nouns = {"embedding", "listing", "naming", "opening"}
    assert {name for name in names if name.endswith("ing")} - nouns == set()


@pytest.mark.parametrize("path", KERNEL, ids=label)
def test_the_kernel_imports_only_numpy(path):
    assert imports_of(path)[0] <= {"numpy"}


@pytest.mark.parametrize("path", [path for path in SOURCES if path not in KERNEL], ids=label)
def test_the_rest_imports_only_what_blender_ships(path):
    # That rules out `import spolia` too, which fails once Blender has renamed the package.
    assert imports_of(path)[0] <= SHIPPED_WITH_BLENDER
