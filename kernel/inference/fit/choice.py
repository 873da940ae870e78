"""Which combination to believe, where a symmetric example allows several."""

from __future__ import annotations

from typing import NamedTuple

from ...rules.board import BoardEntry
from ...rules.rule import Rule
from . import terms
from .equations import Equations
from .search import Combination, error, fewest
from .terms import Term

_CONSTANT = Combination((), (), is_shifted=True)
_MOST_COLORS = 3


class Choice(NamedTuple):
    best: Combination
    rival: Combination | None
    """Another that fits the examples as well."""


def choose_position(rule: Rule, entry: BoardEntry, equations: Equations) -> Choice | None:
    points = terms.points(rule, entry.slots)
    if not points:
        return _choice(_constant(equations))
    found = _steady_first(equations, points)
    if found and not found[0].extrapolates and (len(found) > 1 or len(found[0].terms) == 1):
        return _choice(found)
    directions = list(filter(equations.is_finite, terms.directions(rule)))
    if found:
        normals = [term for term in directions if term.is_normal]
        steady = list(filter(equations.is_steady, points + normals))
        along = fewest(equations, steady, len(found[0].terms))
        along = [each for each in along if each.terms[-1].is_normal and not each.extrapolates]
        # On a regular shape, "away from the middle" happens to be a normal. The normal is what
        # an extrusion or von Koch's peak means, and it alone holds on other shapes.
        return _choice(along[:1] + found if found[0].extrapolates else found + along)
    shifted = _steady_first(equations, points, is_shifted=True)
    if found := _believable(equations, _steady_first(equations, points + directions)):
        return _choice(found[:1] + _no_longer(shifted, found[0]) + found[1:])
    if not shifted:
        steady = list(filter(equations.is_steady, points + directions))
        shifted = _believable(equations, fewest(equations, steady, is_shifted=True))
    return _choice(shifted)


def choose_color(rule: Rule, entry: BoardEntry, equations: Equations) -> Choice | None:
    def mixes(colors: list[Term]) -> list[Combination]:
        found = _steady_first(equations, colors)
        return [each for each in found if len(each.terms) <= _MOST_COLORS]

    own, constant = terms.own_colors(rule), _constant(equations)
    found = mixes(own)
    if constant:
        # A gray is also an extrapolation of any two other grays, which nobody means.
        return _choice([each for each in found if not each.extrapolates] + constant)
    return _choice(found or mixes(own + terms.nearby_colors(rule)))


def _steady_first(
    equations: Equations, offered: list[Term], is_shifted: bool = False
) -> list[Combination]:
    """Prefer terms that hold at every dart to those that fit only by their mean.

    In a cube, the mean of three faces' middles falls on a corner of Menger's hole by accident.
    """
    steady = list(filter(equations.is_steady, offered))
    found = fewest(equations, steady, is_shifted=is_shifted)
    if len(steady) == len(offered) or len(found) > 1:
        return found
    if not found:
        return fewest(equations, offered, is_shifted=is_shifted)
    means = fewest(equations, offered, len(found[0].terms), is_shifted)
    return found + [each for each in means if each.terms != found[0].terms]


def _believable(equations: Equations, found: list[Combination]) -> list[Combination]:
    """Leave out heaps of directions, which fit almost anything on a symmetric shape."""

    def is_plain(combination: Combination) -> bool:
        directions = [term for term in combination.terms if term.kind != "point"]
        most = 2 if all(map(equations.is_steady, combination.terms)) else 1
        return len(directions) + combination.is_shifted <= most

    return list(filter(is_plain, found))


def _no_longer(found: list[Combination], best: Combination) -> list[Combination]:
    return [each for each in found if len(each.terms) + each.is_shifted <= len(best.terms)]


def _constant(equations: Equations) -> list[Combination]:
    return [_CONSTANT] if error(equations, _CONSTANT) <= 1 else []


def _choice(found: list[Combination]) -> Choice | None:
    return Choice(found[0], found[1] if len(found) > 1 else None) if found else None
