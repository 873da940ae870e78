"""The errors that a user can cause."""

from __future__ import annotations

import difflib
import reprlib
from collections.abc import Iterable


class SpoliaError(Exception):
    """Bad input or a refused edit. The message is one line, meant for the user."""


class RuleError(SpoliaError):
    """A rule is malformed, or could break a G-map."""


class CannotApply(SpoliaError):
    """The target exists but the operation cannot act there. A replay reports it as `failed`."""

    def __init__(self, cause: str, *blamed: str) -> None:
        super().__init__(cause)
        self.blamed = blamed
        """The names of the parameters for which a smaller value might succeed."""


class CannotFollow(CannotApply):
    """The target has changed too much for an edit by hand. A replay reports it as `lost`."""


class OutOfMemory(SpoliaError, MemoryError):
    """The machine, not the model, is at fault: no step fails, and nothing has changed."""


class _Brief(reprlib.Repr):
    def repr_int(self, x: int, level: int) -> str:
        # Python refuses to print integers of thousands of digits.
        return repr(x) if x.bit_length() < 200 else "so large a number"


_BRIEF = _Brief()
_BRIEF.maxlevel, _BRIEF.maxstring, _BRIEF.maxother = 3, 70, 70


def show(value: object) -> str:
    """Format a value for a message: short and on one line, however large or deep it is."""
    return " ".join(_BRIEF.repr(value).split())[:70]


def suggest(word: str, known: Iterable[str]) -> str:
    """Return "; did you mean …?" for the nearest known word, or nothing if none is near."""
    nearest = difflib.get_close_matches(word[:200], list(known), n=1)
    return f"; did you mean '{nearest[0]}'?" if nearest else ""
