"""Which old face each new face comes from, and which corners are the same."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Indices, Mask, cross, dot, length, unit
from ..geometry.tolerance import FLOAT32_ROUNDING, SAME_PLACE
from ..naming.ancestry import CAPLESS, COPYLESS, EXACT, FAMILY, mixed
from .attributed_mesh import AttributedMesh, best, find, marked
from .split_groups import families, nearest_relatives

INTERPOLATED, GROWN = FAMILY, FAMILY + 1
"""The ranks of a corner that has no equal. The others have the level of their key."""


class Pairing:
    """The old faces from `visible` on come from the archive. Everywhere, -1 stands for none."""

    def __init__(self, old: AttributedMesh, new: AttributedMesh, visible: int) -> None:
        self.old, self.new, self.visible = old, new, visible
        self.parents = np.full(len(new), -1)
        self.levels = np.full(len(new), GROWN)
        """The level at which a face is its parent as a whole; else INTERPOLATED or GROWN."""
        self.corners = np.full(len(new.corners), -1)
        self.sides = np.full(len(new.corners), -1)
        self.ranks = np.full(len(new.corners), GROWN)
        self.shifts = np.zeros((len(new), 3))
        """How far each face's family has moved."""
        self._order = np.arange(len(old))
        self._pair_wholes(EXACT)
        self.stays = marked(self.parents, len(old))
        # A cap comes from the face that went away, sooner than from a floor that is still there.
        self._order = self.stays.argsort(kind="stable")
        if (self.parents < 0).any() or not self.stays[:visible].all():
            self._pair_parts()

    def _pair_wholes(self, level: int) -> None:
        old, new = self.old, self.new
        faces = np.flatnonzero(self.parents < 0)
        order = np.arange(len(old)) if level == COPYLESS else self._order
        if not len(faces) or not len(order):
            return
        found = find(signatures(new, level)[faces], signatures(old, level)[order])
        faces, parents = faces[found >= 0], order[found[found >= 0]]
        fits = new.sizes[faces] == old.sizes[parents]
        faces, parents = faces[fits], parents[fits]
        self.parents[faces], self.levels[faces] = parents, level
        own, theirs = new.list_corners(faces), old.list_corners(parents)
        same = (new.keys[level, own] == old.keys[level, theirs]).all(axis=1)
        self.corners[own[same]] = self.sides[own[same]] = theirs[same]
        self.ranks[own[same]] = level
        self._pair_corners(own[~same], parents, level, within_parent=True)

    def _pair_corners(self, own: Indices, faces: Indices, level: int, within_parent: bool) -> None:
        """Find these corners in those old faces, by either of the two darts of a corner."""
        old, new = self.old, self.new
        if not len(own) or not len(faces):
            return
        theirs = old.list_corners(faces)
        keys, wanted = old.keys[level, theirs], new.keys[level, own]
        if within_parent:
            keys = keys ^ mixed(old.owners[theirs].astype(np.uint64))[:, None]
            wanted = wanted ^ mixed(self.parents[new.owners[own]].astype(np.uint64))[:, None]
        darts = find(wanted.ravel(), keys.ravel()).reshape(-1, 2)
        sides = np.where(darts < 0, -1, theirs[darts // 2])
        at = np.where(darts % 2, old.following[sides], sides)
        for end, corners in enumerate((own, new.following[own])):
            is_new = (darts[:, end] >= 0) & (self.corners[corners] < 0)
            self.corners[corners[is_new]], self.ranks[corners[is_new]] = at[is_new, end], level
        self.sides[own] = np.where(self.sides[own] < 0, sides.max(axis=1), self.sides[own])

    def _pair_parts(self) -> None:
        old, new = self.old, self.new
        gone = np.flatnonzero(~self.stays)
        lost = old.list_corners(gone[gone < self.visible])
        # Nor does it come from that floor when its own pieces went away.
        is_kin = np.isin(old.keys[FAMILY], old.keys[FAMILY, lost]).any(axis=1)
        is_passed_over = self.stays & marked(old.owners[is_kin], len(old))
        self._order = self._order[~is_passed_over[self._order]]
        for level in (EXACT, CAPLESS):
            if level == CAPLESS:
                self._pair_wholes(level)
            own = new.list_corners(np.flatnonzero(self.parents < 0))
            self._pair_corners(own, gone if level == EXACT else self._order, level, False)
            self._vote(own[self.corners[own] >= 0])
        unpaired = new.keys[FAMILY, new.list_corners(np.flatnonzero(self.parents < 0))].ravel()
        is_cut = (self.levels == INTERPOLATED).any() or self._has_moved_cuts()
        if not is_cut and (find(unpaired, old.keys[FAMILY].ravel()) < 0).all():
            self._pair_wholes(COPYLESS)
            return
        old_families, new_families = families(old, new)
        has_kin = np.isin(new_families, old_families)
        strangers = np.flatnonzero((self.parents < 0) & has_kin)
        self.parents[strangers] = 0  # Kept from being taken for copies.
        self._pair_wholes(COPYLESS)
        self.parents[strangers] = -1
        self._forget_moved_cuts(old_families, new_families)
        faces = np.flatnonzero((self.parents < 0) & has_kin)
        if len(faces):
            is_shown = np.arange(len(old)) < self.visible
            relatives = np.flatnonzero(is_shown | ~np.isin(old_families, old_families[is_shown]))
            points = new.centres[faces] - self.shifts[faces]
            self.parents[faces] = nearest_relatives(
                old, relatives, old_families[relatives], points, new_families[faces]
            )
            self.levels[faces] = INTERPOLATED
            self._pair_in_place(new.list_corners(faces), lost, old_families, new_families)

    def _pair_in_place(
        self, own: Indices, lost: Indices, old_families: Indices, new_families: Indices
    ) -> None:
        """Pieces that were cut by hand share no keys with their face's corners, only places."""
        old, new = self.old, self.new
        own = own[(self.corners[own] < 0) & _is_uncut(new)[own]]
        found = find(_places(new, own, new_families), _places(old, lost, old_families))
        own = own[found >= 0]
        self.corners[own], self.ranks[own] = lost[found[found >= 0]], CAPLESS

    def _has_moved_cuts(self) -> bool:
        own = np.flatnonzero((self.ranks == EXACT) & ~_is_uncut(self.new))
        return not np.array_equal(self.new.points[own], self.old.points[self.corners[own]])

    def _vote(self, corners: Indices) -> None:
        if not len(corners):
            return
        count = len(self.old)
        # Before numpy 2, the default integer has 32 bits on Windows.
        voters = self.new.owners[corners].astype(np.int64)
        ballots = voters * count + self.old.owners[self.corners[corners]]
        ballots, votes = np.unique(ballots, return_counts=True)
        faces, parents = np.divmod(ballots, count)
        gaps = length(self.new.centres[faces] - self.old.centres[parents])[:, 0]
        chosen = best(faces, gaps / (1 + gaps) - votes, len(self.new))
        faces = np.flatnonzero(chosen >= 0)
        self.parents[faces], self.levels[faces] = parents[chosen[faces]], INTERPOLATED

    def _forget_moved_cuts(self, old_families: Indices, new_families: Indices) -> None:
        """Where a face is cut anew, the second cut of three is not the second cut of two."""
        old, new = self.old, self.new
        count = int(max(old_families.max(), new_families.max())) + 1
        own = np.flatnonzero((self.corners >= 0) & (self.ranks <= CAPLESS))
        family = new_families[new.owners[own]]
        moves = new.points[own] - old.points[self.corners[own]]
        is_original = _is_uncut(new)[own]
        shifts = np.zeros((count, 3))
        shifts[family[is_original]] = moves[is_original]
        self.shifts = shifts[new_families]
        tolerance = SAME_PLACE * length(new.points[own] - new.points[new.following[own]])[:, 0]
        tolerance += FLOAT32_ROUNDING * np.abs(new.points[own]).max(axis=1)
        has_moved = length(moves - shifts[family])[:, 0] > tolerance
        is_recut = marked(new_families[self.levels >= INTERPOLATED], count)
        is_recut |= marked(old_families[np.flatnonzero(~self.stays[: self.visible])], count)
        # A face that is bent or stretched takes its data along.
        at = self.corners[own]
        spokes = old.centres[old.owners[at]] - old.points[at]
        normals = unit(cross(old.points[old.following[at]] - old.points[at], spokes))
        is_lifted = np.abs(dot(moves - shifts[family], normals))[:, 0] > tolerance
        is_recut &= ~marked(family[has_moved & (is_original | is_lifted)], count)
        wrong = own[has_moved & is_recut[family]]
        faces = np.unique(new.owners[wrong])
        self.corners[wrong], self.ranks[wrong] = -1, GROWN
        self.sides[new.list_corners(faces)] = -1
        self.parents[faces], self.levels[faces] = -1, GROWN
        own = new.list_corners(np.flatnonzero(self.levels == INTERPOLATED))
        tails, heads, sides = self.corners[own], self.corners[new.following[own]], self.sides[own]
        self.sides[own[(tails != sides) & (heads != old.following[sides])]] = -1

    def gone(self) -> Indices:
        """Return the old faces whose data the new ones could not give back."""
        old, new = self.old, self.new
        is_heir = self.levels[new.owners] != COPYLESS
        from_parent = is_heir & (old.owners[self.corners] == self.parents[new.owners])
        handed_on = marked(self.corners[from_parent], len(old.corners))
        is_kept = (old.sum(handed_on * 1) == old.sizes) & marked(self.parents, len(old))
        return np.flatnonzero(~is_kept)


def signatures(sheet: AttributedMesh, level: int) -> Indices:
    """Return a key for each face, whatever its first corner and its winding."""
    return sheet.sum(sheet.keys[level, :, 0] + sheet.keys[level, :, 1])


def _places(sheet: AttributedMesh, corners: Indices, labels: Indices) -> Indices:
    """Return a key for the place and the family of each corner."""
    keys = labels[sheet.owners[corners]].astype(np.uint64)
    for column in (sheet.points[corners].astype(np.float32) + 0).view(np.uint32).T:
        keys = mixed(keys + np.uint64(1)) + column
    return keys


def _is_uncut(sheet: AttributedMesh) -> Mask:
    """Return the corners that were there before their face was split."""
    darts = sheet.keys[CAPLESS] == sheet.keys[FAMILY]
    corners = darts[:, 0].copy()
    corners[sheet.following] |= darts[:, 1]
    return corners
