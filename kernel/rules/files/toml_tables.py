"""TOML tables that know the line of each key, which tomllib does not tell."""

from __future__ import annotations

import contextlib
import re
import tomllib
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from ...base.errors import RuleError, SpoliaError, suggest
from ...base.limits import LARGEST_RULE_FILE
from ...base.text import fold_punctuation

# tomllib recurses on brackets, and takes quadratic time on a key's dots.
DEEPEST = 16

Keys = tuple[str | int, ...]
T = TypeVar("T")

_TOKEN = re.compile(
    r'''(?P<string>"""(?:\\.|[^\\])*?(?:"{3,5}|\\?\Z)|\'\'\'.*?(?:'{3,5}|\Z)'''
    r"""|"(?:\\[^\n]|[^"\\\n])*+"|'[^'\n]*')"""
    r"""|(?P<typeset>["'\u2018-\u201f][^\n]*)"""
    r"|(?P<comment>#[^\n]*)|[\w-]+|.",
    re.DOTALL,
)
_PLACE = re.compile(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", re.DOTALL)
_KINDS = {
    str: "text in quotes",
    bool: "true or false",
    int: "a whole number",
    list: "a list in [ ]",
    dict: "a table",
}


@dataclass(frozen=True)
class TomlTable:
    """A table of a file. Its errors begin with the source, the line and the title."""

    items: dict[str, Any]
    source: str
    lines: dict[Keys, int]
    keys: Keys = ()
    title: str = ""

    def make_error(self, message: str, *keys: str) -> RuleError:
        """Return an error at the line of these keys, or of as many of them as the file has."""
        place = (*self.keys, *keys)
        while place and place not in self.lines:
            place = place[:-1]
        title = f"{self.title}: " if self.title else ""
        return RuleError(f"{self.source}, line {self.lines.get(place, 1)}: {title}{message}")

    @contextlib.contextmanager
    def locate_errors(self, *keys: str) -> Iterator[None]:
        """Give any error inside the block the place of these keys."""
        try:
            yield
        except SpoliaError as error:
            raise self.make_error(f"{'.'.join(keys)}: {error}", *keys) from None

    def allow(self, known: Collection[str]) -> None:
        """Raise RuleError if the table has a key that is not among these."""
        for key in self.items:
            if key not in known:
                mend = suggest(key[:60], known) or f"; the keys are {', '.join(known)}"
                raise self.make_error(f"unknown key {key[:60]!r}{mend}", key)

    def get(self, key: str, kind: type[T], default: T | None = None) -> T:
        """Return a value of this type. Without a default, the key is required."""
        value = self.items.get(key, default)
        if value is None:
            if near := next((other for other in self.items if suggest(other[:60], [key])), ""):
                raise self.make_error(f"unknown key {near[:60]!r}; did you mean '{key}'?", near)
            raise self.make_error(f"'{key}' is missing; add a line {key} = ...")
        if type(value) is not kind:
            raise self.make_error(f"{key[:60]!r} must be {_KINDS[kind]}", key)
        return value

    def read_table(self, key: str) -> TomlTable:
        """Return the table under a key, which is empty if the key is missing."""
        return replace(self, items=self.get(key, dict, {}), keys=(*self.keys, key))

    def read_tables(self, key: str) -> list[TomlTable]:
        """Return the tables that begin with `[[key]]`."""
        entries = self.items.get(key, [])
        if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
            raise self.make_error(f"each {key} must begin with the line [[{key}]]", key)
        return [
            replace(self, items=entry, keys=(*self.keys, key, index))
            for index, entry in enumerate(entries)
        ]


def parse_toml(text: str, source: str) -> TomlTable:
    """Parse TOML, forgiving typeset punctuation outside its strings, or raise RuleError."""
    if len(text) > LARGEST_RULE_FILE:
        raise RuleError(f"{source}: too large: the limit for rules is {LARGEST_RULE_FILE >> 20} MB")
    text = _TOKEN.sub(_normalize_token, text.replace("\r\n", "\n").replace("\r", "\n"))
    lines = _find_key_lines(text, source)
    try:
        return TomlTable(tomllib.loads(text), source, lines)
    except tomllib.TOMLDecodeError as error:
        place = _PLACE.fullmatch(str(error))
        line = place[2] if place and place[2] else text.rstrip().count("\n") + 1
        cause = place[1] if place else str(error)
        raise RuleError(f"{source}, line {line}: not valid TOML: {cause[:200]}") from None
    except ValueError:
        raise RuleError(f"{source}: a number has too many digits") from None


def _normalize_token(token: re.Match[str]) -> str:
    return token[0] if token["string"] else fold_punctuation(token[0])


def _find_key_lines(text: str, source: str) -> dict[Keys, int]:
    """Return the first line of every header and key, and of their prefixes."""
    lines: dict[Keys, int] = {}
    counts: dict[Keys, int] = {}
    table: Keys = ()
    for line, tokens in _split_statements(text, source):
        is_header = tokens[0] == "["
        head = tokens[: tokens.index("=")] if "=" in tokens else tokens
        words = [token.strip("\"'") for token in head if token not in ("[", "]", ".")][:DEEPEST]
        keys = () if is_header else table
        for index, word in enumerate(words, 1):
            keys = (*keys, word)
            lines.setdefault(keys, line)
            if tokens[:2] == ["[", "["] and index == len(words):
                counts[keys] = counts.get(keys, -1) + 1
            if keys in counts:
                keys = (*keys, counts[keys])
                lines.setdefault(keys, line)
        if is_header:
            table = keys
        elif tokens[-1].startswith(('"""', "'''")):
            # A word of a long string, such as a node of a pattern, has its own line too.
            for number, part in enumerate(tokens[-1].split("\n"), line):
                for word in re.findall(r"\w+", part):
                    lines.setdefault((*keys, word), number)
    return lines


def _split_statements(text: str, source: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the first line and the tokens of each header and each assignment."""
    tokens: list[str] = []
    line = first_line = 1
    depth = dots = 0
    for match in _TOKEN.finditer(text + "\n"):
        token = match[0]
        if token == "\n" and depth <= 0 and tokens:
            yield first_line, tokens
            tokens = []
        elif not token.isspace() and not match["comment"]:
            first_line = first_line if tokens else line
            tokens.append(token)
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        dots = 0 if token in ("=", ",", "\n") else dots + (token == ".")
        if max(depth, dots) > DEEPEST:
            raise RuleError(f"{source}, line {line}: nested more than {DEEPEST} deep")
        line += token.count("\n")
