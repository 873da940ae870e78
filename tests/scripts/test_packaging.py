"""The wheel and the extension's zip are complete, and work away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
import venv
import zipfile
from importlib.util import find_spec
from pathlib import Path

import numpy
import pytest

import spolia
from spolia.kernel.version import VERSION

ROOT = Path(__file__).resolve().parents[2]
LISTING = ROOT / "examples" / "listing2.txt"
NOT_SHIPPED = {"build", "dist", "docs", "out", "scripts", "tests"}
LITTER = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info")


def call(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)


def succeed(*command, **options):
    done = call(*command, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A copy of the project, with a subpackage and a rule file that no list can know of."""
    copy = tmp_path_factory.mktemp("source") / "checkout"
    shutil.copytree(ROOT, copy, ignore=lambda at, names: LITTER(at, names) | {"build", "out"})
    shutil.copy(ROOT / ".gitignore", copy)
    for name in ("kernel/new/deeper/__init__.py", "kernel/new/deeper/rules.toml"):
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        (copy / name).touch()
    return copy


@pytest.fixture(scope="module")
def expected(checkout):
    """The root's modules, and every file of a folder that is not for development alone."""
    names = [path.relative_to(checkout) for path in checkout.rglob("*") if path.is_file()]
    files = {
        name.as_posix()
        for name in names
        if (name.parts[0] not in NOT_SHIPPED if name.parent.parts else name.suffix == ".py")
    }
    (checkout / "kernel" / "__pycache__").mkdir()
    (checkout / "kernel" / "__pycache__" / "stale.pyc").touch()
    return files


@pytest.fixture(scope="module")
def wheel(checkout, expected, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = "import sys, setuptools.build_meta as backend; backend.build_wheel(sys.argv[1])"
    succeed(sys.executable, "-c", build, folder, cwd=checkout)
    (built,) = folder.glob("*.whl")
    return built


@pytest.fixture(scope="module")
def extension(checkout, expected, tmp_path_factory, script):
    builder = checkout / "scripts" / "build_zip.py"
    return Path(script(builder, "-o", tmp_path_factory.mktemp("zip")).strip())


def test_the_wheel_holds_every_source_file(wheel, expected):
    with zipfile.ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert names == {f"spolia/{name}" for name in expected}


def test_the_zip_holds_every_source_file(extension, expected):
    with zipfile.ZipFile(extension) as archive:
        assert set(archive.namelist()) == expected | {"blender_manifest.toml", "LICENSE"}


def test_only_code_rules_and_examples_are_shipped(expected):
    kinds = {(name.partition("/")[0], Path(name).suffix) for name in expected if "/" in name}
    code = {(folder, ".py") for folder in ("addon", "cli", "kernel", "operators")}
    assert kinds == code | {("kernel", ".toml"), ("examples", ".txt"), ("examples", ".csv")}


def test_blender_finds_the_zip_valid(extension):
    (validator,) = Path(find_spec("bpy").origin).parent.rglob("blender_ext.py")
    assert "Success" in succeed(sys.executable, validator, "validate", extension)


def test_the_wheel_and_the_extension_have_one_version():
    project, manifest = (
        tomllib.loads((ROOT / name).read_text("utf-8"))
        for name in ("pyproject.toml", "blender_manifest.toml")
    )
    assert project["project"]["version"] == manifest["version"] == VERSION


def test_the_public_names_resolve():
    names = "Model Result SpoliaError edit infer load loads register unregister".split()
    assert spolia.__all__ == names
    code = f"import spolia; print(*(getattr(spolia, name).__name__ for name in {names}))"
    assert succeed(sys.executable, "-c", code).split()[-len(names) :] == names


@pytest.fixture(scope="module")
def libraries(tmp_path_factory):
    """A folder that holds numpy alone."""
    copy = tmp_path_factory.mktemp("libraries")
    for folder in Path(numpy.__file__).parents[1].glob("numpy*"):
        shutil.copytree(folder, copy / folder.name)
    return copy


def assert_does_the_main_job(command, package, **away):
    """An installed copy, with its own examples and rules, rebuilds a model after an early edit."""
    edit = (
        "import spolia, sys; model = spolia.load(sys.argv[1]); model.set(1, size=(3, 3, 1));"
        "model.save('edited.json'); print(model.evaluate().volume, spolia.__file__)"
    )
    example = package / "examples" / "operations" / "extrude.txt"
    volume, module = succeed(command[0], "-c", edit, example, **away).strip().split(" ", 1)
    assert float(volume) == pytest.approx(3 * 3 + 2 * 2) and Path(module).parent.samefile(package)
    for model in ("edited.json", package / "examples" / "listing2.txt"):
        report = succeed(command[1], "build", model, "-o", "a.obj", "--report", "-", **away)
    assert json.loads(report)["darts"] == 152


def test_a_git_install_holds_the_same_and_works(checkout, expected, libraries, tmp_path):
    git = ["git", "-C", checkout, "-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    succeed(*git, "init")
    succeed(*git, "add", ".")
    succeed(*git, "commit", "--no-gpg-sign", "--no-verify", "-m", "All")
    target = tmp_path / "installed"
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-compile"]
    source = f"git+{checkout.as_uri()}"
    succeed(sys.executable, "-m", "pip", "install", *offline, "--target", target, source)
    package = target / "spolia"
    files = [path.relative_to(package) for path in package.rglob("*") if path.is_file()]
    assert {path.as_posix() for path in files} == expected
    paths = os.pathsep.join(map(str, (target, libraries)))
    program = shutil.which("spolia", path=target / "bin")
    away = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": paths}}
    assert_does_the_main_job((sys.executable, program), package, **away)


def test_the_wheel_works_without_blender(wheel, libraries, tmp_path):
    venv.create(tmp_path / "env")
    programs = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    python = shutil.which("python", path=programs)
    succeed(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", wheel)
    program = shutil.which("spolia", path=programs)
    away = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(libraries)}}

    (package,) = (tmp_path / "env").glob("[lL]ib/**/site-packages/spolia")
    assert_does_the_main_job((python, program), package, **away)
    for arguments in (["build", LISTING, "-o", "b.obj", "-o", "b.png"], ["show", "b.blend"]):
        done = call(python, "-m", "spolia", *arguments, **away)
        assert done.returncode == 2
        assert done.stderr.startswith(f"spolia: {arguments[-1]}: this format needs Blender")
    assert not (tmp_path / "b.obj").exists()
    done = call(python, "-c", "from spolia import *; edit(None)", **away)
    assert "SpoliaError: spolia.edit needs Blender" in done.stderr
