"""Fitting each orbit of a rule that needs an expression."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from ...base.errors import SpoliaError
from ...geometry.tolerance import DEFAULT_COLOR_SHARE
from ...gmap.embedding import COLOR, POSITION, Embedding
from ...rules.board import BoardEntry, Event, derive_board
from ...rules.rule import Rule
from ..folded_rule import Fit, Instance
from .choice import choose_color, choose_position
from .equations import BoundInstance, Equations, Precision
from .expression_text import ExpressionWriter, format_with_numbers
from .search import Combination
from .weights import FreeNumber, WeightedSum, round_weights

_TRIED = {
    "position": "no combination of the vertex, the middles of its edge, face, volume and piece, "
    "the normals and a translation gives all its vertices",
    "color": "no mix of the old faces' colors, and no one color, gives all its faces",
}


def fit(rule: Rule, instances: Sequence[Instance]) -> Fit:
    """Return expressions under which the rule gives every example's positions and colors.

    The rule has its two sides alone, and a hook. There is at least one instance. An orbit that
    inherits the right value gets no expression. Raises SpoliaError, naming the node and the
    embedding, where no expression fits.
    """
    examples = [BoundInstance(rule, instance) for instance in instances]
    writer = ExpressionWriter({*rule.left.labels, *rule.right.labels})
    expressions, comments = {}, []
    shares: list[float] = []
    constants: list[str] = []
    for embedding in (POSITION, COLOR):
        sums = {}
        for node, equations, (best, *rivals) in _choose_all(rule, examples, embedding):
            sums[node] = round_weights(equations, best, shares)
            if rivals and not rivals[0].terms:
                constants.append(node)
            elif rivals:
                other = round_weights(equations, rivals[0])
                comments.append(
                    f"The example is ambiguous: {embedding.name}.{node} could also be "
                    f"{format_with_numbers(other)}; another example can settle it."
                )
        if embedding is POSITION:
            # A layer's color is likely mixed as its position is, which is known more exactly.
            shares = [
                weight.value
                for total in sums.values()
                for term, weight in total.terms
                if term.kind == "point" and isinstance(weight, FreeNumber)
            ]
            sums = _free_lone_scale(sums)
        if sums:
            expressions[embedding.name] = {n: writer.write(each) for n, each in sums.items()}
    if constants:
        comments.append(
            f"The example is ambiguous: the color of {', '.join(constants)} could also be fixed; "
            "an example in other colors can settle it."
        )
    return Fit(expressions, writer.parameters, comments)


def _choose_all(
    rule: Rule, examples: Sequence[BoundInstance], embedding: Embedding
) -> Iterator[tuple[str, Equations, list[Combination]]]:
    """For each orbit that needs an expression, yield a node, the equations and what fits them."""
    precision = Precision(examples, embedding)
    choose = choose_position if embedding is POSITION else choose_color
    for entry in derive_board(rule, embedding.orbit).entries:
        if entry.event is Event.DELETION or all(
            _is_inherited(rule, each, embedding, entry, precision.tolerance) for each in examples
        ):
            continue
        node = entry.nodes[0]
        equations = Equations(examples, embedding, entry, precision)
        found = choose(rule, entry, equations)
        # Nobody sees a face between two volumes, so its color may be none that was chosen.
        if (
            embedding is COLOR
            and all(_is_hidden(example, node) for example in examples)
            and (
                not found or np.allclose(equations.target, COLOR.default or (), DEFAULT_COLOR_SHARE)
            )
        ):
            continue
        if not found:
            raise _make_error(rule, examples, embedding, entry)
        yield node, equations, found


def _is_inherited(
    rule: Rule, example: BoundInstance, embedding: Embedding, entry: BoardEntry, tolerance: float
) -> bool:
    """Whether the engine gives the orbit the example's values without an expression."""
    if embedding.default is None and (entry.may_merge or not entry.preserved):
        return False
    if entry.preserved:
        given = [example.read_before(embedding, node) for node in entry.preserved]
    else:
        labels, firsts = example.match.partition(entry.slots)
        given = [example.read_before(embedding, rule.left.hooks[0])[firsts[labels]]]
    wanted = example.read_after(embedding, entry.nodes[0])
    return all(np.abs(values - wanted).max() <= tolerance for values in given)


def _is_hidden(example: BoundInstance, node: str) -> bool:
    darts = example.instance.right[node]
    return bool((example.instance.after.walk(darts, 3) != darts).all())


def _free_lone_scale(sums: dict[str, WeightedSum]) -> dict[str, WeightedSum]:
    """Free the weight of a rule whose only blend scales vertices about a middle, as an inset does.

    Where there are several blends, as in Menger's sponge, their fractions belong together.
    """
    blends = {
        node: (total.base.reach, tuple(points))
        for node, total in sums.items()
        if total.base and (points := [each for each in total.terms if each[0].kind == "point"])
    }
    if len(set(blends.values())) != 1:
        return sums
    freed = dict(sums)
    for node, (reach, ((term, weight), *others)) in blends.items():
        if reach >= 2 and term.reach == 0 and not others and isinstance(weight, Fraction):
            terms = ((term, FreeNumber(float(weight), 0.0)), *sums[node].terms[1:])
            freed[node] = sums[node]._replace(terms=terms)
    return freed


def _make_error(
    rule: Rule, examples: Sequence[BoundInstance], embedding: Embedding, entry: BoardEntry
) -> SpoliaError:
    node = entry.nodes[0]
    where = ", ".join(f"{x + 0.0:.6g}" for x in examples[0].read_after(POSITION, node)[0])
    cause = _TRIED[embedding.name]
    if len(examples) > 1:
        choose = choose_position if embedding is POSITION else choose_color
        alone = [Equations([e], embedding, entry, Precision([e], embedding)) for e in examples]
        fits = [bool(choose(rule, entry, equations)) for equations in alone]
        if all(fits):
            cause = "each example fits alone, but they disagree; give them the same distances, "
            cause += "proportions and colors"
        else:
            cause += f" in example {fits.index(False) + 1}"
    return SpoliaError(
        f"the {embedding.name} of node {node}, as at ({where}), does not fit: {cause}"
    )
