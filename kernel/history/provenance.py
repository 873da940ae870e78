"""Which step made each face, and what that face stands on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Indices
from ..naming.timeline import Timeline


class Provenance(NamedTuple):
    """A forest of surfaces. Number 0 is the ground, and each other comes after its support."""

    makers: Indices
    """The step that made each surface."""
    supports: Indices
    """The surface that each grew from."""
    surfaces: Indices
    """The surface of each face. The pieces of a face belong to its surface."""


def provenance(timeline: Timeline, faces: Indices) -> Provenance:
    """Trace the faces of these darts."""
    surfaces = np.zeros(timeline.gmap.size + 1, np.int32)
    makers, supports = [0], [0]
    for application in timeline.applications:
        darts, parents, labels, label_of = application.descent()[:4]
        inherited = surfaces[parents]
        is_new = np.array([role != "piece" for _, role in labels], bool)[label_of]
        beneath, numbers = np.unique(inherited[is_new], return_inverse=True)
        inherited[is_new] = len(makers) + numbers
        surfaces[darts] = inherited
        makers += [application.step] * len(beneath)
        supports += beneath.tolist()
    return Provenance(np.array(makers), np.array(supports), surfaces[faces])
