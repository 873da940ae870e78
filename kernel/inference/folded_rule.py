"""What folding hands to fitting, and what fitting hands back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..base.arrays import Indices
from ..gmap.gmap import GMap
from ..rules.parameter import Parameter


class Instance(NamedTuple):
    """One example, as the rule matches it. All arrays have a dart for each row of the match."""

    before: GMap
    after: GMap
    left: Mapping[str, Indices]
    """The darts of each left node in `before`. The first hook's are sorted."""
    right: Mapping[str, Indices]
    """The darts of each right node in `after`."""


class Fit(NamedTuple):
    """The expressions and parameters that complete a folded rule."""

    expressions: Mapping[str, Mapping[str, str]]
    """By embedding and then by right node, the text of an expression."""
    parameters: Sequence[Parameter]
    comments: Sequence[str]
    """What the examples leave open, a sentence each."""
