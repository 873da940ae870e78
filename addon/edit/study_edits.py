"""The Study panel's edits that take more than one call of the model."""

from __future__ import annotations

from itertools import count

from bpy.types import Mesh

from ...kernel.base.errors import SpoliaError
from ...kernel.history.dates import clean_title
from ...kernel.history.variables import clean_name
from ...kernel.model import Model
from ..store.study_view import STUDY
from .transaction import edit_mesh


def add_variable(mesh: Mesh, name: str, value: str) -> None:
    """Add a variable to the shared history. Raises SpoliaError if the name is taken."""
    with edit_mesh(mesh) as model:
        if clean_name(name) in model.definitions:
            raise SpoliaError(f"there is a variable {clean_name(name)} already")
        model.set_variable(name, value)


def set_period(mesh: Mesh, old: str, name: str, start: str, end: str) -> None:
    """Change the period `old`, or add one if that is empty. Its steps follow a new name.

    A blank year leaves that end open. Raises SpoliaError if another period has the name.
    """
    new = clean_title(name, "period")
    with edit_mesh(mesh) as model:
        if any(each.casefold() == new.casefold() for each in model.periods if each != old):
            raise SpoliaError(f"there is a period {new!r} already")
        years = start.strip() or None, end.strip() or None
        if not old or old == new:
            model.set_period(new, *years)
            return
        dated = {
            step.id: {k: new for k in ("start", "end") if getattr(step.annotation, k) == old}
            for step in model.steps
        }
        model.remove_period(old)
        model.set_period(new, *years)
        for step, dates in dated.items():
            if dates:
                model.annotate(step, **dates)


def require_hypothesis(model: Model) -> str:
    """Return the name of the shown hypothesis. Raises SpoliaError if none is shown."""
    if model.hypothesis is None:
        raise SpoliaError("show a hypothesis first")
    return model.hypothesis


def propose_hypothesis_name(model: Model, *, duplicate: bool) -> str:
    """Return a free name for a new hypothesis, or for a duplicate of the shown one."""
    taken = {name.casefold() for name in model.hypotheses}
    stem, first = (require_hypothesis(model)[:190], 2) if duplicate else ("Hypothesis", 1)
    names = (f"{stem} {number}" for number in count(first))
    return next(name for name in names if name.casefold() not in taken)


def add_hypothesis(mesh: Mesh, name: str, note: str, *, duplicate: bool) -> None:
    """Add a hypothesis and show it. It is made in order to differ, so later edits go to it."""
    with edit_mesh(mesh) as model:
        model.add_hypothesis(name, like=require_hypothesis(model) if duplicate else None, note=note)
        model.hypothesis = name
    getattr(mesh, STUDY).only_hypothesis = True
