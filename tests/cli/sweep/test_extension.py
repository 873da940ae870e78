"""`spolia sweep` keeps to Blender's guidelines for extensions."""

import ast
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
from sweeping import COMMAND, heights, prepare, run_here, volumes

import spolia
from spolia.cli.sweep import cluster

ROOT = Path(spolia.__file__).parent
INSTALLED = f"""
import importlib, os, sys
import bpy
bpy.ops.extensions.package_install_files(
    filepath=sys.argv[1], repo="user_default", enable_on_install=True
)
root = "bl_ext.user_default.spolia"
folder = os.path.dirname(sys.modules[root].__file__)
path, finders, modules = sys.path[:], sys.meta_path[:], sys.modules.copy()
assert importlib.import_module(root + ".cli").main({[*COMMAND, "--jobs", "2"]}) == 0
assert (sys.path, sys.meta_path) == (path, finders)
assert modules.items() <= sys.modules.items()
for name, module in sys.modules.copy().items():
    is_ours = name.startswith("spolia") or folder in str(getattr(module, "__file__", ""))
    assert not is_ours or name.startswith(root), name
os._exit(0)
"""


def test_the_installed_zip_leaves_blenders_path_and_modules_alone(python, folder, monkeypatch):
    prepare(heights(3))
    built = python(ROOT / "scripts" / "build_zip.py", "-o", folder).stdout.strip()
    monkeypatch.setenv("BLENDER_USER_RESOURCES", str(folder / "blender"))
    done = python("-c", INSTALLED, built)
    assert done.returncode == 0, done.stderr
    assert volumes() == [8, 12, 16]


def test_the_sweep_only_reads_the_path_and_the_modules():
    uses = set()
    for path in (ROOT / "cli" / "sweep").glob("*.py"):
        for parent in ast.walk(ast.parse(path.read_text("utf-8"))):
            for node in ast.iter_child_nodes(parent):
                if isinstance(node, ast.Attribute) and ast.unparse(node) in (
                    "sys.path",
                    "sys.modules",
                ):
                    uses.add(getattr(parent, "attr", type(parent).__name__))
    assert uses <= {"get", "Compare", "comprehension"}


def test_the_manifest_asks_for_the_network():
    manifest = tomllib.loads((ROOT / "blender_manifest.toml").read_text("utf-8"))
    assert "--scheduler" in manifest["permissions"]["network"]


@pytest.mark.parametrize(
    ("program", "is_online", "words"),
    [
        ("blender", False, "--online-mode"),
        ("blender", True, "cannot reach"),
        ("", False, "cannot reach"),
    ],
)
def test_only_blenders_program_needs_online_access(
    folder, capsys, monkeypatch, program, is_online, words
):
    def connect(*arguments):
        raise OSError("it tried to connect")

    app = SimpleNamespace(binary_path=program, online_access=is_online)
    monkeypatch.setitem(sys.modules, "bpy", SimpleNamespace(app=app))
    monkeypatch.setattr(cluster, "_require_a_scheduler", connect)
    prepare(heights(1))
    done = run_here(capsys, "--scheduler", "unused")
    assert done.returncode == 2 and words in done.stderr and not Path("out").exists()
