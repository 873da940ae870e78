"""Makes the environments that the scripts run in: one for each version of bpy, in `.venv-bpy*`.

This runs before anything is installed, so it keeps to the standard library of Python 3.8.
"""

from __future__ import annotations

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# In the checkout: uv where the machine has none, and the Pythons that uv fetches.
UV_FOLDER, PYTHONS_FOLDER = ".venv-uv", ".venv-pythons"
# Each bpy is built for one Python. The first that this machine can run is the default.
PYTHON_FOR_BPY = {"4.5": "3.11", "5.3": "3.13", "4.2": "3.11"}
# What bpy links to on Linux, by Debian's names. A server often lacks them.
SYSTEM_LIBRARIES = (
    "libegl1 libgl1 libice6 libsm6 libx11-6 libxext6 libxfixes3 libxi6 libxkbcommon0 "
    "libxrender1 libxt6"
).split()


class NotFetched(Exception):
    """uv, or a Python through it, cannot be had. The message says why."""


def _output(*command: str | Path, **variables: str) -> tuple[bool, str]:
    """Return whether a command succeeds, and what it prints. `variables` join its environment."""
    try:
        done = subprocess.run(
            [str(word) for word in command],
            env={**os.environ, **variables},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
        )
    except OSError as error:
        return False, str(error)
    return done.returncode == 0, done.stdout.strip()


def _do(purpose: str, *command: str | Path) -> None:
    succeeded, text = _output(*command)
    if not succeeded:
        sys.exit(f"{text}\n\nCannot {purpose}: see the messages above.")


def _candidates(version: str) -> Iterator[list[str]]:
    yield [sys.executable]
    for name in (f"python{version}", "python3", "python"):
        yield [name]
    yield ["py", f"-{version}"]
    # Version managers keep interpreters that are not on the path.
    home = Path.home()
    pyenv = Path(os.environ.get("PYENV_ROOT", home / ".pyenv"))
    for folder, pattern in (
        (ROOT / PYTHONS_FOLDER, f"cpython-{version}.*/bin/python{version}"),
        (ROOT / PYTHONS_FOLDER, f"cpython-{version}.*/python.exe"),
        (pyenv, f"versions/{version}.*/bin/python"),
        (pyenv, f"pyenv-win/versions/{version}.*/python.exe"),
        (home, f".local/share/uv/python/cpython-{version}.*/bin/python"),
        (home, f"AppData/Roaming/uv/python/cpython-{version}.*/python.exe"),
        (home, f"*conda*/envs/*/bin/python{version}"),
    ):
        for path in sorted(folder.glob(pattern), reverse=True):
            yield [str(path)]


def find_python(version: str) -> list[str] | None:
    """Return the command of a 64-bit CPython of that version, if there is one."""
    probe = (
        "import sys, sysconfig; print(sys.implementation.name, '%d.%d' % sys.version_info[:2], "
        "sys.maxsize > 2**32, not sysconfig.get_config_var('Py_GIL_DISABLED'))"
    )
    for command in _candidates(version):
        if _output(*command, "-c", probe) == (True, f"cpython {version} True True"):
            return command
    return None


def _python_in(folder: Path) -> Path:
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def _last_line(text: str) -> str:
    """Return the line in which pip and uv give the cause of a failure."""
    lines = [line.strip() for line in text.splitlines()]
    said = [line for line in lines if line and not line.startswith(("[notice]", "hint:"))]
    return said[-1] if said else "no message"


def _find_uv() -> str | Path | None:
    """Return a uv that can install Pythons: the one on the path, or else the checkout's."""
    own = [ROOT / UV_FOLDER / name for name in ("bin/uv", "bin/uv.exe", "Scripts/uv.exe")]
    places: list[str | Path] = ["uv", *own]
    return next((uv for uv in places if _output(uv, "python", "install", "--help")[0]), None)


def _install_uv() -> str | Path:
    folder = ROOT / UV_FOLDER
    print(f"Installing uv into {folder}", flush=True)
    pip: list[str | Path] = [_python_in(folder), "-m", "pip", "install"]
    if not _output(sys.executable, "-m", "venv", "--clear", folder)[0]:
        # Debian's Python may lack ensurepip. Its pip refuses to install for it, but fills a folder.
        shutil.rmtree(folder, ignore_errors=True)
        if not _output(sys.executable, "-m", "pip", "--version")[0]:
            raise NotFetched(
                "this Python has no pip and cannot make an environment, so uv cannot be installed. "
                "On Debian or Ubuntu, run: sudo apt-get install python3-venv"
            )
        pip = [sys.executable, "-m", "pip", "install", "--target", folder]
    _, text = _output(*pip, "--only-binary=:all:", "uv")
    uv = _find_uv()
    if uv is None:
        raise NotFetched(f"pip could not install uv ({_last_line(text)})")
    return uv


