"""Numbers that tell which corners of two results are the same, for data that the history lacks.

A key is a digest of how a dart came to be. It never resolves a reference: it serves data on every
face at once, such as UV maps, for which a name each would cost too much.
"""

from __future__ import annotations

from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from ..base.arrays import Indices, among, distinct
from ..gmap.gmap import GMap
from ..gmap.orbits import FACE, closure, partition
from ..rules.application import Application
from ..rules.rule_application import RuleApplication
from .timeline import Timeline

LEVELS = 4
EXACT, CAPLESS, COPYLESS, FAMILY = range(LEVELS)
"""A key holds all of a dart's past; or all but caps; but copies; but caps and splits."""

_SPARE_DARTS = 1024
_AT_ONCE = 1 << 16
"""So many keys stay in the processor's cache."""

_IS_SEEN_THROUGH = {
    "": (0, 0, 0, 0),
    "cap": (0, 1, 0, 1),
    "copy": (0, 0, 1, 0),
    "piece": (0, 0, 0, 1),
}


class _Entry(NamedTuple):
    """An application, with the keys that it replaced on darts from before it."""

    application: Application
    darts: Indices
    replaced: Indices


class CornerKeys(NamedTuple):
    """The keys of a result's corners. They are kept by dart, and gathered only when asked for."""

    table: Indices
    """(darts, LEVELS) uint64."""
    tails: Indices
    heads: Indices
    """The rows of the two ends of each corner's side."""
    log: tuple[_Entry, ...] = ()
    room: list[Indices] | None = None
    """The larger array that `table` is the start of, until later keys take it to grow in."""

    @classmethod
    def given(cls, keys: Indices) -> CornerKeys:
        """The opposite of `of`."""
        tails = 2 * np.arange(keys.shape[1])
        table = np.ascontiguousarray(keys.transpose(1, 2, 0)).reshape(-1, LEVELS)
        return cls(table, tails, tails + 1)

    def of(self, corners: Indices | slice = slice(None)) -> Indices:
        """Return (LEVELS, n, 2) uint64: at each level, the keys of the two ends of each side."""
        rows = np.column_stack((self.tails[corners], self.heads[corners]))
        return self.table.take(rows, axis=0).transpose(2, 0, 1)

    def places_in(self, old: CornerKeys) -> Indices:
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

    def sharing(self, keys: Indices) -> Indices:
        """Return the corners that have one of these keys, which are laid out as `of` gives them."""
        is_found = np.zeros(len(self.table), bool)
        if keys.size:
            wanted, everything = distinct(keys.ravel()), self.table.ravel()
            sieve = np.zeros(1 << 16, bool)
            sieve[wanted.astype(np.uint16)] = True
            for start in range(0, len(everything), _AT_ONCE):
                part = everything[start : start + _AT_ONCE]
                likely = np.flatnonzero(sieve.take((part & np.uint64(0xFFFF)).view(np.int64)))
                if len(likely):
                    is_found[(start + likely[among(part[likely], wanted)]) // LEVELS] = True
        return np.flatnonzero(is_found.take(self.tails) | is_found.take(self.heads))


def trace_corner_keys(
    timeline: Timeline, darts: Indices, known: CornerKeys | None = None
) -> CornerKeys:
    """Return the keys of the darts' sides. The applications shared with `known` are not redone."""
    gmap, applications = timeline.gmap, timeline.applications
    log = list(known.log) if known else []
    shared = min(len(log), len(applications))
    shared = next((i for i in range(shared) if log[i].application is not applications[i]), shared)
    count = applications[shared - 1].after.darts if shared else 0
    if known and known.room and shared == len(log) and _only_adds(timeline, shared, known.room[0]):
        room = known.room.pop()
    else:
        room = np.zeros((gmap.size + gmap.size // 16 + _SPARE_DARTS, LEVELS), np.uint64)
        if known:
            room[:count] = known.table[:count]
        for _, changed, replaced in reversed(log[shared:]):
            room[changed[changed < count]] = replaced[changed < count]
    keys = room[: gmap.size + 1]  # The last row stays zero, for darts that have no parent.
    log[shared:] = [_hand_down(gmap, each, keys) for each in applications[shared:]]
    return CornerKeys(keys, darts, gmap.walk(darts, 0), tuple(log), [room])


def _only_adds(timeline: Timeline, start: int, room: Indices) -> bool:
    """Whether the keys of the applications from `start` on fit, and replace no earlier key."""
    later = timeline.applications[start:]
    return timeline.gmap.size < len(room) and all(
        (each.trace_descent().darts >= later[0].before.darts).all() for each in later
    )


def _hand_down(gmap: GMap, application: Application, keys: Indices) -> _Entry:
    """Give their keys to the darts that an application put into new faces."""
    made, parents, labels, label_of, places = application.trace_descent()
    prefix = f"{application.step}.{application.part}."
    salts = np.array([_digest(prefix + label) for label, _ in labels], np.uint64)
    roles = [role or ("copy" if _is_copy(application) else "") for _, role in labels]
    through = np.array([_IS_SEEN_THROUGH[role] for role in roles], bool).reshape(-1, LEVELS)
    own = mixed(salts[label_of] + np.asarray(places).astype(np.uint64))
    inherited = keys.take(parents, axis=0)
    if not isinstance(application, RuleApplication):
        is_piece = through[label_of, FAMILY] & ~through[label_of, CAPLESS] & (parents >= 0)
        inherited[is_piece, FAMILY] = _compute_face_keys(gmap, application, keys, parents[is_piece])
    reused = made[made < application.before.darts]
    entry = _Entry(application, reused, keys[reused])
    fresh = mixed(inherited ^ own[:, None])
    keys[made] = np.where(through[label_of], inherited, fresh) if through.any() else fresh
    return entry


def _compute_face_keys(
    gmap: GMap, application: Application, keys: Indices, darts: Indices
) -> Indices:
    """Return one FAMILY key for each dart's old face, so that all its pieces have one in common."""
    if not len(darts):
        return np.empty(0, np.uint64)
    whole = closure(gmap, FACE, darts, application.before)
    labels = partition(gmap, FACE, whole, application.before).labels
    least = np.full(labels.max() + 1, np.iinfo(np.uint64).max, np.uint64)
    np.minimum.at(least, labels, keys[whole, FAMILY])
    return least[labels[whole.searchsorted(darts)]]


def _is_copy(application: Application) -> bool:
    if not isinstance(application, RuleApplication):
        return False
    form = application.form
    return bool(form.left) and len(form.created) == 1 and not (form.relinks or form.deleted)


def _digest(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(), digest_size=8).digest(), "little")


def mixed(keys: Indices) -> Indices:
    keys = (keys ^ keys >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15)
    return (keys ^ keys >> np.uint64(29)) * np.uint64(0xD6E8FEB86659FD93)
