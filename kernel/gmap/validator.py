"""A judge of G-maps. It reads their arrays and shares no code with the rule engine."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .embedding import Embedding


class InvalidMap(AssertionError):
    """A G-map is broken. This is a fault in the program, never in the user's input."""


class _Map(Protocol):
    @property
    def dimension(self) -> int: ...
    @property
    def alpha(self) -> NDArray[Any]: ...
    @property
    def orientation(self) -> NDArray[Any]: ...
    @property
    def embeddings(self) -> Mapping[str, Embedding]: ...
    def slots(self, name: str, /) -> NDArray[Any]: ...
    def values(self, name: str, /) -> NDArray[Any]: ...


def validate(gmap: _Map, oriented: bool = True) -> None:
    """Raise InvalidMap unless links, cycles, embeddings and (if asked) orientation are sound."""
    alpha = gmap.alpha
    if alpha.ndim != 2 or len(alpha) != gmap.dimension + 1:
        raise InvalidMap(f"links of shape {alpha.shape} in a map of dimension {gmap.dimension}")
    darts = np.flatnonzero(alpha[0] != -1)
    _check_links(alpha, darts)
    _check_cycles(alpha, darts)
    if oriented:
        _check_orientation(alpha, darts, gmap.orientation)
    for name, embedding in gmap.embeddings.items():
        _check_embedding(alpha, darts, embedding, gmap.slots(name), gmap.values(name))


def _require(holds: Any, darts: NDArray[Any], fault: str) -> None:
    if not holds.all():
        broken = darts[~holds]
        more = f" and {len(broken) - 5} more" if len(broken) > 5 else ""
        raise InvalidMap(f"{fault} at darts {broken[:5].tolist()}{more}")


def _check_links(alpha: NDArray[Any], darts: NDArray[Any]) -> None:
    for i, links in enumerate(alpha):
        far = links[darts]
        _require((far >= 0) & (far < len(links)), darts, f"alpha{i} leads out of the map")
        _require(alpha[0, far] != -1, darts, f"alpha{i} leads to a deleted dart")
        _require(links[far] == darts, darts, f"alpha{i} is not an involution")


def _check_cycles(alpha: NDArray[Any], darts: NDArray[Any]) -> None:
    for i in range(len(alpha)):
        for j in range(i + 2, len(alpha)):
            commute = alpha[i, alpha[j, darts]] == alpha[j, alpha[i, darts]]
            _require(commute, darts, f"alpha{i} and alpha{j} form no cycle")


def _check_orientation(alpha: NDArray[Any], darts: NDArray[Any], orientation: NDArray[Any]) -> None:
    _require(darts < len(orientation), darts, "there is no orientation")
    _require(
        (orientation[darts] == 0) | (orientation[darts] == 1),
        darts,
        "the orientation is neither 0 nor 1",
    )
    for i, links in enumerate(alpha):
        far = links[darts]
        _require(
            (far == darts) | (orientation[far] != orientation[darts]),
            darts,
            f"alpha{i} keeps the orientation",
        )


def _check_embedding(
    alpha: NDArray[Any],
    darts: NDArray[Any],
    embedding: Embedding,
    slots: NDArray[Any],
    values: NDArray[Any],
) -> None:
    name = embedding.name
    if values.ndim != 2 or values.shape[1] != embedding.width:
        raise InvalidMap(f"{name} has width {embedding.width} but values of shape {values.shape}")
    _require(darts < len(slots), darts, f"{name} has no slot")
    own = slots[darts]
    _require((own >= 0) & (own < len(values)), darts, f"{name} has no value")
    for i in embedding.orbit:
        if i >= len(alpha):
            raise InvalidMap(f"{name} lives on dimension {i}, which the map lacks")
        _require(slots[alpha[i, darts]] == own, darts, f"{name} differs across alpha{i}")
    _require(np.isfinite(values[own]).all(axis=1), darts, f"{name} is not finite")
