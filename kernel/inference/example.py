"""An example as the user gives it, and the ways in which it folds."""

from __future__ import annotations

from collections.abc import Iterator
from copy import deepcopy
from operator import index
from typing import Any

import numpy as np

from ..base.arrays import Indices, length
from ..base.errors import SpoliaError
from ..geometry.proximity import compute_tolerance
from ..gmap.orbits import COMPONENT, Orbit
from ..model import Model
from ..rules.checker import BrokenCondition, check_rule
from ..rules.rule import Rule
from .dart_correspondence import SharedCorner, find_pairings
from .fold import DoesNotFold, Fold
from .interpretation import Candidate, interpret
from .joined_map import JoinedMap
from .shape import Shape
from .shared_walls import sew_shared_walls


class Example:
    """A before and an after, with the pairings of their darts that have been tried so far.

    The models are left as they are. Raises SpoliaError if one has no face or a failed or lost step,
    if `corners` names no corner, if no darts can be paired, or if nothing changes.
    """

    def __init__(self, before: Model, after: Model, corners: Any) -> None:
        given = {"before": before, "after": after}
        self._models = {key: (model, _prepare_model(model, key)) for key, model in given.items()}
        self.before, self.after = (
            Shape(deepcopy(sewn._sync().timeline.gmap)) for _, sewn in self._models.values()
        )
        self._tolerance = compute_tolerance(np.vstack((self.before.points, self.after.points)))
        picked = None if corners is None else self._parse_corners(corners)
        self._pairings = find_pairings(self.before, self.after, self._tolerance, picked)
        self._joined: list[JoinedMap] = []
        self.obstacles: dict[Orbit, tuple[float, str]] = {}
        """For each orbit type that does not fold, the share of its hook that changes, and why."""
        first = next(self.find_joinings(), None)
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
        """Whether it looks like an operation on one face, although it is a whole component."""

    def find_joinings(self) -> Iterator[JoinedMap]:
        """Yield the example under each pairing, which is worked out when first needed."""
        yield from self._joined
        for pairs in self._pairings:
            self._joined.append(JoinedMap(self.before, self.after, pairs, self._tolerance))
            yield self._joined[-1]

    def find_candidates(self, orbit: Orbit, name: str, least_rows: int) -> Iterator[Candidate]:
        """Yield the rules that it folds into along this orbit type, if the checker passes them.

        Hooks of fewer than `least_rows` darts are skipped. The first fault is kept in `obstacles`.
        """
        for joined in self.find_joinings():
            for hook in joined.propose_hooks(orbit):
                if len(hook) < least_rows:
                    continue
                try:
                    candidate = interpret(_fold(joined, orbit, hook), name)
                    rule = candidate.rule
                    check_rule(Rule(name, rule.left, rule.right, internal=True))
                except (DoesNotFold, BrokenCondition) as error:
                    self.obstacles.setdefault(orbit, (joined.changed[hook].mean(), str(error)))
                else:
                    yield candidate

    def _parse_corners(self, corners: Any) -> SharedCorner:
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
        near = self.before.darts.searchsorted(self._find_dart("before", face, vertex))
        far = self.after.darts.searchsorted(self._find_dart("after", other_face, other_vertex))
        return int(near), np.array([far, self.after.alpha[1, far]])

    def _find_dart(self, title: str, face: int, vertex: int) -> int:
        """Return the sewn map's dart for a corner that is given by the user's own indices."""
        model, sewn = self._models[title]
        shown, result = model.evaluate(), sewn.evaluate()
        if not 0 <= face < len(shown.faces) or vertex not in shown.faces[face]:
            raise SpoliaError(f"the {title} has no face {face} with a vertex {vertex}")
        if sewn is not model:
            picked = sewn.face_at(shown.positions[list(shown.faces[face])].mean(axis=0))
            (face,) = sewn.indices_of(picked, "face")
            gaps = length(result.positions[list(result.faces[face])] - shown.positions[vertex])
            vertex = result.faces[face][int(gaps.argmin())]
        surface = sewn._sync().read_surface()
        corner = surface.faces.starts[face] + surface.faces[face].index(vertex)
        return int(surface.corner_darts[corner])


def _fold(joined: JoinedMap, orbit: Orbit, hook: Indices) -> Fold:
    """Fold an example. If it joins two sheets, first turn them to face as they do in the after.

    A step with two hooks turns its sheets likewise. The rule is then the same however the example's
    sheets are wound.
    """
    fold = Fold(joined, orbit, hook)
    before, firsts = joined.before, [fold.left.families[node][0] for node in fold.left.hooks]
    components = set(before.partition(COMPONENT).labels[firsts].tolist())
    if not (len(firsts) == len(components) == 2 and 0 in orbit and joined.turned.any()):
        return fold
    gmap = deepcopy(before.gmap)
    gmap.turn(before.darts[joined.turned])
    return Fold(JoinedMap(Shape(gmap), joined.after, joined.pairs, joined.tolerance), orbit, hook)


def _prepare_model(model: Model, title: str) -> Model:
    """Check a model of the example, and return it with its solids sewn."""
    if not isinstance(model, Model):
        raise SpoliaError(f"the {title} must be a model, not {type(model).__name__}")
    result = model.evaluate()
    for step, report in result.steps.items():
        if report.status in ("failed", "lost"):
            name = model.step(step).title
            raise SpoliaError(f"in the {title}, {name} is {report.status}: {report.message}")
    if not len(result.faces):
        raise SpoliaError(f"the {title} has no face")
    return sew_shared_walls(model)
