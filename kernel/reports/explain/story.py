"""A reference's story in a modeller's words, from its events, roles and orbit types alone."""

from __future__ import annotations

from ...naming.lineage import Lineage
from ...rules.board import Event
from .dag import Node
from .explanation import Account, Explanation
from .words import add_article, find_node_word, format_count, make_printable, name_orbit

_MOST_CHANGES = 4
_MOST_CUTS = 4
_STRATEGIES = {
    "original": "It acts only on the match that was picked.",
    "exact": "It fails unless a target has just one match.",
    "choice": "It acts only on the chosen matches.",
}
_STATES = {"later": "now comes later", "failed": "has failed", "": "no longer acts there"}


def tell_story(told: Explanation) -> str:
    """Return the lines that `Model.explain` gives: the status, and each account's clauses."""
    lines = [told.headline]
    if told.report.message:
        lines.append(f"Cause: {told.report.message}.")
    if not told.matches:
        lines.append("It has no target, so no edit of another step can lose it.")
    if told.report.status == "muted":
        lines.append(f"It does nothing until it is unmuted{'; then:' if told.matches else '.'}")
    if told.summary:
        lines.append(told.summary)
    for account in told.accounts:
        first, *rest = list_clauses(told, account)
        lines.append(f"{account.title.capitalize()}: {first}{';' if rest else '.'}")
        lines += [f"  {clause};" for clause in rest[:-1]] + [f"  {last}." for last in rest[-1:]]
    if told.matches and told.step.strategy in _STRATEGIES:
        lines.append(_STRATEGIES[told.step.strategy])
    return "\n".join(map(make_printable, lines))


def list_clauses(told: Explanation, account: Account) -> list[str]:
    """Return what was picked, then each thing that has happened to it, the last with its upshot."""
    names: dict[Lineage, str] = {}
    picked = _describe_pick(account.entity, names)
    news = [node for node in account.reevaluation if node.is_news]
    order = {step: index for index, step in enumerate(told.steps)} if news else {}
    news.sort(key=lambda node: order.get(node.step, 0))
    # A step that cuts a face also cuts its edges: it is told once, of what is nearest the target.
    by_step: dict[tuple[int, Event], Node] = {}
    for node in news:
        rival = by_step.setdefault((node.step, node.event), node)
        if _rank_news(node, names) > _rank_news(rival, names):
            by_step[node.step, node.event] = node
    changes = list(dict.fromkeys(_describe_change(told, node, names) for node in by_step.values()))
    if len(changes) > _MOST_CHANGES:
        hidden = len(changes) - _MOST_CHANGES + 1
        changes[_MOST_CHANGES - 2 : -1] = [f"{hidden:,} more changes followed"]
    count = account.matches
    upshot = f"there are {count:,} matches" if count > 1 else f"there is {count or 'no'} match"
    if not changes:
        return [picked, upshot]
    if count == 1:
        return [picked, *changes, "there is still 1 match"]
    return [picked, *changes[:-1], f"{changes[-1]}, so {upshot}"]


def _rank_news(node: Node, names: dict[Lineage, str]) -> tuple[bool, bool]:
    """Rank a change to the target first, and then one to what its description mentions."""
    return names.get(node.subject) == "it", node.subject in names


def _name_kind(level: Lineage) -> str:
    """Return what to call the orbit of a level, such as "side face"."""
    plain = name_orbit(level.orbit)
    if level.event is not Event.CREATION:
        return plain
    if word := find_node_word(level.node):
        return word if plain == "face" else f"{word} {plain}"
    if level.role == "cap":
        return "cap" if plain == "face" else f"cap {plain}"
    if level.role == "piece":
        return f"inner {plain}"
    sources = {name_orbit(cause.orbit) for cause in level.causes}
    return "side face" if plain == "face" and sources == {"edge"} else plain


def _describe_pick(entity: Lineage, names: dict[Lineage, str]) -> str:
    """Say what was picked, and note in `names` how to speak again of each level mentioned."""
    level, cuts, cover = entity.skip_passing(), [], ""
    names[level] = "it"
    while level.event is Event.SPLIT or level.role == "under":
        if level.event is Event.SPLIT:
            cuts.append(level.step)
        else:
            cover = cover or f", under step {level.step}"
        level = level.traces[0].skip_passing()
        names[level] = f"that {name_orbit(level.orbit)}" if cuts else "it"
    if level.event is Event.MERGE:
        parts = format_count(len(level.traces), name_orbit(level.orbit))
        text = f"{name_orbit(level.orbit)} merged by step {level.step} from {parts}"
        word = " around"
    else:
        text, word = f"{_name_kind(level)} made by step {level.step}", " from"
    origin = next((each.lineage for each in level.origins if each.lineage), None)
    if origin is not None:
        origin = origin.skip_passing()
        kind = _name_kind(origin)
        text += f"{word} {add_article(kind)} of step {origin.step}"
        is_ambiguous = f"that {kind}" in names.values()
        names[origin] = f"the {kind} of step {origin.step}" if is_ambiguous else f"that {kind}"
    if cuts:
        text = f"piece, cut by {_format_steps(sorted(set(cuts)))}, of the {text}"
    return text + cover


def _format_steps(steps: list[int]) -> str:
    if len(steps) == 1:
        return f"step {steps[0]}"
    if len(steps) > _MOST_CUTS:
        return f"step {steps[-1]} and {len(steps) - 1:,} others"
    return f"steps {', '.join(map(str, steps[:-1]))} and {steps[-1]}"


def _describe_change(told: Explanation, node: Node, names: dict[Lineage, str]) -> str:
    """Say what a step did to an orbit, or what follows from its being gone."""
    thing = names.get(node.subject) or f"{add_article(name_orbit(node.orbit))} that it comes from"
    step = f"step {node.step}"
    if node.edit != "deleted":
        return {
            Event.SPLIT: f"{step} cut {thing}",
            Event.MERGE: f"{step} joined the parts of {thing}",
            Event.CREATION: f"{step} covered {thing} and its cap takes over",
            Event.DELETION: f"{step} took {thing} away"
            if not node.count
            else f"{step} took part of {thing} away",
        }[node.event]
    state = told.name_state(node.step)
    why = f"{step} {_STATES.get(state, f'is {state}')}"
    if not node.count:
        return f"{why} and does not make {thing}" if state else f"{step} no longer makes {thing}"
    if node.subject.event is Event.SPLIT:
        return f"{why} and the whole {name_orbit(node.orbit)} stands in for its piece"
    if node.subject.event is Event.MERGE:
        return f"{why} and the parts that it merged stay apart"
    if node.role == "cap":
        return f"{why} and what lay beneath stands in for its cap"
    return f"{why} and the whole stands in for its piece"
