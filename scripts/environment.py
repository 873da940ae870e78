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
# Each bpy is built for one Python. The first that this machine can run is the default.
PYTHON_FOR_BPY = {"4.5": "3.11", "5.3": "3.13", "4.2": "3.11"}
# What bpy links to on Linux, by Debian's names. A server often lacks them.
SYSTEM_LIBRARIES = (
    "libegl1 libgl1 libice6 libsm6 libx11-6 libxext6 libxfixes3 libxi6 libxkbcommon0 "
    "libxrender1 libxt6"
).split()


def _output(*command: str | Path) -> tuple[bool, str]:
    """Return whether a command succeeds, and what it prints."""
    try:
        done = subprocess.run(
            [str(word) for word in command],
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


def _choose(wanted: Sequence[str]) -> tuple[str, list[str]]:
    """Return the first of these versions of bpy that has its Python here, and that Python."""
    for bpy in wanted:
        command = find_python(PYTHON_FOR_BPY[bpy])
        if command:
            return bpy, command
    pythons = " or ".join(sorted({PYTHON_FOR_BPY[bpy] for bpy in wanted}))
    sys.exit(
        f"Blender's Python module, bpy, needs a 64-bit Python {pythons}, and none was found. "
        "Install one (from python.org, or with pyenv or uv) and run this command again."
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


def _create(bpy: str, base: list[str], tools: bool) -> Path:
    folder = ROOT / f".venv-bpy{bpy}"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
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


def prepare(versions: Sequence[str] = (), tools: bool = False) -> dict[str, Path]:
    """Return a Python with bpy and this checkout for each version, or for the default version.

    `tools` adds what the tests and checks need. Exits with a plain message on failure.
    """
    bases = dict([_choose([bpy]) for bpy in versions] or [_choose(list(PYTHON_FOR_BPY))])
    with ThreadPoolExecutor() as pool:
        created = {bpy: pool.submit(_create, bpy, base, tools) for bpy, base in bases.items()}
    pythons = {bpy: future.result() for bpy, future in created.items()}
    for python in pythons.values():  # in turn: each writes to the checkout, and may call apt
        _install(python, "--no-deps", "-e", ROOT, contents=(ROOT / "pyproject.toml").read_bytes())
        _check_bpy(python)
    return pythons


def parse_and_enter(parser: argparse.ArgumentParser, tools: bool = False) -> argparse.Namespace:
    """Parse a script's arguments. Unless they hold `--here`, rerun it in an environment."""
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--bpy", choices=sorted(PYTHON_FOR_BPY), help="the version of bpy to use")
    choice.add_argument("--here", action="store_true", help="use this Python and install nothing")
    arguments = parser.parse_args()
    if arguments.here or os.environ.pop("SPOLIA_ENTERED", None):
        return arguments
    (python,) = prepare([arguments.bpy] if arguments.bpy else [], tools).values()
    sys.exit(subprocess.call([str(python), *sys.argv], env={**os.environ, "SPOLIA_ENTERED": "1"}))
