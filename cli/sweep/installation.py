"""What tells this copy of Spolia from one that might build a row differently."""

from __future__ import annotations

import hashlib
import tomllib
from contextlib import suppress
from pathlib import Path

from ...kernel.version import VERSION

_ROOT = Path(__file__).parents[2]


def _read_version_numbers() -> list[str]:
    """Return the version numbers that this copy bears. A sound one has just one."""
    numbers = [VERSION]
    for name in ("pyproject.toml", "blender_manifest.toml"):
        with suppress(OSError, ValueError, KeyError):  # A wheel has neither file.
            table = tomllib.loads((_ROOT / name).read_text("utf-8"))
            numbers.append(table.get("project", table)["version"])
    return list(dict.fromkeys(numbers))


def _digest_code() -> str:
    """Return a digest that is the same for a checkout, a wheel and a zip, on every system."""
    patterns = ("kernel/**/[!.]*.py", "kernel/**/[!.]*.toml", "cli/**/[!.]*.py")
    paths = (path for pattern in patterns for path in _ROOT.glob(pattern))
    digest = hashlib.sha256()
    for path in sorted(paths, key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:8]


# Checkouts between two releases share a number, so the code counts too. It is read on import,
# because a worker that runs on through an update still has the old code.
FULL_VERSION = f"{'/'.join(_read_version_numbers())} (code {_digest_code()})"
