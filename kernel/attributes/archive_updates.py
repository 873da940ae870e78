"""Passing on to archived faces what the user has since changed on their relatives."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Indices, Mask
from ..geometry.tolerance import FLOAT32_ROUNDING, SLIGHT_WEIGHT, WEIGHT_STORAGE
from ..naming.ancestry import EXACT
from .attributed_mesh import UV, AttributedMesh, Layer, find_keys
from .transfer import Transfer

_ROUNDING = {"BYTE_COLOR": 1 / 255, "WEIGHTS": WEIGHT_STORAGE}
"""How much a value may change by being stored."""


def update_archive(
    away: AttributedMesh, left: AttributedMesh, visible: AttributedMesh
) -> AttributedMesh:
    """Return the archived faces `away`, with new values wherever their sources were edited.

    `left` holds the faces that stayed, as the last rebuild wrote them, and `visible` holds them as
    they are now. What differs between the two is an edit. Only layers that all three have count.
    """
    same = find_keys(visible.keys[EXACT, :, 0], left.keys[EXACT, :, 0])
    edits = {}
    for name, now in visible.layers.items():
        if all(now.is_like(each.layers.get(name)) for each in (away, left)):
            values, written = _read_corners(visible, name), _read_corners(left, name)[same]
            if (is_edited := _find_changes(values, written, now.kind) & (same >= 0)).any():
                edits[name] = is_edited
    if not edits:
        return away
    transfer, layers = Transfer(visible, away, len(visible)), dict(away.layers)
    for name, is_edited in edits.items():
        now = visible.layers[name]
        if now.kind == UV:  # Half a face from each of two layouts would be torn.
            is_edited = visible.any(is_edited)[visible.owners]
        marks = np.zeros((len(now.values), 1), np.float32)
        marks[_list_rows(visible, now.domain)[is_edited]] = 1
        shares = transfer.resample(Layer(now.domain, "FLOAT", marks, spreads=False)).values
        is_stale = np.abs(shares) > SLIGHT_WEIGHT
        values = np.where(is_stale, transfer.resample(now).values, layers[name].values)
        layers[name] = layers[name]._replace(values=values)
    return away.with_layers(layers)


def _list_rows(mesh: AttributedMesh, domain: str) -> Indices:
    """Return the element of that domain at each corner."""
    rows = {"POINT": mesh.corners, "EDGE": mesh.edges, "FACE": mesh.owners}
    return rows.get(domain, np.arange(len(mesh.corners)))


def _read_corners(mesh: AttributedMesh, name: str) -> Indices:
    layer = mesh.layers[name]
    return layer.values.take(_list_rows(mesh, layer.domain), axis=0)


def _find_changes(now: Indices, then: Indices, kind: str) -> Mask:
    if now.dtype.kind != "f":
        return (now != then).any(axis=1)
    if kind == "WEIGHTS":  # Membership is interpolated too, and then rounded.
        now, then = now[:, :1], then[:, :1]
    if kind in ("WEIGHTS", "BYTE_COLOR"):
        then = then.clip(0, 1)
    rounding = _ROUNDING.get(kind, 0)
    return ~np.isclose(now, then, rtol=FLOAT32_ROUNDING, atol=rounding, equal_nan=True).all(axis=1)
