"""How large a model and its files may be. docs/limits.md lists these, and a test compares them.

The bounds of an operation's counts and levels stand with its parameters.
"""

from __future__ import annotations

import os
import sys
from functools import lru_cache
from typing import NamedTuple

from .errors import SpoliaError, show

MOST_DARTS = 50_000_000
DARTS_VARIABLE = "SPOLIA_MAX_DARTS"
MOST_PATCH_FACES = 100_000
"""Of a revolved profile or a loop cut. Scripts make faces far more slowly than rules."""
MOST_OPENING_SIDES = 2000
"""The edges of all openings in one row. Each is cut into what the earlier ones have left."""

MOST_STEPS = 100_000
LARGEST_ID = 999_999_999
MOST_VARIABLES = 10_000
MOST_HYPOTHESES = 1000
MOST_PERIODS = 1000
MOST_RULE_FILES = 200
LARGEST_NUMBER = 1e30
"""No number may exceed this, so that products of coordinates stay finite."""
LATEST_YEAR = 10_000_000

LARGEST_FILE = 256 * 2**20
"""In bytes."""
LARGEST_RULE_FILE = 2 * 2**20

# These keep the parsers, and whatever walks their trees, far from Python's recursion limit.
DEEPEST_BRACKETS = 50
DEEPEST_NESTING = 40
DEEPEST_TREE = 100
MOST_TERMS = 5000

_INDEXABLE_DARTS = 1_000_000_000
"""Darts and their journal entries are numbered in 32 bits."""
_BYTES_PER_DART = 400
"""What building and writing a mesh may take at its peak, with room to spare."""


class DartLimit(NamedTuple):
    most: int
    reason: str = ""
    """Why it is not the usual one, to follow the number in a message."""


def read_dart_limit() -> DartLimit:
    """Return the limit that the environment sets, or else the usual one if memory allows it.

    Raises SpoliaError if the environment's is no number, or out of range.
    """
    return _parse_dart_limit(os.environ.get(DARTS_VARIABLE, "").strip())


@lru_cache(maxsize=8)
def _parse_dart_limit(given: str) -> DartLimit:
    if given:
        try:
            most = float(given.replace(",", ""))
        except ValueError:
            most = 0
        if not 1 <= most <= _INDEXABLE_DARTS:
            raise SpoliaError(
                f"{DARTS_VARIABLE} must be from 1 to {_INDEXABLE_DARTS:,}, not {show(given)}"
            )
        return DartLimit(int(most), f", the limit in {DARTS_VARIABLE}")
    if (memory := _read_memory_cap()) and memory < MOST_DARTS * _BYTES_PER_DART:
        reason = f", the limit for a process capped at {memory / 2**30:.1f} GB"
        return DartLimit(memory // _BYTES_PER_DART // 100_000 * 100_000, reason)
    return DartLimit(MOST_DARTS)


def _read_memory_cap() -> int | None:
    """Return the cap in bytes that `ulimit -v` or a cluster's scheduler puts on this process."""
    if sys.platform == "win32":
        return None
    import resource

    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    return cap if cap > 0 else None
