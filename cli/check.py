"""`spolia check`: tell what is wrong with a file's rules, or what they do."""

from __future__ import annotations

import argparse
import re
from pathlib import Path

from ..kernel.base.errors import RuleError, SpoliaError, suggest
from ..kernel.base.text import read_text, write_together
from ..kernel.gmap.orbits import Orbit
from ..kernel.reports.explain.rule_svg import draw_rules
from ..kernel.reports.explain.rule_text import describe_flaw, format_boards
from ..kernel.rules.files.reader import survey_rules
from ..kernel.rules.rule import Rule
from .base.console import DONE, UNUSABLE, say, say_written, warn
from .destinations import check_destinations, check_suffix

HELP = "check the rules of a rule file, print their boards, and draw them"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("rules", metavar="RULES", type=Path, help="a rule file")
    parser.add_argument(
        "-o", dest="output", metavar="FILE", type=Path, help="draw the rules in FILE (.svg)"
    )
    parser.add_argument("--rule", metavar="NAME", help="print and draw only this rule")
    parser.add_argument(
        "--orbit",
        dest="orbits",
        metavar="DIMENSIONS",
        type=_parse_orbit,
        action="append",
        default=[],
        help="print the board of this orbit type, such as 1,2, and not those of the cells; "
        "may be repeated",
    )


def _parse_orbit(text: str) -> Orbit:
    listed = text.strip("<>⟨⟩").replace(" ", "")
    if not re.fullmatch(r"([0-9]{1,2}(,[0-9]{1,2})*)?", listed):
        raise argparse.ArgumentTypeError("give dimensions with commas between them, such as 1,2")
    return tuple(sorted({int(each) for each in listed.split(",") if each}))


def run(arguments: argparse.Namespace) -> int:
    source: Path = arguments.rules
    outputs: list[Path] = [arguments.output] if arguments.output else []
    for path in outputs:
        check_suffix(path, "drawing", [".svg"])
    check_destinations(outputs, source)

    surveyed = list(survey_rules(read_text(source), str(source)))
    if faults := [each for each in surveyed if isinstance(each, RuleError)]:
        for fault in faults:
            warn(str(fault))
        return UNUSABLE
    rules = _choose_rules([each for each in surveyed if isinstance(each, Rule)], arguments)
    write_together([(path, draw_rules(rules)) for path in outputs])
    say("\n\n".join(format_boards(rule, arguments.orbits) for rule in rules))
    for rule in rules:
        if words := describe_flaw(rule):
            warn(f"{source}: rule '{rule.name}': {words}")
    say_written(outputs)
    return DONE


def _choose_rules(rules: list[Rule], arguments: argparse.Namespace) -> list[Rule]:
    """Return the rule that --rule names, or all. Refuses an --orbit beyond their dimension."""
    chosen = [rule for rule in rules if arguments.rule in (None, rule.name)]
    if not chosen:
        hint = suggest(arguments.rule, [rule.name for rule in rules])
        raise SpoliaError(f"{arguments.rules} has no rule '{arguments.rule}'{hint}")
    highest = max((i for orbit in arguments.orbits for i in orbit), default=0)
    for rule in chosen:
        if highest > rule.dimension:
            raise SpoliaError(f"--orbit: {rule.name} has the dimensions 0 to {rule.dimension}")
    return chosen
