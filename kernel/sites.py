"""Where a step acts, and what follows from that: its handles, and first values that fit."""

from __future__ import annotations

from typing import Any

import numpy as np

from .geometry.tolerance import TIE_DIGITS
from .model import Model
from .operations.handles import Handle, Site
from .rules.parameter import Parameter

_MOST_FACES = 64
"""Handles are offered on this many faces of a step, however many it acts on."""


def find_site(model: Model, step: int) -> Site | None:
    """Return what a step acts on, or None if it has no targets, or none that shows.

    This replays up to the step. The history is left as it was.
    """
    if not model.step(step).targets:
        return None
    picks, whole = model.matches(step), model.copy()
    if not picks:
        return None
    ids = [0, *(each.id for each in model.steps)]
    try:
        model.cursor = ids[ids.index(step) - 1]
        result, kind = model.evaluate(), picks[0].kind
        found = model.indices_of(picks, kind)
    finally:
        model.take_history(whole)
    if not found:
        return None
    faces = result.faces
    if kind == "face":
        vertices = np.concatenate([faces[face] for face in found])
        loops = [np.array(faces[face]) for face in found[:_MOST_FACES]]
    else:
        vertices, loops = np.ravel(found), []
        cells = {frozenset(np.ravel(cell).tolist()) for cell in found[:_MOST_FACES]}
        for corner in np.flatnonzero(np.isin(faces.corners, found[:_MOST_FACES])):
            face = int(faces.starts.searchsorted(corner, "right")) - 1
            loop = np.roll(faces[face], faces.starts[face] - corner)
            if frozenset(loop[: 2 if kind == "edge" else 1].tolist()) in cells:
                loops.append(loop)
    middle = result.positions[np.unique(vertices)].mean(axis=0)
    return Site(middle, [result.positions[loop] for loop in loops])


def find_handles(model: Model, step: int, site: Site | None) -> list[Handle]:
    """Return the places at which a step's main length can be held, given its `find_site`."""
    shown = model.shown(step)
    operation = model.operation(shown.operation)
    if operation.handles is None or (site is None and operation.targets):
        return []
    return operation.handles(shown.parameters, site or Site(np.zeros(3), []))


def find_first_value(model: Model, step: int, parameter: Parameter) -> Any:
    """Return a value that suits a step's unset parameter, or None if nothing suggests one.

    A point goes to the middle of the targets. Of the operation's `trial_values`, the first is
    taken with which the step is ok. The history is left as it was.
    """
    if parameter.kind == "vector" and parameter.unit == "length":
        site = find_site(model, step)
        return None if site is None else tuple(site.middle.round(TIE_DIGITS).tolist())
    known = model.step(step)
    propose = model.operation(known.operation).trial_values.get(parameter.name)
    if propose is None:
        return None
    values, whole = propose(known.parameters), model.copy()
    try:
        model.cursor = step
        for value in values:
            model.set(step, **{parameter.name: value})
            if model.evaluate().steps[step].status == "ok":
                return value
    finally:
        model.take_history(whole)
    return values[0]
