"""The rules that a model brings with it. They come before those that ship with Spolia."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from ..base.errors import RuleError, SpoliaError
from ..base.limits import MOST_RULE_FILES
from ..operations import OPERATIONS
from ..operations.operation import Operation, from_rule
from ..rules.files.reader import read_rules
from ..rules.rule import Rule
from .step import Step

_UNWRITABLE = re.compile("[\x00-\x08\x0e-\x1f\ud800-\udfff]")
"""A listing holds rules verbatim, and no text file can hold these."""


def clean_rule_text(text: Any, source: str) -> str:
    """Check a rule file, and return its text as a model keeps it. `source` names it in errors.

    Raises SpoliaError unless it is a text, and all its rules are sound and can be operations.
    """
    if not isinstance(text, str):
        raise SpoliaError(f"rules are given as the text of a rule file, not {type(text).__name__}")
    lines = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    text = "\n".join(line.rstrip() for line in lines).rstrip()
    if unwritable := _UNWRITABLE.search(text):
        line = text.count("\n", 0, unwritable.start()) + 1
        raise RuleError(f"{source}, line {line}: {unwritable[0]!a} is no character of a text")
    for rule in read_rules(text, source):
        if rule.dimension != 3 or rule.internal:
            mend = "remove `internal`" if rule.internal else "a model has dimension 3"
            raise RuleError(f"{source}: rule '{rule.name}' cannot be an operation; {mend}")
    return text.lstrip("\n")


@lru_cache(maxsize=256)
def _read_operations(text: str) -> dict[str, Operation]:
    return {rule.name: _build_operation(rule) for rule in read_rules(text)}


def _build_operation(rule: Rule) -> Operation:
    def check(values: Mapping[str, Any]) -> None:
        for each in rule.parameters:
            if each.name not in values:
                raise SpoliaError(
                    f"{rule.name} needs a value for {each.name}, which has no default"
                )

    return replace(from_rule(rule), check=check, group=rule.group or "Own")


@lru_cache(maxsize=256)
def gather_operations(texts: tuple[str, ...]) -> Mapping[str, Operation]:
    """Return Spolia's operations and those of these rule files, by name. The later rule holds.

    The result is cached and shared, so a replay can tell an edited rule by identity.
    """
    operations = dict(OPERATIONS)
    for text in texts:
        operations |= _read_operations(text)
    return operations


def add_rule_text(texts: Sequence[str], text: str) -> tuple[str, ...]:
    """Add a rule file, and drop those of which no rule is left in force."""
    kept, names = [], set[str]()
    for each in (text, *reversed(texts)):
        if _read_operations(each).keys() - names:
            kept.append(each)
            names.update(_read_operations(each))
    if len(kept) > MOST_RULE_FILES:
        raise SpoliaError(f"a model keeps at most {MOST_RULE_FILES} rule files; join some of them")
    spellings: dict[str, str] = {}
    for name in (*OPERATIONS, *sorted(names)):
        # A listing cannot tell them apart.
        if spellings.setdefault(name.lower(), name) != name and spellings[name.lower()] in names:
            raise SpoliaError(f"the rules {spellings[name.lower()]} and {name} differ only in case")
    return tuple(reversed(kept))


def refit_step(step: Step, operation: Operation) -> Step:
    """Return a step of a rule that was edited. A parameter that the rule has lost is dropped.

    Raises SpoliaError if the rule takes another number of targets, or refuses the step's values.
    """
    if not step.removed and len(step.targets) != len(operation.orbits):
        count = len(operation.orbits)
        raise SpoliaError(f"{step.title} has {len(step.targets)} target(s), and the rule {count}")
    names = {each.name for each in operation.parameters}
    values, expressions = (
        {name: value for name, value in each.items() if name in names}
        for each in (step.parameters, step.expressions)
    )
    try:
        return replace(step, parameters=operation.complete(values), expressions=expressions)
    except SpoliaError as error:
        if step.removed:
            return replace(step, parameters={})
        raise SpoliaError(f"{step.title}: {error}") from None
