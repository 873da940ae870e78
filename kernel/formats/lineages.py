"""Lineages as rows of plain data. A row points at earlier rows, so prefixes are stored once.

A row is [step, part, node, orbit, event, role, traces, origins, witnesses]. An orbit or a path is a
string of digits, a lineage is the index of its row, and an origin is [node, path, lineage].
"""

from __future__ import annotations

import copyreg
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, get_args

from ..base.errors import SpoliaError, show
from ..base.limits import LARGEST_ID
from ..naming.lineage import Lineage, Origin, intern_level, walk_levels
from ..rules.application import Role
from ..rules.board import Event

_EVENTS = {event.name.lower(): event for event in Event if event is not Event.DELETION}
_ROLES = get_args(Role)
_WORD = re.compile(r"[\w:-]{0,200}")
_LINKS = re.compile(r"[0-3]{0,64}")


def add_rows(roots: Iterable[Lineage], indices: dict[Lineage, int]) -> list[list[Any]]:
    """Return rows for these lineages and their ancestors, but for those that `indices` has.

    Each new one is entered in `indices` with the next index, after all that its row points at.
    """
    rows = []
    new = [root for root in roots if root not in indices]
    for level in walk_levels(new, lambda level: [p for p in level.parents if p not in indices]):
        origins = [
            [node, _format_digits(path), None if origin is None else indices[origin]]
            for node, path, origin in level.origins
        ]
        indices[level] = len(indices)
        rows.append(
            [
                level.step,
                level.part,
                level.node,
                _format_digits(level.orbit),
                level.event.name.lower(),
                level.role,
                [indices[trace] for trace in level.traces],
                origins,
                [indices[witness] for witness in level.witnesses],
            ]
        )
    return rows


def _format_digits(dimensions: tuple[int, ...]) -> str:
    return "".join(map(str, dimensions))


def read_rows(rows: Sequence[Any]) -> list[Lineage]:
    """Return the lineage of each row. Raises SpoliaError if a row is damaged or points ahead."""
    levels: list[Lineage] = []
    for row in rows:
        try:
            levels.append(_read_row(row, levels))
        except (TypeError, ValueError, KeyError):
            raise SpoliaError(f"lineage {len(levels)} is damaged") from None
    return levels


def require_lineage(levels: Sequence[Lineage], index: Any) -> Lineage:
    """Return the lineage at an index that a file gives. Raises SpoliaError if there is none."""
    if type(index) is not int or not 0 <= index < len(levels):
        raise SpoliaError(f"a reference points at lineage {show(index)}, which is missing")
    return levels[index]


def _read_last_row(rows: Sequence[Any]) -> Lineage:
    return read_rows(rows)[-1]


# As rows, a long lineage is pickled without recursion, and equal ones are one object again.
copyreg.pickle(Lineage, lambda level: (_read_last_row, (add_rows([level], {}),)))


def _read_row(row: Any, earlier: list[Lineage]) -> Lineage:
    step, part, node, digits, event, role, trace_rows, origin_rows, witness_rows = row
    orbit, kind = _parse_links(digits), _EVENTS[event]
    traces = tuple([require_lineage(earlier, index) for index in trace_rows])
    witnesses = tuple([require_lineage(earlier, index) for index in witness_rows])
    origins = []
    for at, path, index in origin_rows:
        at, path = _check_word(at), _parse_links(path)
        origins.append(Origin(at, path, None if index is None else require_lineage(earlier, index)))
    is_sound = (
        type(step) is int
        and 0 < step <= LARGEST_ID
        and role in _ROLES
        and (role != "under" or bool(traces))
        and orbit == tuple(sorted(set(orbit)))
        and (kind is Event.CREATION) == (not traces)
        and all(trace.orbit == orbit for trace in traces)
    )
    if not is_sound:
        raise ValueError(row)
    part, node = _check_word(part), _check_word(node)
    return intern_level(step, part, node, orbit, kind, role, traces, tuple(origins), witnesses)


@lru_cache(maxsize=4096)
def _check_word(text: str) -> str:
    if not _WORD.fullmatch(text):
        raise ValueError(text)
    return text


@lru_cache(maxsize=4096)
def _parse_links(digits: str) -> tuple[int, ...]:
    if not _LINKS.fullmatch(digits):
        raise ValueError(digits)
    return tuple(map(int, digits))
