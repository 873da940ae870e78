"""Checking a G-map's invariants from its arrays, with no code of the rule engine."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Indices, Mask
from .embedding import Embedding
from .gmap import GMap


class InvalidMap(AssertionError):
    """A G-map is broken. This is a fault in the program, never in the user's input."""


def validate(gmap: GMap, *, oriented: bool = True) -> None:
    """Raise InvalidMap, naming some darts, unless all of this holds on the darts that are alive:

    Each link is an involution among them.
    Links i and j commute wherever j >= i + 2.
    If `oriented`, two different darts that are linked have opposite orientations.
    The darts of an embedding's orbit share one slot, whose value is finite.
    """
    alpha = gmap.alpha
    darts = np.flatnonzero(alpha[0] != -1)
    _check_links(alpha, darts)
    _check_cycles(alpha, darts)
    if oriented:
        _check_orientation(alpha, darts, gmap.orientation)
    for name, store in gmap.stores.items():
        _check_embedding(alpha, darts, store.embedding, gmap.slots(name), gmap.values(name))


def _require(holds: Mask, darts: Indices, fault: str) -> None:
    if not holds.all():
        broken = darts[~holds]
        more = f" and {len(broken) - 5} more" if len(broken) > 5 else ""
        raise InvalidMap(f"{fault} at darts {broken[:5].tolist()}{more}")


def _check_links(alpha: Indices, darts: Indices) -> None:
    for i, links in enumerate(alpha):
        far = links[darts]
        _require((far >= 0) & (far < len(links)), darts, f"alpha{i} leads out of the map")
        _require(alpha[0, far] != -1, darts, f"alpha{i} leads to a deleted dart")
        _require(links[far] == darts, darts, f"alpha{i} is not an involution")


def _check_cycles(alpha: Indices, darts: Indices) -> None:
    for i in range(len(alpha)):
        for j in range(i + 2, len(alpha)):
            commute = alpha[i, alpha[j, darts]] == alpha[j, alpha[i, darts]]
            _require(commute, darts, f"alpha{i} and alpha{j} form no cycle")


def _check_orientation(alpha: Indices, darts: Indices, orientation: Indices) -> None:
    own = orientation[darts]
    _require((own == 0) | (own == 1), darts, "the orientation is neither 0 nor 1")
    for i, links in enumerate(alpha):
        far = links[darts]
        alternates = (far == darts) | (orientation[far] != own)
        _require(alternates, darts, f"alpha{i} keeps the orientation")


def _check_embedding(
    alpha: Indices, darts: Indices, embedding: Embedding, slots: Indices, values: Floats
) -> None:
    name = embedding.name
    own = slots[darts]
    _require((own >= 0) & (own < len(values)), darts, f"{name} has no value")
    for i in embedding.orbit:
        if i >= len(alpha):
            raise InvalidMap(f"{name} lives on dimension {i}, which the map lacks")
        _require(slots[alpha[i, darts]] == own, darts, f"{name} differs across alpha{i}")
    _require(np.isfinite(values[own]).all(axis=1), darts, f"{name} is not finite")
