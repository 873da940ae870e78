"""The warning of operations that put a vertex at the mean of a face."""

from __future__ import annotations

from ...base.arrays import Indices
from ...geometry.soundness import find_folded
from ...gmap.faces import MapFaces
from ...rules.run import Run


def warn_of_folds(run: Run, darts: Indices) -> None:
    """Warn if pieces around the mean of a visible face's vertices would overlap or have no area.

    `darts` are the sorted darts of whole faces. The count of such faces is recorded as a decision.
    """
    gmap = run.gmap
    # A triangle cannot be concave.
    darts = darts[(gmap.walk(darts, 3) == darts) & (gmap.walk(darts, 0, 1, 0, 1, 0, 1) != darts)]
    if not len(darts):
        return
    faces = MapFaces(gmap, darts)
    if count := run.decide(lambda _: int(find_folded(faces, faces.read_corners()).sum())):
        which = "a concave face folds" if count == 1 else f"{count} concave faces fold"
        run.warnings.append(f"{which} around the mean of the vertices; cut into convex faces first")
