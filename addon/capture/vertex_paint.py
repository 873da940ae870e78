"""Painting on the model's color attribute: whole faces become steps, and strokes an attribute."""

from __future__ import annotations

from itertools import count
from typing import Any, NamedTuple

import bmesh
import numpy as np
from bpy.types import Mesh

from ...kernel.geometry.tolerance import FLOAT32_DIGITS, SAME_COLOR
from ...kernel.gmap.embedding import COLOR
from ...kernel.history.result import Result
from ...kernel.model import Model
from ..mesh import display
from ..mesh.reader import COLOR_ATTRIBUTE, COLOR_MARKS, MeshArrays, attribute_data
from ..store.history_cache import get_entry

STROKES_ATTRIBUTE = "Painted Color"
_DEFAULT = np.array(COLOR.default)
_MOST_COLORS = 32
"""More new colors at once are a picture, which would bury the history in steps."""


class Paint(NamedTuple):
    colors: np.ndarray | None = None  # (faces, 4)
    is_filled: np.ndarray | None = None  # (faces,): painted all over in one new color
    has_strokes: bool = False


def find(arrays: MeshArrays, old: Result, sources: np.ndarray | None) -> Paint:
    """Tell painting from the colors that Blender's tools copy, blend or leave blank.

    `sources` is (faces,): for each face of the mesh the face of `old` that it comes from, or -1.
    """
    if arrays.colors is None or not len(arrays.starts) or _is_unpainted(arrays, old, sources):
        return Paint()
    corners = np.nan_to_num(arrays.colors).astype(np.float64)
    low, high = (each.reduceat(corners, arrays.starts) for each in (np.minimum, np.maximum))
    is_even = _is_close(low, high)
    sources = np.full(len(low), -1) if sources is None else sources
    is_known = sources >= 0
    inherited = np.vstack((old.colors, _DEFAULT))[sources]
    is_blank = ~is_known & is_even & (_is_close(low, 0) | _is_close(low, 1))
    colors = np.where(is_blank[:, None], _DEFAULT, np.clip((low + high) / 2, 0, 1))

    # A tool blends colors only on faces that it splits or changes, and only among the old colors.
    is_intact = is_known & (np.bincount(sources + 1)[sources + 1] == 1)
    old_sizes = np.append(old.faces.sizes, 0)
    is_intact &= old_sizes[sources] == np.diff(arrays.bounds)
    palette = old.colors if len(old.colors) else _DEFAULT[None]
    is_blend = (low >= palette.min(axis=0) - SAME_COLOR).all(axis=1)
    is_blend &= (high <= palette.max(axis=0) + SAME_COLOR).all(axis=1)
    is_filled = is_even & ~is_blank & ~_is_close(colors, inherited)
    has_strokes = bool((~is_even & (is_intact | ~is_blend)).any())
    if len(np.unique(colors[is_filled & is_known], axis=0)) > _MOST_COLORS:
        return Paint(colors, has_strokes=True)
    return Paint(colors, is_filled, has_strokes)


def _is_unpainted(arrays: MeshArrays, old: Result, sources: np.ndarray | None) -> bool:
    """Whether every face comes from an old one, and has exactly its color."""
    if arrays.colors is None or sources is None or sources.min() < 0:
        return False
    sizes = np.diff(arrays.bounds)
    inherited = old.colors.astype(np.float32).take(sources.repeat(sizes), axis=0)
    return np.array_equal(inherited, arrays.colors)


def add_steps(model: Model, paint: Paint, faces_of_corners: np.ndarray) -> None:
    """Add a step for each painted color that the model's result still lacks.

    `faces_of_corners` gives, for each corner of that result, the face of the painted mesh.
    """
    if paint.colors is None or paint.is_filled is None:
        return
    result = model.evaluate()
    edited = faces_of_corners[result.faces.starts[:-1]]
    is_lacking = ~_is_close(paint.colors[edited], result.colors)
    faces = np.flatnonzero(paint.is_filled[edited] & is_lacking)
    colors, groups = np.unique(
        paint.colors[edited[faces]].round(FLOAT32_DIGITS), axis=0, return_inverse=True
    )
    for group, color in enumerate(colors.tolist()):
        picks = model.pick_faces(faces[groups.ravel() == group].tolist())
        model.add("color", picks, color=color)


def would_overwrite(arrays: MeshArrays, result: Result) -> bool:
    """Whether writing the result would overwrite colors that were painted on the mesh."""
    if arrays.colors is None or _is_close(arrays.colors, _DEFAULT).all():
        return False
    written = result.colors.repeat(result.faces.sizes, axis=0)
    return written.shape != arrays.colors.shape or not _is_close(arrays.colors, written).all()


def report_strokes(mesh: Mesh, name: str) -> None:
    get_entry(mesh).add_notice(f"Your painting is kept in the color attribute '{name}'")


def keep_strokes(mesh: Mesh, arrays: MeshArrays) -> str:
    """Copy the model's colors to a new attribute, show that instead, and return its name.

    Writes to the mesh, in either mode. The mesh must hold `arrays`, and they must have colors.
    """
    names = (f"{STROKES_ATTRIBUTE}.{k:03}" if k else STROKES_ATTRIBUTE for k in count())
    name = next(each for each in names if each not in mesh.attributes)
    if mesh.is_editmode:
        layers: Any = bmesh.from_edit_mesh(mesh).loops.layers.float_color
        layers.new(name)
        layers[name].copy_from(layers[COLOR_ATTRIBUTE])
    else:
        mesh.attributes.new(name, "FLOAT_COLOR", "CORNER")
        attribute_data(mesh, name).foreach_set("color", np.asarray(arrays.colors).ravel())
    for mark in COLOR_MARKS:
        if getattr(mesh.color_attributes, mark) == COLOR_ATTRIBUTE:
            setattr(mesh.color_attributes, mark, name)
    display.follow_rendered_colors(mesh)
    return name


def _is_close(colors: np.ndarray, others: Any) -> np.ndarray:
    return np.asarray((np.abs(colors - others) <= SAME_COLOR).all(axis=1))
