"""Record what is new in the public surface, and store the fixtures that are missing.

What is already recorded or stored has been released, and is not overwritten without a flag.
"""

from __future__ import annotations

import argparse
import sys
from importlib import import_module, util
from types import ModuleType

from environment import ROOT, parse_and_enter


def _import_checkout() -> ModuleType:
    """Import this checkout as `spolia`, even where another copy is installed."""
    spec = util.spec_from_file_location("spolia", ROOT / "__init__.py")
    assert spec and spec.loader
    module = sys.modules["spolia"] = util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def record(*, accept: bool, force: bool) -> int:
    records, surface, storing = (
        import_module(f"promises.{name}") for name in ("records", "surface", "storing")
    )
    present = {name: describe() for name, describe in surface.WITHOUT_REGISTERING.items()}
    present["operators"] = surface.operators()
    present["mesh_properties"] = surface.mesh_properties()
    broken = [
        line for name, now in present.items() for line in records.broken(records.read(name), now)
    ]
    if broken:
        print("These promises are gone or changed:", *broken, sep="\n")
        if not (accept or force):
            print("Nothing was written. Put them back, or if no user is harmed, give --accept.")
            return 1
    written, kept = storing.store(overwrite=force)
    for name, now in present.items():
        records.write(name, now)
    print(f"Recorded {sum(map(len, present.values()))} promises. Stored {len(written)} fixtures.")
    if kept:
        print(f"Did not overwrite {kept} fixtures. Delete an unreleased one to have it made again.")
    return 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--accept", action="store_true", help="rewrite changed lines of the record")
    parser.add_argument(
        "--force",
        action="store_true",
        help="also remake this format version's fixtures; only before its release, on bpy 4.2",
    )
    arguments = parse_and_enter(parser, tools=True)
    spolia = _import_checkout()
    sys.path.insert(0, str(ROOT / "tests"))
    import_module("blender_fixtures")  # keeps the user's settings and rules out
    spolia.register()
    try:
        return record(accept=arguments.accept, force=arguments.force)
    finally:
        spolia.unregister()


if __name__ == "__main__":
    sys.exit(main())
