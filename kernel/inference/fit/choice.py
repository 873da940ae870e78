"""Which combination to believe, where a symmetric example allows several."""

from __future__ import annotations

from typing import NamedTuple

from ...rules.board import BoardEntry
from ...rules.rule import Rule
from . import terms
from .equations import Equations
from .search import Combination, find_fewest, measure_error
from .terms import Term

_CONSTANT = Combination((), (), is_shifted=True)
_MOST_COLORS = 3


class Choice(NamedTuple):
    best: Combination
    rival: Combination | None
    """Another that fits the examples as well."""


def choose_position(rule: Rule, entry: BoardEntry, equations: Equations) -> Choice | None:
    """Return the combination for an orbit's positions, or None if none fits.

    Points alone are preferred, then points with directions, and then a translation.
    """
    points = terms.list_points(rule, entry.slots)
    if not points:
        return _choose(_fit_constant(equations))
    found = _search_steady_first(equations, points)
    if found and not found[0].extrapolates and (len(found) > 1 or len(found[0].terms) == 1):
        return _choose(found)
    directions = list(filter(equations.is_finite, terms.list_directions(rule)))
    if found:
        normals = [term for term in directions if term.is_normal]
        steady = list(filter(equations.is_steady, points + normals))
        along = find_fewest(equations, steady, len(found[0].terms))
        along = [each for each in along if each.terms[-1].is_normal and not each.extrapolates]
        # On a regular shape, "away from the middle" happens to be a normal. The normal is what
        # an extrusion or von Koch's peak means, and it alone holds on other shapes.
        return _choose(along[:1] + found if found[0].extrapolates else found + along)
    shifted = _search_steady_first(equations, points, is_shifted=True)
    if found := _keep_plausible(equations, _search_steady_first(equations, points + directions)):
        return _choose(found[:1] + _keep_as_short(shifted, found[0]) + found[1:])
    if not shifted:
        steady = list(filter(equations.is_steady, points + directions))
        shifted = _keep_plausible(equations, find_fewest(equations, steady, is_shifted=True))
    return _choose(shifted)


def choose_color(rule: Rule, entry: BoardEntry, equations: Equations) -> Choice | None:
    """Return the combination for an orbit's colors, or None if none fits.

    A mix of the matched faces' colors is preferred, then a constant, and then a mix with the colors
    around them.
    """

    def find_mixes(colors: list[Term]) -> list[Combination]:
        found = _search_steady_first(equations, colors)
        return [each for each in found if len(each.terms) <= _MOST_COLORS]

    own, constant = terms.list_own_colors(rule), _fit_constant(equations)
    found = find_mixes(own)
    if constant:
        # A gray is also an extrapolation of any two other grays, which nobody means.
        return _choose([each for each in found if not each.extrapolates] + constant)
    return _choose(found or find_mixes(own + terms.list_nearby_colors(rule)))


def _search_steady_first(
    equations: Equations, offered: list[Term], *, is_shifted: bool = False
) -> list[Combination]:
    """Prefer terms that hold at every dart to those that fit only by their mean.

    In a cube, the mean of three faces' middles falls on a corner of Menger's hole by accident.
    """
    steady = list(filter(equations.is_steady, offered))
    found = find_fewest(equations, steady, is_shifted=is_shifted)
    if len(steady) == len(offered) or len(found) > 1:
        return found
    if not found:
        return find_fewest(equations, offered, is_shifted=is_shifted)
    means = find_fewest(equations, offered, len(found[0].terms), is_shifted=is_shifted)
    return found + [each for each in means if each.terms != found[0].terms]


def _keep_plausible(equations: Equations, found: list[Combination]) -> list[Combination]:
    """Leave out combinations of many directions, which fit almost any symmetric shape."""

    def is_plain(combination: Combination) -> bool:
        directions = [term for term in combination.terms if term.kind != "point"]
        most = 2 if all(map(equations.is_steady, combination.terms)) else 1
        return len(directions) + combination.is_shifted <= most

    return list(filter(is_plain, found))


def _keep_as_short(found: list[Combination], best: Combination) -> list[Combination]:
    return [each for each in found if len(each.terms) + each.is_shifted <= len(best.terms)]


def _fit_constant(equations: Equations) -> list[Combination]:
    return [_CONSTANT] if measure_error(equations, _CONSTANT) <= 1 else []


def _choose(found: list[Combination]) -> Choice | None:
    return Choice(found[0], found[1] if len(found) > 1 else None) if found else None
