"""The equations that the examples set for one orbit of a rule."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Floats, Groups, Indices
from ...expressions.parser import parse_expression
from ...formats.colors import to_srgb
from ...geometry import tolerance
from ...geometry.proximity import compute_tolerance
from ...gmap.embedding import POSITION, Embedding
from ...gmap.gmap import GMap
from ...gmap.orbits import closure, partition
from ...rules.board import BoardEntry
from ...rules.formulas import bind
from ...rules.match import match
from ...rules.rule import Rule
from ..folded_rule import Instance
from .terms import Term

_LEEWAY = 0.15
"""The part of the tolerance that rounding a weight may use up, even in an exact example."""


class BoundInstance:
    """An instance, on which expressions are evaluated just as the engine will."""

    def __init__(self, rule: Rule, instance: Instance) -> None:
        self.instance = instance
        self.match = match(instance.before, rule, *(instance.left[n] for n in rule.left.hooks))
        self._values: dict[str, Floats] = {}

    def evaluate(self, text: str) -> Floats:
        """Return the (rows, width) values of an expression that has no parameter."""
        if text not in self._values:
            with np.errstate(all="ignore"):
                rows = bind(parse_expression(text), self.instance.before, self.match)({})
            self._values[text] = np.broadcast_to(rows, (self.match.rows, rows.shape[-1]))
        return self._values[text]

    def read_before(self, embedding: Embedding, node: str) -> Floats:
        return _read(self.instance.before, embedding, self.instance.left[node])

    def read_after(self, embedding: Embedding, node: str) -> Floats:
        return _read(self.instance.after, embedding, self.instance.right[node])


class Precision:
    """The size of an embedding's values in the examples, and the error that they may have.

    The tolerance allows for how they seem to have been stored: in float32, with six decimals in a
    file, or as bytes. `is_coarse` tells of colors that were bytes.
    """

    def __init__(self, examples: Sequence[BoundInstance], embedding: Embedding) -> None:
        self.size, self.tolerance, self.is_coarse = 1.0, tolerance.SAME_PLACE, False
        self.leeway = _LEEWAY
        if embedding is POSITION:
            clouds = [_collect_points(example.instance) for example in examples]
            self.size = max(float(np.ptp(cloud, axis=0).max()) for cloud in clouds) or 1.0
            self.tolerance = max(map(compute_tolerance, clouds)) or tolerance.SAME_PLACE
            misses = (np.abs(cloud - cloud.round(tolerance.FILE_DIGITS)).max() for cloud in clouds)
            if all(miss < tolerance.ON_DECIMAL for miss in misses):
                rounding = min(2 * tolerance.FILE_ROUNDING, tolerance.MARGIN * self.size)
                self.tolerance = max(self.tolerance, rounding)
            elif all((cloud.astype(np.float32) != cloud).any() for cloud in clouds):
                # Nothing has rounded them.
                self.leeway *= tolerance.SAME_PLACE * self.size / self.tolerance
            return
        maps = [example.instance.after for example in examples]
        colors = np.concatenate([_read(gmap, embedding, gmap.darts()) for gmap in maps])
        shown = to_srgb(colors)
        # Near white, a step of sRGB is more than twice a linear one.
        for values, steps in ((shown[:, :3], 2.3), (colors, 1.0)):
            if np.abs(values * 255 - np.round(values * 255)).max() < tolerance.ON_BYTE:
                self.tolerance, self.is_coarse = steps * tolerance.MIXED_BYTE_COLOR, True


class Equations:
    """One equation for each cell that an orbit of the rule gives in the examples.

    The weighted terms are to add up to `target`, the (cells, width) values in the afters.
    """

    def __init__(
        self,
        examples: Sequence[BoundInstance],
        embedding: Embedding,
        entry: BoardEntry,
        precision: Precision,
    ) -> None:
        self.size, self.tolerance = precision.size, precision.tolerance
        self.is_coarse, self.leeway = precision.is_coarse, precision.leeway
        self._cells = [_Cells(example, embedding, entry) for example in examples]
        self.target: Floats = np.concatenate([cells.target for cells in self._cells])
        self._columns: dict[str, tuple[Floats, float]] = {}

    def evaluate(self, term: Term) -> Floats:
        """Return the term's (cells, width) means over each cell."""
        return self._measure(term)[0]

    def get_unit(self, term: Term) -> float:
        """Return the weight at which a term is about as large as the examples."""
        return self.size if term.kind == "length" else 1.0

    def is_finite(self, term: Term) -> bool:
        return bool(np.isfinite(self._measure(term)[1]))

    def is_steady(self, term: Term) -> bool:
        """Whether all the darts of a cell agree on the term, so that no mean is taken."""
        return self._measure(term)[1] * self.get_unit(term) <= 4 * self.tolerance

    def _measure(self, term: Term) -> tuple[Floats, float]:
        if term.text not in self._columns:
            with np.errstate(all="ignore"):
                means, spreads = zip(*(cells.measure(term) for cells in self._cells), strict=True)
            self._columns[term.text] = np.concatenate(means), float(np.max(spreads))
        return self._columns[term.text]


class _Cells:
    """The rows of one example, gathered as the embedder gathers them to take a mean."""

    def __init__(self, example: BoundInstance, embedding: Embedding, entry: BoardEntry) -> None:
        self.example = example
        self.labels, firsts = example.match.partition(entry.slots)
        self.stages = [Groups(self.labels, len(firsts))]
        after = example.instance.after
        darts = example.instance.right[entry.nodes[0]].take(firsts)
        if entry.preserved:
            # Links that the rule does not match may join several of its orbits in one cell.
            whole = closure(after, embedding.orbit, darts)
            cells = partition(after, embedding.orbit, whole)
            owners = cells.labels.take(whole.searchsorted(darts))
            self.stages.append(Groups(owners, len(cells.firsts)))
            self.labels, darts = owners.take(self.labels), whole.take(cells.firsts)
        self.target = _read(after, embedding, darts)

    def measure(self, term: Term) -> tuple[Floats, float]:
        """Return the term's means, and the farthest that a dart's value lies from its mean."""
        means = rows = self.example.evaluate(term.text)
        for groups in self.stages:
            means = groups.mean(means.take(groups.order, axis=0))
        return means, float(np.abs(rows - means.take(self.labels, axis=0)).max())


def _read(gmap: GMap, embedding: Embedding, darts: Indices) -> Floats:
    return gmap.values(embedding.name).take(gmap.slots(embedding.name).take(darts), axis=0)


def _collect_points(instance: Instance) -> Floats:
    """Return the positions at the matched darts, and at the far ends of their edges."""
    parts = []
    for gmap, nodes in ((instance.before, instance.left), (instance.after, instance.right)):
        if nodes:
            darts = np.concatenate(list(nodes.values()))
            parts += [_read(gmap, POSITION, ends) for ends in (darts, gmap.walk(darts, 0))]
    return np.concatenate(parts)
