"""From the Edit Mode selection to a step's targets, and from a new step to a selection."""

from __future__ import annotations

from typing import Any

import bmesh
import numpy as np
from bmesh.types import BMEdge, BMFace, BMVert
from bpy.types import Mesh

from ...kernel.base.errors import SpoliaError
from ...kernel.model import Model
from ...kernel.operations.operation import Operation
from ..mesh.reader import index_elements
from ..store import origins, storage
from .selection import list_selected, select_only

_TYPES = {"vertex": BMVert, "edge": BMEdge, "face": BMFace}
MODES = {"vertex": "VERT", "edge": "EDGE", "face": "FACE"}
_PLURALS = {"vertex": "vertices", "edge": "edges", "face": "faces", "any": "elements"}


def describe_targets(operation: Operation) -> str:
    """Return what to select in words, such as "one or more faces" or "exactly 2 vertices"."""
    kinds = operation.targets
    if kinds == ("any",):
        return "any part of the mesh"
    if len(set(kinds)) == 1:
        amount = "one or more" if len(kinds) == 1 else f"exactly {len(kinds)}"
        return f"{amount} {_name_kinds(operation)}"
    return ", then ".join(f"one {'element' if kind == 'any' else kind}" for kind in kinds)


def is_selected_for(mesh: Mesh, operation: Operation) -> bool:
    """Whether the Edit Mode selection could be the targets. It only counts, to be quick."""
    counts = {"vertex": mesh.total_vert_sel, "edge": mesh.total_edge_sel}
    counts |= {"face": mesh.total_face_sel, "any": mesh.total_vert_sel}
    kinds = operation.targets
    found = [counts[kind] for kind in operation.cells or kinds]
    if len(kinds) > 1 and len(set(kinds)) == 1 and "any" not in kinds:
        return len(kinds) in found
    return any(found) if operation.cells else all(found)


def _name_kinds(operation: Operation) -> str:
    *others, last = (_PLURALS[kind] for kind in operation.cells or operation.targets[:1])
    return f"{', '.join(others)} or {last}" if others else last


def _choose_kinds(mesh: Mesh, operation: Operation) -> tuple[str, ...]:
    """Return the kind of element for each target. The select mode decides among `cells`."""
    if not operation.cells:
        return operation.targets
    accepted = [kind for kind in MODES if kind in operation.cells]
    # With several modes on, the finest leaves out nothing that is selected.
    modes = bmesh.from_edit_mesh(mesh).select_mode
    by_mode = [kind for kind in accepted if MODES[kind] in modes]
    by_selection = (kind for kind in reversed(accepted) if list_selected(mesh, kind))
    kind = by_mode[0] if by_mode else next(by_selection, accepted[0])
    return (kind,) * len(operation.targets)


def pick_targets(mesh: Mesh, model: Model, operation: Operation) -> list[Any]:
    """Return the selection as one list of picks for each of an operation's targets.

    The mesh must be in Edit Mode and show the model's result, as it does when a transaction starts.
    Raises SpoliaError if the selection does not fit.
    """
    _edited = index_elements(mesh)  # This keeps the selected elements valid.
    kinds = _choose_kinds(mesh, operation)
    groups = [list_selected(mesh, kinds[0])] if len(kinds) == 1 else _assign_clicks(mesh, kinds)
    if not groups or not all(groups):
        raise SpoliaError(f"{operation.title}: select {describe_targets(operation)}")
    return [_make_picks(model, group) for group in groups]


def pick_selected(mesh: Mesh, model: Model, operation: Operation) -> Any:
    """As `pick_targets`, but return one list of picks, however many targets there are."""
    _edited = index_elements(mesh)  # This keeps the selected elements valid.
    if not (elements := list_selected(mesh, _choose_kinds(mesh, operation)[0])):
        raise SpoliaError(f"{operation.title}: select one or more {_name_kinds(operation)}")
    return _make_picks(model, elements)


def _assign_clicks(mesh: Mesh, kinds: tuple[str, ...]) -> list[list[Any]]:
    """Return one element for each target, in the order of the clicks; [] if they do not fit."""
    clicks: Any = bmesh.from_edit_mesh(mesh).select_history
    clicked = list(clicks)
    if len(set(kinds)) == 1:
        # A box selection leaves no order of clicks.
        order = {element: place for place, element in enumerate(clicked)}
        clicked = sorted(list_selected(mesh, kinds[0]), key=lambda item: order.get(item, -1))
    fits = len(clicked) == len(kinds) and all(
        isinstance(element, _TYPES.get(kind, object))
        for element, kind in zip(clicked, kinds, strict=True)
    )
    return [[element] for element in clicked] if fits else []


def _make_picks(model: Model, elements: list[Any]) -> Any:
    if isinstance(elements[0], BMEdge):
        return model.pick_edges([(edge.verts[0].index, edge.verts[1].index) for edge in elements])
    pick = model.pick_faces if isinstance(elements[0], BMFace) else model.pick_vertices
    return pick([element.index for element in elements])


def select_outcome(mesh: Mesh, model: Model, step: int, old_positions: np.ndarray) -> None:
    """In Edit Mode, select what the user would go on with: a step's faces, or new vertices.

    A vertex is new if it is at none of the (n, 3) `old_positions`, in the model's space.
    """
    edited = bmesh.from_edit_mesh(mesh)
    faces: list[int] = []
    operation = model.operation(model.step(step).operation)
    if operation.cells and mesh.total_vert_sel:
        return  # The topology is as it was, and so is the selection.
    if set(_choose_kinds(mesh, operation)) == {"face"}:
        faces = model.faces_of(step)
    if faces:
        select_only(mesh, edited.faces, faces)
    elif "VERT" in edited.select_mode:
        new, old = (_make_keys(mesh, each) for each in (model.evaluate().positions, old_positions))
        is_new = ~np.isin(new, old)
        if is_new.any():
            select_only(mesh, edited.verts, np.flatnonzero(is_new).tolist())
            edited.select_flush(True)  # noqa: FBT003
    bmesh.update_edit_mesh(mesh, loop_triangles=False, destructive=False)


def _make_keys(mesh: Mesh, positions: np.ndarray) -> np.ndarray:
    return origins.convert_to_mesh(positions, storage.read_origin(mesh)).view("V12").ravel()
