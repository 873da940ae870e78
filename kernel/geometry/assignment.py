"""Pairing the sides of two loops."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Indices, dot, length, unit


def least_twist(many: Floats, few: Floats) -> list[int]:
    """Return, for each side of the smaller loop in order, the side of the larger that suits it."""

    def features(corners: Floats) -> Floats:
        spokes = corners - corners.mean(axis=0)
        spokes = spokes / length(spokes).mean()
        ahead = np.roll(spokes, -1, axis=0)
        return np.hstack(((spokes + ahead) / 2, unit(ahead - spokes)))

    apart = features(few)[:, None] - features(many)
    # Rounding keeps a tie between symmetric choices from being settled by noise.
    costs, count = dot(apart, apart)[..., 0].round(9), len(many)
    skips = np.arange(count - len(few) + 1)

    def totals(starts: Indices) -> list[Floats]:
        """For each side of `few`, the least cost so far by start and by the sides skipped."""
        rows = [np.where(skips == 0, costs[0, starts, None], np.inf)]
        for k in range(1, len(few)):
            own = costs[k, (starts[:, None] + k + skips) % count]
            rows = [*(rows if len(starts) == 1 else ()), np.minimum.accumulate(rows[-1], 1) + own]
        return rows

    start = int(totals(np.arange(count))[-1].min(axis=1).round(7).argmin())
    chosen, skipped = [], len(skips) - 1
    for k, row in reversed(list(enumerate(totals(np.array([start]))))):
        skipped = int(row[0, : skipped + 1].argmin())
        chosen.append((start + k + skipped) % count)
    return chosen[::-1]
