"""Run ruff on all the code, and mypy on the package and the scripts."""

from __future__ import annotations

import argparse
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from environment import ROOT, parse_and_enter


def _passes(*command: str, folder: Path = ROOT) -> bool:
    print("==", *command[:2], flush=True)
    return subprocess.call([sys.executable, "-m", *command], cwd=folder) == 0


def _types_pass() -> bool:
    from build_zip import shipped_files

    # mypy names a package after its folder, so it gets a copy in a folder with the right name.
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for path in shipped_files():
            copy = folder / "spolia" / path.relative_to(ROOT)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, copy)
        # Within the checkout, the scripts would count as modules of the package.
        scripts = [Path(shutil.copy(path, folder)).name for path in ROOT.glob("scripts/*.py")]
        scripts.append(
            Path(shutil.copytree(ROOT / "scripts/benchmarks", folder / "benchmarks")).name
        )
        settings = [f"--config-file={ROOT / 'pyproject.toml'}"]
        return _passes("mypy", "spolia", *scripts, *settings, folder=folder)


if __name__ == "__main__":
    parse_and_enter(argparse.ArgumentParser(description=__doc__), tools=True)
    passed = [_passes("ruff", "check"), _passes("ruff", "format", "--check"), _types_pass()]
    sys.exit(0 if all(passed) else 1)
