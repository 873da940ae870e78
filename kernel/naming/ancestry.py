"""Corner keys: numbers that tell which corners of two results are the same.

A key is a digest of how a dart came to be. It never resolves a reference: it serves attributes that
the history lacks, such as UV maps. Keys are stored in .blend files, so none may change.
"""

from __future__ import annotations

from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from ..base.arrays import Indices, among, distinct
from ..gmap.gmap import GMap, Mark
from ..gmap.orbits import FACE, closure, partition
from ..rules.application import Application, Descent
from ..rules.rule_application import RuleApplication
from .descent import Inheritance, mark_pieces
from .timeline import Timeline

GRADES = 4
EXACT, CAPLESS, COPYLESS, FAMILY = range(GRADES)
"""A dart has four keys. EXACT digests all of its past. CAPLESS leaves out caps, so that a cap has
the keys of the face beneath. COPYLESS leaves out copies, and FAMILY both caps and splits."""

_KEYS = np.dtype((np.uint64, GRADES))
_AT_ONCE = 1 << 16
"""So many keys stay in the processor's cache."""

_IS_SEEN_THROUGH = {
    "": (0, 0, 0, 0),
    "cap": (0, 1, 0, 1),
    "copy": (0, 0, 1, 0),
    "piece": (0, 0, 0, 1),
}
"""By role, which of the four keys a new dart takes from its parent unchanged."""


class CornerKeys(NamedTuple):
    """The keys of a result's corners. They are kept by dart, and gathered only when asked for."""

    table: Indices
    """(darts, GRADES) uint64."""
    tails: Indices
    heads: Indices
    """For each corner, the rows of `table` at the start and at the end of its half-edge."""
    inheritance: Inheritance | None = None
    """The walk that made `table`, from which the next keys can go on."""

    @classmethod
    def from_array(cls, keys: Indices) -> CornerKeys:
        """Take (GRADES, n, 2) keys of n corners. No later keys can go on from these."""
        tails = 2 * np.arange(keys.shape[1])
        table = np.ascontiguousarray(keys.transpose(1, 2, 0)).reshape(-1, GRADES)
        return cls(table, tails, tails + 1)

    def gather(self, corners: Indices | slice = slice(None)) -> Indices:
        """Return (GRADES, n, 2) uint64: the keys at the two ends of each corner's half-edge."""
        rows = np.column_stack((self.tails[corners], self.heads[corners]))
        return self.table.take(rows, axis=0).transpose(2, 0, 1)

    def match_corners(self, old: CornerKeys) -> Indices:
        """Return for each corner the old one that has the same darts with the same keys, or -1."""
        places = np.full(max(len(old.table), len(self.table)), -1, np.int32)
        places[old.tails] = np.arange(len(old.tails), dtype=np.int32)
        places = places.take(self.tails)
        differs = old.heads.take(places) != self.heads
        if not np.may_share_memory(old.table, self.table):
            count, is_other = min(len(old.table), len(self.table)), np.ones(len(self.table), bool)
            # The four answers of a row are read as one number.
            is_other[:count] = (old.table[:count] != self.table[:count]).view(np.uint32)[:, 0]
            differs |= is_other.take(self.tails) | is_other.take(self.heads)
        places[differs] = -1
        return places

    def find_corners(self, keys: Indices) -> Indices:
        """Return the sorted corners that have any of these uint64 keys, of whatever shape."""
        is_found = np.zeros(len(self.table), bool)
        if keys.size:
            wanted, everything = distinct(keys.ravel()), self.table.ravel()
            sieve = np.zeros(1 << 16, bool)
            sieve[wanted.astype(np.uint16)] = True
            for start in range(0, len(everything), _AT_ONCE):
                part = everything[start : start + _AT_ONCE]
                likely = np.flatnonzero(sieve.take((part & np.uint64(0xFFFF)).view(np.int64)))
                if len(likely):
                    is_found[(start + likely[among(part[likely], wanted)]) // GRADES] = True
        return np.flatnonzero(is_found.take(self.tails) | is_found.take(self.heads))


def trace_corner_keys(timeline: Timeline, darts: Indices, known: CornerKeys | None) -> CornerKeys:
    """Return the keys of the half-edges that these darts of the present map start.

    The applications that the timeline shares with `known` are not walked again.
    """
    inheritance = Inheritance(timeline, _KEYS, known.inheritance if known else None)
    gmap, keys = timeline.gmap, inheritance.rows
    for application, descent in inheritance.walk(timeline, timeline.now):
        inherited = keys.take(descent.parents, axis=0)
        if not isinstance(application, RuleApplication):
            is_piece = mark_pieces(descent) & (descent.parents >= 0)
            parents = descent.parents[is_piece]
            inherited[is_piece, FAMILY] = _find_face_keys(gmap, application.before, keys, parents)
        keys[descent.darts] = _hand_down(inherited, application, descent)
    return CornerKeys(keys, darts, gmap.walk(darts, 0), inheritance)


def _hand_down(inherited: Indices, application: Application, descent: Descent) -> Indices:
    """Return the (n, GRADES) keys of a descent's darts, given those of their parents."""
    _, _, labels, label_of, places = descent
    prefix = f"{application.step}.{application.part}."
    salts = np.array([_digest(prefix + label) for label, _ in labels], np.uint64)
    roles = [role or ("copy" if _is_copy(application) else "") for _, role in labels]
    through = np.array([_IS_SEEN_THROUGH[role] for role in roles], bool).reshape(-1, GRADES)
    own = mix_keys(salts[label_of] + np.asarray(places).astype(np.uint64))
    fresh = mix_keys(inherited ^ own[:, None])
    return np.where(through[label_of], inherited, fresh) if through.any() else fresh


def _find_face_keys(gmap: GMap, when: Mark, keys: Indices, darts: Indices) -> Indices:
    """Return one FAMILY key for each dart's old face, so that all its pieces have one in common."""
    if not len(darts):
        return np.empty(0, np.uint64)
    whole = closure(gmap, FACE, darts, when)
    labels = partition(gmap, FACE, whole, when).labels
    least = np.full(labels.max() + 1, np.iinfo(np.uint64).max, np.uint64)
    np.minimum.at(least, labels, keys[whole, FAMILY])
    return least[labels[whole.searchsorted(darts)]]


def _is_copy(application: Application) -> bool:
    """Whether it is a rule that only adds a copy of what it matches."""
    if not isinstance(application, RuleApplication):
        return False
    form = application.form
    return bool(form.left) and len(form.created) == 1 and not (form.relinks or form.deleted)


def _digest(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(), digest_size=8).digest(), "little")


def mix_keys(keys: Indices) -> Indices:
    """Return a hash of each uint64. It is one to one, and keeps 0 as 0."""
    keys = (keys ^ keys >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15)
    return (keys ^ keys >> np.uint64(29)) * np.uint64(0xD6E8FEB86659FD93)
