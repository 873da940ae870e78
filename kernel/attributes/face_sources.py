"""Which old face each new face comes from, and which corners are the same."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Indices, Mask, cross, dot, length, unit
from ..geometry.tolerance import FLOAT32_ROUNDING, SAME_PLACE
from ..naming.ancestry import CAPLESS, COPYLESS, EXACT, FAMILY, mix_keys
from .attributed_mesh import AttributedMesh, find_cheapest, find_keys, mark_rows
from .split_groups import find_relatives, label_families

INTERPOLATED, GROWN = FAMILY, FAMILY + 1
"""The ranks after the key grades EXACT, CAPLESS and COPYLESS. A lower rank is a surer source."""


class FaceSources:
    """The old face, corner and half-edge that each new one comes from, or -1.

    Whole faces are paired by their keys, from the strictest grade to the loosest. A face that is
    left takes the old face with which it shares the most corners, or else the nearest of its family
    (see split_groups.py). The old faces from `visible` on come from the archive.
    """

    def __init__(self, old: AttributedMesh, new: AttributedMesh, visible: int) -> None:
        self.old, self.new, self.visible = old, new, visible
        self.parents = np.full(len(new), -1)
        self.grades = np.full(len(new), GROWN)
        """The grade at which a face is its parent as a whole; else INTERPOLATED or GROWN."""
        self.corners = np.full(len(new.corners), -1)
        self.half_edges = np.full(len(new.corners), -1)
        self.ranks = np.full(len(new.corners), GROWN)
        """For each corner, the grade at which it was paired; else INTERPOLATED or GROWN."""
        self.shifts = np.zeros((len(new), 3))
        """How far each face's family has moved."""
        self._order = np.arange(len(old))
        self._pair_wholes(EXACT)
        self.stays = mark_rows(self.parents, len(old))
        # Faces that went away come first: a cap prefers one to a face beneath that stays.
        self._order = self.stays.argsort(kind="stable")
        if (self.parents < 0).any() or not self.stays[:visible].all():
            self._pair_parts()

    def _pair_wholes(self, grade: int) -> None:
        """Pair the faces that have no parent yet with old faces of the same keys at a grade."""
        old, new = self.old, self.new
        faces = np.flatnonzero(self.parents < 0)
        order = np.arange(len(old)) if grade == COPYLESS else self._order
        if not len(faces) or not len(order):
            return
        found = find_keys(_hash_faces(new, grade)[faces], _hash_faces(old, grade)[order])
        faces, parents = faces[found >= 0], order[found[found >= 0]]
        fits = new.sizes[faces] == old.sizes[parents]
        faces, parents = faces[fits], parents[fits]
        self.parents[faces], self.grades[faces] = parents, grade
        own, theirs = new.list_corners(faces), old.list_corners(parents)
        same = (new.keys[grade, own] == old.keys[grade, theirs]).all(axis=1)
        self.corners[own[same]] = self.half_edges[own[same]] = theirs[same]
        self.ranks[own[same]] = grade
        self._pair_corners(own[~same], parents, grade, in_parent=True)

    def _pair_corners(self, own: Indices, faces: Indices, grade: int, *, in_parent: bool) -> None:
        """Find these corners in those old faces, by either of the two darts of a corner."""
        old, new = self.old, self.new
        if not len(own) or not len(faces):
            return
        theirs = old.list_corners(faces)
        keys, wanted = old.keys[grade, theirs], new.keys[grade, own]
        if in_parent:
            keys = keys ^ mix_keys(old.owners[theirs].astype(np.uint64))[:, None]
            wanted = wanted ^ mix_keys(self.parents[new.owners[own]].astype(np.uint64))[:, None]
        darts = find_keys(wanted.ravel(), keys.ravel()).reshape(-1, 2)
        found = np.where(darts < 0, -1, theirs[darts // 2])
        at = np.where(darts % 2, old.following[found], found)
        for end, corners in enumerate((own, new.following[own])):
            is_new = (darts[:, end] >= 0) & (self.corners[corners] < 0)
            self.corners[corners[is_new]], self.ranks[corners[is_new]] = at[is_new, end], grade
        known = self.half_edges[own]
        self.half_edges[own] = np.where(known < 0, found.max(axis=1), known)

    def _pair_parts(self) -> None:
        """Pair what has no exact equal: caps, copies, and the pieces of split faces."""
        old, new = self.old, self.new
        gone = np.flatnonzero(~self.stays)
        lost = old.list_corners(gone[gone < self.visible])
        # A face that stays is no source for caps if relatives of it went away.
        is_relative = np.isin(old.keys[FAMILY], old.keys[FAMILY, lost]).any(axis=1)
        is_passed_over = self.stays & mark_rows(old.owners[is_relative], len(old))
        self._order = self._order[~is_passed_over[self._order]]
        for grade in (EXACT, CAPLESS):
            if grade == CAPLESS:
                self._pair_wholes(grade)
            own = new.list_corners(np.flatnonzero(self.parents < 0))
            candidates = gone if grade == EXACT else self._order
            self._pair_corners(own, candidates, grade, in_parent=False)
            self._elect_parents(own[self.corners[own] >= 0])
        unpaired = new.keys[FAMILY, new.list_corners(np.flatnonzero(self.parents < 0))].ravel()
        is_cut = (self.grades == INTERPOLATED).any() or self._has_moved_cuts()
        if not is_cut and (find_keys(unpaired, old.keys[FAMILY].ravel()) < 0).all():
            self._pair_wholes(COPYLESS)
            return
        old_families, new_families = label_families(old, new)
        has_relatives = np.isin(new_families, old_families)
        pieces = np.flatnonzero((self.parents < 0) & has_relatives)
        self.parents[pieces] = 0  # Kept from being taken for copies.
        self._pair_wholes(COPYLESS)
        self.parents[pieces] = -1
        self._forget_moved_cuts(old_families, new_families)
        faces = np.flatnonzero((self.parents < 0) & has_relatives)
        if len(faces):
            is_shown = np.arange(len(old)) < self.visible
            relatives = np.flatnonzero(is_shown | ~np.isin(old_families, old_families[is_shown]))
            points = new.centres[faces] - self.shifts[faces]
            self.parents[faces] = find_relatives(
                old, relatives, old_families[relatives], points, new_families[faces]
            )
            self.grades[faces] = INTERPOLATED
            self._pair_in_place(new.list_corners(faces), lost, old_families, new_families)

    def _pair_in_place(
        self, own: Indices, lost: Indices, old_families: Indices, new_families: Indices
    ) -> None:
        """Pair corners by position, since pieces cut by hand share no keys with their face's."""
        old, new = self.old, self.new
        own = own[(self.corners[own] < 0) & _is_uncut(new)[own]]
        found = find_keys(
            _hash_places(new, own, new_families), _hash_places(old, lost, old_families)
        )
        own = own[found >= 0]
        self.corners[own], self.ranks[own] = lost[found[found >= 0]], CAPLESS

    def _has_moved_cuts(self) -> bool:
        own = np.flatnonzero((self.ranks == EXACT) & ~_is_uncut(self.new))
        return not np.array_equal(self.new.points[own], self.old.points[self.corners[own]])

    def _elect_parents(self, corners: Indices) -> None:
        """Give these corners' faces the old face that has most of them. Nearness breaks ties."""
        if not len(corners):
            return
        count = len(self.old)
        # Before numpy 2, the default integer has 32 bits on Windows.
        owners = self.new.owners[corners].astype(np.int64)
        pairs = owners * count + self.old.owners[self.corners[corners]]
        pairs, votes = np.unique(pairs, return_counts=True)
        faces, parents = np.divmod(pairs, count)
        gaps = length(self.new.centres[faces] - self.old.centres[parents])[:, 0]
        chosen = find_cheapest(faces, gaps / (1 + gaps) - votes, len(self.new))
        faces = np.flatnonzero(chosen >= 0)
        self.parents[faces], self.grades[faces] = parents[chosen[faces]], INTERPOLATED

    def _forget_moved_cuts(self, old_families: Indices, new_families: Indices) -> None:
        """Unpair the corners of cuts that have moved within their face, and set `shifts`.

        When two cuts become three, the second keeps its keys but not its place. Its data must be
        interpolated again, or a texture would slide with it.
        """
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
        is_recut = mark_rows(new_families[self.grades >= INTERPOLATED], count)
        is_recut |= mark_rows(old_families[np.flatnonzero(~self.stays[: self.visible])], count)
        # A face that is bent or stretched takes its data along.
        at = self.corners[own]
        spokes = old.centres[old.owners[at]] - old.points[at]
        normals = unit(cross(old.points[old.following[at]] - old.points[at], spokes))
        is_lifted = np.abs(dot(moves - shifts[family], normals))[:, 0] > tolerance
        is_recut &= ~mark_rows(family[has_moved & (is_original | is_lifted)], count)
        wrong = own[has_moved & is_recut[family]]
        faces = np.unique(new.owners[wrong])
        self.corners[wrong], self.ranks[wrong] = -1, GROWN
        self.half_edges[new.list_corners(faces)] = -1
        self.parents[faces], self.grades[faces] = -1, GROWN
        own = new.list_corners(np.flatnonzero(self.grades == INTERPOLATED))
        tails, heads = self.corners[own], self.corners[new.following[own]]
        paired = self.half_edges[own]
        self.half_edges[own[(tails != paired) & (heads != old.following[paired])]] = -1

    def find_gone(self) -> Indices:
        """Return the old faces to archive: those whose corners do not all live on in new ones."""
        old, new = self.old, self.new
        is_no_copy = self.grades[new.owners] != COPYLESS
        from_parent = is_no_copy & (old.owners[self.corners] == self.parents[new.owners])
        is_passed_on = mark_rows(self.corners[from_parent], len(old.corners))
        is_kept = (old.sum(is_passed_on * 1) == old.sizes) & mark_rows(self.parents, len(old))
        return np.flatnonzero(~is_kept)


def _hash_faces(mesh: AttributedMesh, grade: int) -> Indices:
    """Return a key for each face, whatever its first corner and its winding."""
    return mesh.sum(mesh.keys[grade, :, 0] + mesh.keys[grade, :, 1])


def _hash_places(mesh: AttributedMesh, corners: Indices, labels: Indices) -> Indices:
    """Return a key for the place and the family of each corner."""
    keys = labels[mesh.owners[corners]].astype(np.uint64)
    for column in (mesh.points[corners].astype(np.float32) + 0).view(np.uint32).T:
        keys = mix_keys(keys + np.uint64(1)) + column
    return keys


def _is_uncut(mesh: AttributedMesh) -> Mask:
    """Return the corners that were there before their face was split."""
    darts = mesh.keys[CAPLESS] == mesh.keys[FAMILY]
    corners = darts[:, 0].copy()
    corners[mesh.following] |= darts[:, 1]
    return corners
