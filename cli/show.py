"""`spolia show`: print a history, with the status of each step."""

from __future__ import annotations

import argparse
import re

from ..kernel.history.step import StepReport
from ..kernel.model import Model
from .base.console import DONE, say
from .base.view import add_view_arguments, read_view
from .readers import add_model_argument, read_model_argument

HELP = "print a model's history as a listing, with each step's status"

# A long list goes on over indented lines, and a line that starts with "]" closes it.
_STATEMENT = re.compile(r"^[^\s\]].*(?:\n[ \]].*)*", re.MULTILINE)
_STEP = re.compile(r"(?:DELETE |INSERT |ADD)*[0-9]+-")
_LONG_LIST = re.compile(r"((?:\n .*){3})((?:\n .*){2,})")
_WIDEST_ALIGNED = 72
_INEXACT = "# Stored lineages are left out, so this text may pick other entities if it is built."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)
    add_view_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    view = read_view(arguments)
    say(_list_with_statuses(read_model_argument(arguments).apply_view(view).model))
    return DONE


def _list_with_statuses(model: Model) -> str:
    """Return the listing with each step's status as a comment, and long lists cut short."""
    reports = model.evaluate().steps
    statements = _STATEMENT.findall(model.listing(exact=False))
    # Rules, variables, periods and hypotheses stand before the steps.
    first = next((i for i, each in enumerate(statements) if _STEP.match(each)), len(statements))
    lines, statements = statements[:first], statements[first:]
    lines += [""] * bool(lines and statements)
    parts = [_LONG_LIST.sub(_cut_short, statement).partition("\n") for statement in statements]
    width = max((len(head) for head, _, _ in parts if len(head) <= _WIDEST_ALIGNED), default=0)
    lines += (
        f"{head:{width}}  # {_describe_status(reports.get(step.id))}{newline}{rest}"
        for step, (head, newline, rest) in zip(model.steps, parts, strict=False)
    )
    lines += statements[len(model.steps) :]
    if "\nLINEAGE " in model.listing():
        lines.append(_INEXACT)
    return "\n".join(lines) or "# The history has no step."


def _cut_short(match: re.Match[str]) -> str:
    hidden = match[2].count("\n")
    return f"{match[1]}\n    ... {hidden:,} more lines"


def _describe_status(report: StepReport | None) -> str:
    if report is None:
        return "after the rollback"
    matches = f", {report.matches} matches" if report.matches > 1 else ""
    message = f": {' '.join(report.message.splitlines())}" if report.message else ""
    return f"{report.status}{matches}{message}"
