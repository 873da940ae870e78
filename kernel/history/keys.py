"""Numbers that tell which corners of two results are the same, for data that the history lacks.

A key is a digest of how a dart came to be. It never resolves a reference: it serves data on every
face at once, such as UV maps, for which a name each would cost too much.
"""

from __future__ import annotations

from hashlib import blake2b

import numpy as np

from ..arrays import Indices
from ..gmap.gmap import GMap
from ..gmap.orbits import FACE, closure, partition
from ..naming.timeline import Timeline
from ..rules.application import Application, RuleApplication

LEVELS = 4
EXACT, CAPLESS, COPYLESS, FAMILY = range(LEVELS)
"""A key holds all of a dart's past; or all but caps; but copies; but caps and splits."""

_IS_SEEN_THROUGH = {
    "": (0, 0, 0, 0),
    "cap": (0, 1, 0, 1),
    "copy": (0, 0, 1, 0),
    "piece": (0, 0, 0, 1),
}


def corner_keys(timeline: Timeline, darts: Indices) -> Indices:
    """Return (LEVELS, n, 2) uint64: at each level, the keys of the two ends of each dart's side."""
    gmap = timeline.gmap
    keys = np.zeros((gmap.size + 1, LEVELS), np.uint64)
    for application in timeline.applications:
        made, parents, labels, label_of, places = application.descent()
        prefix = f"{application.step}.{application.part}."
        salts = np.array([_digest(prefix + label) for label, _ in labels], np.uint64)
        roles = [role or ("copy" if _copies(application) else "") for _, role in labels]
        through = np.array([_IS_SEEN_THROUGH[role] for role in roles], bool).reshape(-1, LEVELS)
        own = mixed(salts[label_of] + np.asarray(places).astype(np.uint64))
        inherited = keys[parents]
        if not isinstance(application, RuleApplication):
            is_piece = through[label_of, FAMILY] & ~through[label_of, CAPLESS] & (parents >= 0)
            inherited[is_piece, FAMILY] = _face_keys(gmap, application, keys, parents[is_piece])
        keys[made] = np.where(through[label_of], inherited, mixed(inherited ^ own[:, None]))
    return keys[np.column_stack((darts, gmap.walk(darts, 0)))].transpose(2, 0, 1)


def _face_keys(gmap: GMap, application: Application, keys: Indices, darts: Indices) -> Indices:
    """Return one FAMILY key for each dart's old face, so that all its pieces have one in common."""
    if not len(darts):
        return np.empty(0, np.uint64)
    whole = closure(gmap, FACE, darts, application.before)
    labels = partition(gmap, FACE, whole, application.before).labels
    least = np.full(labels.max() + 1, np.iinfo(np.uint64).max, np.uint64)
    np.minimum.at(least, labels, keys[whole, FAMILY])
    return least[labels[whole.searchsorted(darts)]]


def _copies(application: Application) -> bool:
    if not isinstance(application, RuleApplication):
        return False
    form = application.form
    return bool(form.left) and len(form.created) == 1 and not (form.relinks or form.deleted)


def _digest(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(), digest_size=8).digest(), "little")


def mixed(keys: Indices) -> Indices:
    keys = (keys ^ keys >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15)
    return (keys ^ keys >> np.uint64(29)) * np.uint64(0xD6E8FEB86659FD93)
