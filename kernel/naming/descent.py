"""Handing data down from each dart to the darts that are made from it.

This serves data on every face at once, for which a lineage each would cost too much: corner keys
and provenance. A replay does none of it. The walk is made only when such data is asked for.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..base.arrays import Indices, Mask
from ..rules.application import Application, Descent
from .timeline import Timeline

_SPARE_DARTS = 1024


class Inheritance:
    """A row of data for each dart of a map, which a walk through its applications fills in."""

    def __init__(self, timeline: Timeline, dtype: np.dtype, known: Inheritance | None = None):
        """Start with rows of zeros, or where the timeline parts from the one that `known` walked.

        What `known` did after that point is rolled back. Its own rows keep their values.
        """
        size, applications = timeline.gmap.size, timeline.applications
        log = known._log if known else []
        shared = min(len(log), len(applications))
        shared = next((i for i in range(shared) if log[i][0] is not applications[i]), shared)
        self._log: list[tuple[Application, Indices, Indices]] = log[:shared]
        """Each application walked, the older darts whose rows it replaced, and those rows."""
        if known and shared == len(log) and known._can_grow(size, applications[shared:]):
            room, known._room = known._room, known._room[:0]
        else:
            room = np.zeros(size + size // 16 + _SPARE_DARTS, dtype)
            count = applications[shared - 1].after.darts if shared else 0
            if known:
                room[:count] = known.rows[:count]
            for _, darts, replaced in reversed(log[shared:]):
                room[darts[darts < count]] = replaced[darts < count]
        self._room: Indices = room
        """The larger array that `rows` is the start of, until a later walk takes it to grow in."""
        self.rows: Indices = room[: size + 1]
        """By dart. The last row stays zero: a dart with the parent -1 inherits that."""

    def _can_grow(self, size: int, later: Sequence[Application]) -> bool:
        """Whether the rows of later applications fit, and replace no row that is there."""
        return size < len(self._room) and all(
            (each.trace_descent().darts >= later[0].before.darts).all() for each in later
        )

    def walk(self, timeline: Timeline, end: int) -> Iterator[tuple[Application, Descent]]:
        """Yield each application before the time `end` that is not yet walked, with its descent.

        The caller then sets the rows of the descent's darts. Only those can be rolled back.
        """
        for application in timeline.applications[len(self._log) : end]:
            descent = application.trace_descent()
            reused = descent.darts[descent.darts < application.before.darts]
            self._log.append((application, reused, self.rows[reused]))
            yield application, descent


def mark_pieces(descent: Descent) -> Mask:
    """Return which darts of a descent lie in a piece of their parent's face."""
    return np.array([role == "piece" for _, role in descent.labels], bool)[descent.label_of]
