"""Numbers that tell which corners of two results are the same, for data that the history lacks.

A key is a digest of how a dart came to be. It never resolves a reference: it serves data on every
face at once, such as UV maps, for which a name each would cost too much.
"""

from __future__ import annotations

from hashlib import blake2b

import numpy as np

from ..arrays import Indices
from ..naming.timeline import Timeline

EXACT, CAPLESS, FAMILY = range(3)
"""The levels of a key: all of a dart's past; without caps; and without caps and splits."""

_IS_SEEN_THROUGH = {"": (0, 0, 0), "cap": (0, 1, 1), "piece": (0, 0, 1)}


def corner_keys(timeline: Timeline, darts: Indices) -> Indices:
    """Return (3, n, 2) uint64: at each level, the keys of the two ends of each dart's side."""
    gmap = timeline.gmap
    keys = np.zeros((gmap.size + 1, 3), np.uint64)
    for application in timeline.applications:
        made, parents, labels, label_of, places = application.descent()
        prefix = f"{application.step}.{application.part}."
        salts = np.array([_digest(prefix + label) for label, _ in labels], np.uint64)
        through = np.array([_IS_SEEN_THROUGH[role] for _, role in labels], bool).reshape(-1, 3)
        own = _mixed(salts[label_of] + np.asarray(places).astype(np.uint64))
        inherited = keys[parents]
        keys[made] = np.where(through[label_of], inherited, _mixed(inherited ^ own[:, None]))
    return keys[np.column_stack((darts, gmap.walk(darts, 0)))].transpose(2, 0, 1)


def _digest(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(), digest_size=8).digest(), "little")


def _mixed(keys: Indices) -> Indices:
    keys = (keys ^ keys >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15)
    return (keys ^ keys >> np.uint64(29)) * np.uint64(0xD6E8FEB86659FD93)