def _fetch_python(version: str) -> list[str]:
    """Have uv put a Python into the checkout, where `find_python` will see it from then on."""
    folder = ROOT / PYTHONS_FOLDER
    print(f"bpy needs Python {version}. Fetching it with uv, into {folder}", flush=True)
    uv = _find_uv() or _install_uv()
    # No link in ~/.local/bin and no entry in the Windows registry. An old uv makes neither, and
    # would refuse the flags that mean the same as these variables.
    private = {"UV_PYTHON_INSTALL_BIN": "0", "UV_PYTHON_INSTALL_REGISTRY": "0"}
    succeeded, text = _output(
        uv, "python", "install", version, UV_PYTHON_INSTALL_DIR=str(folder), **private
    )
    if not succeeded:
        raise NotFetched(f"uv could not install Python {version} ({_last_line(text)})")
    command = find_python(version)
    if command is None:
        raise NotFetched(f"what uv put into {folder} does not run as a 64-bit Python {version}")
    return command


def _choose(wanted: Sequence[str]) -> tuple[str, list[str]]:
    """Return the first of these versions of bpy that has its Python here, and that Python.

    If none has, that of the first is fetched.
    """
    for bpy in wanted:
        command = find_python(PYTHON_FOR_BPY[bpy])
        if command:
            return bpy, command
    try:
        return wanted[0], _fetch_python(PYTHON_FOR_BPY[wanted[0]])
    except NotFetched as cause:
        pythons = " or ".join(sorted({PYTHON_FOR_BPY[bpy] for bpy in wanted}))
        sys.exit(
            f"Blender's Python module, bpy, needs a 64-bit Python {pythons}, and none was found. "
            "Install one (from python.org, or with pyenv or uv) and run this command again.\n"
            f"Fetching one failed: {cause}"
        )


def _install(python: Path, *arguments: str | Path, contents: bytes = b"") -> None:
    """Run `pip install`, unless this environment has had the same arguments and file contents."""
    words = " ".join(map(str, arguments))
    digest = hashlib.sha256(os.fsencode(words) + contents).hexdigest()[:16]
    stamp = python.parent.parent / f"installed-{digest}"
    if not stamp.exists():
        print(f"{stamp.parent.name}: installing {words}\n", end="", flush=True)
        _do(f"install {words}", python, "-m", "pip", "install", "--no-compile", *arguments)
        stamp.touch()


def _create(bpy: str, base: list[str], *, tools: bool) -> Path:
    folder = ROOT / f".venv-bpy{bpy}"
    python = _python_in(folder)
    if not _output(python, "-m", "pip", "--version")[0]:
        _do(f"make the environment {folder}", *base, "-m", "venv", "--clear", folder)
    arguments: list[str | Path] = [f"bpy=={bpy}.*"]
    requirements = ROOT / "requirements-dev.txt"
    if tools:
        arguments += ["-r", requirements]
    _install(python, *arguments, contents=requirements.read_bytes() if tools else b"")
    return python


def _check_bpy(python: Path) -> None:
    """See that bpy loads. Install the system libraries that it lacks, or say how to."""
    loads, text = _output(python, "-c", "import bpy")
    if not loads and "cannot open shared object file" in text:
        install = ["apt-get", "install", "-y", "--no-install-recommends", *SYSTEM_LIBRARIES]
        if not (shutil.which("apt-get") and os.geteuid() == 0):
            sys.exit(
                f"bpy lacks a system library ({text.splitlines()[-1]}).\n"
                f"On Debian or Ubuntu, run: sudo {' '.join(install)}"
            )
        print("Installing the system libraries that bpy needs", flush=True)
        _do("update the list of system packages", "apt-get", "update")
        _do("install system libraries", "env", "DEBIAN_FRONTEND=noninteractive", *install)
        loads, text = _output(python, "-c", "import bpy")
    if not loads:
        sys.exit(f"{text}\n\nbpy is installed but does not load: see the messages above.")


def prepare(versions: Sequence[str] = (), *, tools: bool = False) -> dict[str, Path]:
    """Return a Python with bpy and this checkout for each version, or for the default version.

    `tools` adds what the tests and checks need. Exits with a plain message on failure.
    """
    bases = dict([_choose([bpy]) for bpy in versions] or [_choose(list(PYTHON_FOR_BPY))])
    with ThreadPoolExecutor() as pool:
        created = {bpy: pool.submit(_create, bpy, base, tools=tools) for bpy, base in bases.items()}
    pythons = {bpy: future.result() for bpy, future in created.items()}
    for python in pythons.values():  # in turn: each writes to the checkout, and may call apt
        _install(python, "--no-deps", "-e", ROOT, contents=(ROOT / "pyproject.toml").read_bytes())
        _check_bpy(python)
    return pythons


def parse_and_enter(parser: argparse.ArgumentParser, *, tools: bool = False) -> argparse.Namespace:
    """Parse a script's arguments. Unless they hold `--here`, rerun it in an environment."""
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--bpy", choices=sorted(PYTHON_FOR_BPY), help="the version of bpy to use")
    choice.add_argument("--here", action="store_true", help="use this Python and install nothing")
    arguments = parser.parse_args()
    if arguments.here or os.environ.pop("SPOLIA_ENTERED", None):
        return arguments
    (python,) = prepare([arguments.bpy] if arguments.bpy else [], tools=tools).values()
    sys.exit(subprocess.call([str(python), *sys.argv], env={**os.environ, "SPOLIA_ENTERED": "1"}))
