"""Getting jerboapy, which only the benchmark uses, into a folder of its own."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

JERBOAPY = "0.5.396"


class Unavailable(Exception):
    """A peer cannot be had. The message says why."""


def jerboapy_folder(peers: Path, *, may_install: bool) -> Path:
    """Return the folder from which this Python can import jerboapy."""
    folder = peers.resolve() / f"jerboapy-{JERBOAPY}-{sys.implementation.cache_tag}"
    if not (folder / "jerboapy").is_dir():
        if not may_install:
            raise Unavailable(f"it is not in {peers}, and --here installs nothing")
        print(f"Installing jerboapy {JERBOAPY} into {folder}", file=sys.stderr)
        options = ["--no-deps", "--only-binary=:all:", "--upgrade", f"--target={folder}"]
        _python("pip cannot install it", "-m", "pip", "install", *options, f"jerboapy=={JERBOAPY}")
    probe = "import sys; sys.path.insert(0, sys.argv[1]); from jerboapy import Rule3D"
    _python("it does not load", "-c", probe, str(folder))
    return folder


def _python(failure: str, *arguments: str) -> None:
    done = subprocess.run([sys.executable, *arguments], capture_output=True, errors="replace")
    if done.returncode:
        said = [line for line in done.stderr.splitlines() if line and "[notice]" not in line]
        raise Unavailable(f"{failure} ({said[-1] if said else f'exit code {done.returncode}'})")
