"""Where along a wall its openings go, and whether they fit."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Indices, union, unit
from ...geometry.tolerance import CUT_SNAP, PARALLEL_COSINE, SAME_PLACE
from ...gmap.faces import MapFaces
from ...gmap.region import Region
from ...rules.formulas import Values
from ...rules.run import Run
from ..box_query import find_faces_near
from ..convex.cavities import find_cavities
from ..convex.surfaces import bind_extent

_NUMBERS = ("width", "height", "sill", "offset", "count")
_PIER = 0.1
"""What a suggested place leaves beside an opening, as a share of its width."""


class OpeningRow:
    """The openings of one step in one wall. Make it before anything is cut."""

    def __init__(self, run: Run, wall: Indices) -> None:
        gmap = run.gmap
        self.wall, self.extent = wall, bind_extent(run, wall)
        self._store = gmap.stores["position"]
        rim = wall[~Region(gmap, wall).inner & (gmap.orientation[wall] == 1)]
        self._rim = gmap.slots("position")[np.column_stack((rim, gmap.walk(rim, 0)))]
        self._solid = None
        if run.parameters["count"] > 1 and "spacing" not in run.parameters:
            solid = union([wall, find_cavities(run, wall, self.extent)])
            behind = find_faces_near(run, solid, lambda values: self.extent(values).bound_behind())
            self._solid = MapFaces(gmap, behind)
        self.spacing = 0.0
        self.trouble = run.decide(self._measure)
        """Why it does not fit, and the parameters to blame; empty if it fits."""

    def _measure(self, values: Values) -> tuple[str, ...]:
        wall = self.extent(values)
        width, height, sill, offset, count = (values[name][0] for name in _NUMBERS)
        length, top = (wall.high - wall.low)[:2]
        even = self._measure_free_length(values) / count
        self.spacing = float(values["spacing"][0] if "spacing" in values else even)
        if width >= length:
            return f"the opening is wider than its wall, which is {length:.6g} long", "width"
        if sill + height >= top:
            return f"the opening reaches the top of its wall, at {top:.6g}", "height", "sill"
        if count > 1 and self.spacing <= width:
            return "the openings of the row overlap", "count", "width"
        if 2 * abs(offset) + (count - 1) * self.spacing + width >= length:
            return "the opening reaches the end of its wall", "offset", "spacing", "count", "width"
        return ()

    def _measure_free_length(self, values: Values) -> float:
        """Return the length about the wall's middle that its far side has too."""
        wall, solid = self.extent(values), self._solid
        middle, half = (wall.low[0] + wall.high[0]) / 2, (wall.high[0] - wall.low[0]) / 2
        if solid is None:
            return float(2 * half)
        points = (solid.read_vertices() - wall.origin) @ wall.axes.T
        corners, slack = solid.spread(points), SAME_PLACE * half
        low, high = solid.measure_boxes(corners)
        is_far = (unit(solid.measure_areas(corners))[:, 2] < -PARALLEL_COSINE) & ~solid.is_hidden
        is_far &= (high[:, 2] < wall.low[2]) & (high[:, :2] > wall.low[:2] + slack).all(axis=1)
        is_far &= (low[:, :2] < wall.high[:2] - slack).all(axis=1)
        while is_far.any():
            nearest = is_far & (high[:, 2] >= high[is_far, 2].max() - slack)
            free = min(middle - low[nearest, 0].min(), high[nearest, 0].max() - middle, half)
            # Anything shorter is the back of a niche or a buttress.
            if free > half / 2:
                return float(2 * free)
            is_far &= ~nearest
        return float(2 * half)

    def suggest_offset(self, values: Values) -> str:
        """If the row lies across an edge of its wall, name the nearest offset that is clear."""
        wall = self.extent(values)
        width, height, sill, offset, count = (values[name][0] for name in _NUMBERS)
        ends = (self._store.array[self._rim] - wall.origin) @ wall.axes[:2].T
        ends -= ((wall.low[0] + wall.high[0]) / 2, wall.low[1] + sill)
        low, high, slack = ends.min(axis=1), ends.max(axis=1), CUT_SNAP * height
        is_level = (high[:, 1] > (-slack if sill else slack)) & (low[:, 1] < height + slack)
        posts = low[(low[:, 1] <= height / 2) & (high[:, 1] > height / 2), 0]
        left, right = low[is_level, 0] - width / 2, high[is_level, 0] + width / 2
        middles = (np.arange(count) - (count - 1) / 2) * self.spacing

        def is_clear(shift: float) -> bool:
            places = (middles + shift)[:, None]
            is_inside = (posts < places).sum(axis=1) % 2 == 1
            return bool(is_inside.all() and not ((left <= places) & (places <= right)).any())

        if is_clear(offset):
            return ""
        shifts = np.append(left - _PIER * width - middles[-1], right + _PIER * width - middles[0])
        rounded = {float(f"{each:.3g}") for each in shifts}
        shown = sorted(rounded, key=lambda each: (abs(each - offset), each))
        return next((f"; there is room at offset={each:g}" for each in shown if is_clear(each)), "")
