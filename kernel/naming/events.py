"""What a step did to tracked orbits, as resolution recorded it.

The tracker leaves a touch for each application that it follows orbits through: their darts after
it, and whether it lost them or went on to a cap. Events are read from those records. Counting the
orbits in them takes time, so that waits until an event is asked for.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import Indices, among
from ..gmap.orbits import Orbit, partition
from ..rules.application import Application
from ..rules.board import Event, derive_board
from ..rules.rule_application import RuleApplication
from .timeline import Timeline, is_large
from .tracker import Tracked


def list_touches(end: Tracked) -> tuple[Tracked, dict[int, list[Tracked]]]:
    """Return the answer that some orbits were followed from, and each step's touches since."""
    touches: dict[int, list[Tracked]] = {}
    while end.lineage is None and end.application:
        touches.setdefault(end.application.step, []).insert(0, end)
        end = end.parents[0]
    return end, touches


def find_orbits(timeline: Timeline, tracked: Tracked) -> tuple[Indices, Indices, int]:
    """Return all the darts of tracked orbits, each dart's orbit from 0 on, and their number."""
    orbit, darts, time = tracked.orbit, tracked.darts, tracked.time
    if not len(darts):
        return darts, darts, 0
    darts = timeline.close(orbit, darts, time) if is_large(orbit) else darts
    labels, firsts = partition(timeline.gmap, orbit, darts, timeline.mark(time))
    return darts, labels, len(firsts)


def find_heirs(touches: list[Tracked], darts: Indices) -> Indices:
    """Return the given darts from before these touches, and all that may succeed them.

    This tells which of the recorded orbits comes from which. It may hold more than was tracked.
    """
    for touch in touches:
        assert touch.application is not None
        heirs = touch.application.find_successors(touch.orbit, darts, caps=True, floors=True)
        darts = np.union1d(darts, heirs)
    return darts


def read_event(timeline: Timeline, touches: list[Tracked], heirs: list[Indices]) -> Event:
    """Return what the touches of one step did. CREATION means that a cap took over.

    `heirs` holds those of each orbit, or group of orbits, from before. Where the orbits become
    fewer, that is a DELETION if one of these has no heir left, and else a MERGE.
    """
    before, _, had = find_orbits(timeline, touches[0].parents[0])
    after, _, has = find_orbits(timeline, touches[-1])
    if not has or (has < had and not all(among(each, after).any() for each in heirs)):
        return Event.DELETION
    if any(touch.is_capped for touch in touches):
        return Event.CREATION
    if has != had:
        return Event.SPLIT if has > had else Event.MERGE
    is_kept = all(_keeps(touch.application, touch.orbit, before) for touch in touches)
    return Event.NOMODIF if is_kept else Event.MODIFICATION


def _keeps(application: Application | None, orbit: Orbit, darts: Indices) -> bool:
    """Whether the board says that an application leaves the orbits of these sorted darts alone."""
    if not isinstance(application, RuleApplication):
        return not orbit
    matched = (n for n in application.form.left if among(application.darts(n), darts).any())
    return all(find_plain_event(application, orbit, node) is Event.NOMODIF for node in matched)


def find_plain_event(application: Application, orbit: Orbit, node: str | None) -> Event:
    """Return MODIFICATION or NOMODIF, for an orbit at a node that neither splits nor merges."""
    if isinstance(application, RuleApplication) and node is not None:
        entry = derive_board(application.rule, orbit).entry(node)
        if entry is not None and entry.event is Event.NOMODIF:
            return Event.NOMODIF
    return Event.MODIFICATION if orbit else Event.NOMODIF
