"""Build the paper's example, edit two early steps, and leave a .blend and pictures."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from environment import ROOT, parse_and_enter


def demonstrate(folder: Path) -> int:
    import spolia
    from spolia.cli import main

    listing = ROOT / "examples" / "listing1.txt"
    folder.mkdir(parents=True, exist_ok=True)
    print("The paper's Listing 1 has one blue triangle.")
    status = main(["build", str(listing), "-o", str(folder / "before.png")])

    print("Split an edge after step 1 and mute step 3: the later steps follow, and color two.")
    model = spolia.load(listing)
    model.cursor = 1
    model.add("insert", model.edge_at((1, 0.5, 0)))
    model.cursor = None
    model.mute(3)
    edited = folder / "after.json"
    model.save(edited)
    outputs = ["-o", str(folder / "after.blend"), "-o", str(folder / "after.png")]
    return main(["build", str(edited), *outputs]) or status


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", dest="folder", type=Path, default=ROOT / "out", help="default: out/")
    sys.exit(demonstrate(parse_and_enter(parser).folder))
