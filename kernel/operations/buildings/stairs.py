"""A straight flight of stairs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...geometry.plane import Z
from ...geometry.rotation import build_z_rotation
from ...patches.patch import Patch, Tag
from ...patches.stitch import stitch
from ...rules.formulas import Values
from ...rules.parameter import Parameter
from ...rules.run import Run
from ..handles import Handle, Site
from ..operation import operation

MOST_STEPS = 1000


def _find_handles(values: Mapping[str, Any], site: Site) -> list[Handle]:
    """Put a handle at the middle of the top tread, which rises by every step's rise."""
    middle = np.array((values["width"] / 2, values["run"] * (values["steps"] - 0.5), 0))
    below_the_top = values["at"] + middle @ build_z_rotation(values["angle"])
    return [Handle("rise", values["rise"], below_the_top, Z * values["steps"])]


@operation(
    "Build",
    [],
    Parameter("steps", "int", 5, 1, MOST_STEPS, description="Number of steps"),
    Parameter("width", "float", 1.0, 0, unit="length", description="From side to side"),
    Parameter("rise", "float", 0.18, 0, unit="length", description="The height of each step"),
    Parameter("run", "float", 0.3, 0, unit="length", description="The depth of each step"),
    Parameter("at", "vector", (0, 0, 0), unit="length", description="The left foot of step 1"),
    Parameter("angle", "float", 0.0, -360, 360, "angle", "Turn about Z; at 0 they climb along Y"),
    handles=_find_handles,
)
def stairs(run: Run) -> None:
    """Make a solid flight of stairs."""
    run.require(
        lambda values: min(values[name][0] for name in ("width", "rise", "run")) > 0,
        "the width, the rise and the run must be more than 0",
    )
    steps, patch = run.parameters["steps"], Patch()
    # Around the profile: each corner's label, its place in steps, and the face that starts at it.
    profile = []
    for k in range(1, steps + 1):
        profile.append((f"foot-{k}", (k - 1, k - 1), f"riser-{k}"))
        profile.append((f"nose-{k}", (k - 1, k), f"tread-{k}"))
    profile += [("head", (steps, steps), "back"), ("heel", (steps, 0), "bottom")]
    corners, places, faces = zip(*profile, strict=True)
    left, right = ([patch.add_vertex(f"{side}-{c}") for c in corners] for side in ("left", "right"))
    for a, label in enumerate(faces):
        b = (a + 1) % len(faces)
        patch.add_face(Tag(label), (left[a], right[a], right[b], left[b]))
    patch.add_face(Tag("left"), left)
    patch.add_face(Tag("right"), right[::-1])
    grid = np.array([(side, *place) for side in (0, 1) for place in places], float)

    def positions(values: Values) -> Floats:
        sizes = np.concatenate([values[name] for name in ("width", "run", "rise")])
        return values["at"] + (grid * sizes) @ build_z_rotation(values["angle"][0])

    stitch(run, patch, positions)
