"""How well each face is known, and from which period it is."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..base.arrays import Indices
from ..naming.provenance import Provenance
from .dates import CERTAINTIES, Annotation


def rank_certainties(traced: Provenance, annotations: Mapping[int, Annotation]) -> Indices:
    """Return for each face 1 + its place in CERTAINTIES, or 0 where none is stated.

    A face is no more certain than what it stands on, or than a step that moved it. What is not
    stated stays so, unless it rests on a conjecture.
    """
    ranks = {word: rank for rank, word in enumerate(("", *CERTAINTIES))}
    own, least = (
        [0, *(ranks[annotations[step].certainty] for step in steps[1:].tolist())]
        for steps in (traced.makers, traced.shapers)
    )
    for surface, support in enumerate(traced.supports.tolist()):
        least[surface] = max(least[surface], least[support])
    worst = np.array(least, np.int32)
    return np.where((np.array(own) > 0) | (worst == len(CERTAINTIES)), worst, 0)[traced.surfaces]
