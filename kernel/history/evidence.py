"""How well each face is known, and from which period it is."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..arrays import Indices
from .dates import CERTAINTIES, Annotation
from .provenance import Provenance


def certainty_ranks(traced: Provenance, annotations: Mapping[int, Annotation]) -> Indices:
    """Return for each face 1 + its place in CERTAINTIES, or 0 where none is stated.

    A face is no more certain than what it stands on. What is not stated stays so, unless it stands
    on a conjecture.
    """
    ranks = {word: rank for rank, word in enumerate(("", *CERTAINTIES))}
    own = [0, *(ranks[annotations[step].certainty] for step in traced.makers[1:].tolist())]
    least = list(own)
    for surface, support in enumerate(traced.supports.tolist()):
        least[surface] = max(least[surface], least[support])
    worst = np.array(least, np.int32)
    return np.where((np.array(own) > 0) | (worst == len(CERTAINTIES)), worst, 0)[traced.surfaces]
