"""Which combination to believe, where a symmetric example allows several."""

from __future__ import annotations

from ...rules.board import BoardEntry
from ...rules.rule import Rule
from . import terms
from .equations import Equations
from .search import Combination, find_fewest, measure_error
from .terms import Term

_CONSTANT = Combination((), (), is_shifted=True)
_MOST_COLORS = 3


def choose_position(rule: Rule, entry: BoardEntry, equations: Equations) -> list[Combination]:
    """Return the combinations that fit an orbit's positions, the best first.

    Points alone are preferred, then points with directions, and then a translation.
    """
    points = terms.list_points(rule, entry.slots)
    found = _search_steady_first(equations, points)
    if found and not found[0].extrapolates and (len(found) > 1 or len(found[0].terms) == 1):
        return found
    directions = list(filter(equations.is_finite, terms.list_directions(rule)))
    if found:
        normals = [term for term in directions if term.is_normal]
        steady = list(filter(equations.is_steady, points + normals))
        along = find_fewest(equations, steady, len(found[0].terms))
        along = [each for each in along if each.terms[-1].is_normal and not each.extrapolates]
        # On a regular shape, "away from the middle" happens to be a normal. The normal is what
        # an extrusion or von Koch's peak means, and it alone holds on other shapes.
        return along[:1] + found if found[0].extrapolates else found + along
    shifted = _search_steady_first(equations, points, is_shifted=True)
    if found := _keep_plausible(equations, _search_steady_first(equations, points + directions)):
        # A translation counts as one more term.
        as_short = [each for each in shifted if len(each.terms) < len(found[0].terms)]
        return found[:1] + as_short + found[1:]
    steady = list(filter(equations.is_steady, points + directions))
    return shifted or _keep_plausible(equations, find_fewest(equations, steady, is_shifted=True))


def choose_color(rule: Rule, entry: BoardEntry, equations: Equations) -> list[Combination]:
    """Return the combinations that fit an orbit's colors, the best first.

    A mix of the matched faces' colors is preferred, then a constant, and then a mix with the colors
    around them.
    """

    def find_mixes(colors: list[Term]) -> list[Combination]:
        found = _search_steady_first(equations, colors)
        return [each for each in found if len(each.terms) <= _MOST_COLORS]

    own = terms.list_own_colors(rule)
    found = find_mixes(own)
    if measure_error(equations, _CONSTANT) <= 1:
        # A gray is also an extrapolation of any two other grays, which nobody means.
        return [each for each in found if not each.extrapolates] + [_CONSTANT]
    return found or find_mixes(own + terms.list_nearby_colors(rule))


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
