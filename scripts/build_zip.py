"""Build the extension's zip, for Blender's "Install from Disk". Needs only Python 3.11 or later."""

from __future__ import annotations

import argparse
import os
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def _read_toml(name: str) -> dict:
    try:
        import tomllib
    except ImportError:
        sys.exit("Building the zip needs Python 3.11 or later.")
    return tomllib.loads((ROOT / name).read_text("utf-8"))


def shipped_files() -> list[Path]:
    """Return the files of the wheel, as pyproject.toml chooses them, and the extension's own."""
    settings = _read_toml("pyproject.toml")["tool"]["setuptools"]
    patterns = ["*.py", "blender_manifest.toml", "LICENSE", *settings["package-data"]["spolia"]]
    unwanted = [".*", *settings["exclude-package-data"]["spolia"]]
    found = {path for pattern in patterns for path in ROOT.glob(pattern) if path.is_file()}
    return sorted(path for path in found if not any(map(path.match, unwanted)))


def build_zip(folder: Path) -> Path:
    manifest = _read_toml("blender_manifest.toml")
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{manifest['id']}-{manifest['version']}.zip"
    draft = target.with_suffix(".part")
    with zipfile.ZipFile(draft, "w") as archive:
        for path in shipped_files():
            entry = zipfile.ZipInfo(path.relative_to(ROOT).as_posix())  # undated, so reproducible
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    os.replace(draft, target)
    return target


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "-o", dest="folder", type=Path, default=ROOT / "dist", help="default: dist/"
    )
    print(build_zip(parser.parse_args().folder))
