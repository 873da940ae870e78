"""An example as the user gives it, and the ways in which it folds."""

from __future__ import annotations

from collections.abc import Iterator
from copy import deepcopy
from operator import index
from typing import Any

import numpy as np

from ..base.arrays import Indices, length
from ..base.errors import SpoliaError
from ..geometry.proximity import tolerance_of
from ..gmap.orbits import COMPONENT, Orbit
from ..model import Model
from ..rules.checker import BrokenCondition, check_rule
from ..rules.rule import Rule
from .dart_correspondence import Corners, pairings
from .fold import DoesNotFold, Fold
from .interpretation import Reading, read
from .joined_map import Joined
from .shape import Shape
from .shared_walls import with_walls_sewn


class Example:
    def __init__(self, before: Model, after: Model, corners: Any) -> None:
        given = {"before": before, "after": after}
        self._models = {title: (model, _solids(model, title)) for title, model in given.items()}
        self.before, self.after = (
            Shape(deepcopy(sewn._synced().timeline.gmap)) for _, sewn in self._models.values()
        )
        self._tolerance = tolerance_of(np.vstack((self.before.points, self.after.points)))
        picked = None if corners is None else self._corners(corners)
        self._pairings = pairings(self.before, self.after, self._tolerance, picked)
        self._joined: list[Joined] = []
        self.obstacles: dict[Orbit, tuple[float, str]] = {}
        """For each orbit type that does not fold, the share of its hook that changes, and why."""
        first = next(self.joinings(), None)
        if first is None:
            raise SpoliaError(
                "no part of the after can be paired with the before; "
                "lay them on each other, or give a pair of corners that they share"
            )
        if not first.changed.any():
            raise SpoliaError(
                "the after is the same as the before, so there is nothing to learn"
                if self.before.size == self.after.size
                else "the after only adds a part that is not joined to the before"
            )
        self.is_one_face = first.keeps_a_lone_border()

    def joinings(self) -> Iterator[Joined]:
        """Yield the example under each pairing, which is worked out when first needed."""
        yield from self._joined
        for pairs in self._pairings:
            self._joined.append(Joined(self.before, self.after, pairs, self._tolerance))
            yield self._joined[-1]

    def readings(self, orbit: Orbit, name: str, least_rows: int) -> Iterator[Reading]:
        for joined in self.joinings():
            for hook in joined.hooks(orbit):
                if len(hook) < least_rows:
                    continue
                try:
                    reading = read(_folded(joined, orbit, hook), name)
                    rule = reading.rule
                    check_rule(Rule(name, rule.left, rule.right, internal=True))
                except (DoesNotFold, BrokenCondition) as error:
                    self.obstacles.setdefault(orbit, (joined.changed[hook].mean(), str(error)))
                else:
                    yield reading

    def _corners(self, corners: Any) -> Corners:
        try:
            (face, vertex), (other_face, other_vertex) = corners
            face, vertex, other_face, other_vertex = map(
                index, (face, vertex, other_face, other_vertex)
            )
        except (TypeError, ValueError):
            raise SpoliaError(
                "corners must be ((face, vertex), (face, vertex)): indices in the before, "
                "then in the after"
            ) from None
        near = self.before.darts.searchsorted(self._corner("before", face, vertex))
        far = self.after.darts.searchsorted(self._corner("after", other_face, other_vertex))
        return int(near), np.array([far, self.after.alpha[1, far]])

    def _corner(self, title: str, face: int, vertex: int) -> int:
        model, sewn = self._models[title]
        shown, result = model.evaluate(), sewn.evaluate()
        if not 0 <= face < len(shown.faces) or vertex not in shown.faces[face]:
            raise SpoliaError(f"the {title} has no face {face} with a vertex {vertex}")
        if sewn is not model:
            picked = sewn.face_at(shown.positions[list(shown.faces[face])].mean(axis=0))
            (face,) = sewn.indices_of(picked, "face")
            gaps = length(result.positions[list(result.faces[face])] - shown.positions[vertex])
            vertex = result.faces[face][int(gaps.argmin())]
        surface = sewn._synced().surface()
        corner = surface.faces.starts[face] + surface.faces[face].index(vertex)
        return int(surface.corner_darts[corner])


def _folded(joined: Joined, orbit: Orbit, hook: Indices) -> Fold:
    """Fold, with two sheets that get joined first turned as they will face, as a step turns them.

    The rule is then the same however the example's sheets are wound.
    """
    fold = Fold(joined, orbit, hook)
    before, firsts = joined.before, [fold.left.families[node][0] for node in fold.left.hooks]
    pieces = set(before.orbits(COMPONENT).labels[firsts].tolist())
    if not (len(firsts) == len(pieces) == 2 and 0 in orbit and joined.turned.any()):
        return fold
    gmap = deepcopy(before.gmap)
    gmap.turn(before.darts[joined.turned])
    return Fold(Joined(Shape(gmap), joined.after, joined.pairs, joined.tolerance), orbit, hook)


def _solids(model: Model, title: str) -> Model:
    if not isinstance(model, Model):
        raise SpoliaError(f"the {title} must be a model, not {type(model).__name__}")
    result = model.evaluate()
    for step, report in result.steps.items():
        if report.status in ("failed", "lost"):
            name = model.step(step).title
            raise SpoliaError(f"in the {title}, {name} is {report.status}: {report.message}")
    if not len(result.faces):
        raise SpoliaError(f"the {title} has no face")
    return with_walls_sewn(model)
