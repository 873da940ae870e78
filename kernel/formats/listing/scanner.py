"""Cutting a listing into statements, and reading the words and values of one."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager

from ...base.errors import SpoliaError
from ...base.limits import DEEPEST_BRACKETS
from ...base.text import fold_punctuation
from ...expressions.parser import parse_prefix
from ...expressions.tree import Expression

_TOKEN = re.compile(
    r"""(?m)^[^\S\n]*+\|[ ]?(?P<verbatim>[^\n]*+)|"""
    r"""(?P<text>"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'|[“„][^”“\n]*+[”“]"""
    r"""|‘(?:[^’\n]|’(?=\w))*+’|["“”][^"“”\n]*+["“”])"""
    r"""|(?P<comment>\#[^\n]*+)|(?P<end>\n)|(?P<plain>[^"'“”„‘\#\n]++)|(?P<unclosed>.)"""
)
_SPACE = re.compile(r"\s*")
_WORD = re.compile(r"[^\W\d]\w*")
_WHOLE = re.compile(r"[0-9]{1,10}(?![0-9])")
_TEXT = re.compile(r'"([0-9]+)"')


class Statement:
    """A line, with those that follow while a bracket is open, and a cursor `at` within it.

    Its `code` is in lower case and without comments. A quoted text stands there as its index in
    `texts`, so that nothing alters it. `take` and `skip` advance only if they match. `require`,
    `match` and the readers raise SpoliaError otherwise, saying that `what` was expected.
    """

    def __init__(self, line: int, code: str, texts: list[str]) -> None:
        self.line, self.code, self.texts = line, code, texts
        self.at = 0

    def extend(self, other: Statement) -> None:
        count = len(self.texts)
        self.code += _TEXT.sub(lambda found: f'"{int(found[1]) + count}"', other.code)
        self.texts += other.texts

    def _find_next(self) -> int:
        """Return the index of the next character that is no space."""
        space = _SPACE.match(self.code, self.at)
        return space.end() if space else self.at

    @property
    def is_done(self) -> bool:
        return self._find_next() == len(self.code)

    def peek(self, token: re.Pattern[str]) -> re.Match[str] | None:
        return token.match(self.code, self._find_next())

    def take(self, token: re.Pattern[str]) -> re.Match[str] | None:
        if found := self.peek(token):
            self.at = found.end()
        return found

    def skip(self, mark: str) -> bool:
        start = self._find_next()
        if found := self.code.startswith(mark, start):
            self.at = start + len(mark)
        return found

    def require(self, mark: str) -> None:
        if not self.skip(mark):
            raise self.make_error(f"'{mark}'")

    def match(self, token: re.Pattern[str], what: str) -> re.Match[str]:
        if found := self.take(token):
            return found
        raise self.make_error(what)

    def read_word(self, what: str) -> str:
        return self.match(_WORD, what)[0]

    def read_integer(self, what: str) -> int:
        return int(self.match(_WHOLE, what)[0])

    def read_text(self) -> str:
        """Read a quoted text, or a bare word."""
        quoted = self.take(_TEXT)
        return self.texts[int(quoted[1])] if quoted else self.read_word("a text in quotes")

    def read_expression(self) -> tuple[Expression, str]:
        """Read an expression, and return it with its text."""
        start = self._find_next()
        expression, self.at = parse_prefix(self.code, start)
        return expression, " ".join(self.code[start : self.at].split())

    def read_items(self, closer: str) -> Iterator[None]:
        """Yield once for each item of a list whose opening bracket was read."""
        while not self.skip(closer):
            yield
            if not self.skip(","):
                if not self.skip(closer):
                    raise self.make_error(f"',' or '{closer}'")
                return

    def read_rest(self) -> str:
        """Read all that is left, with its quoted texts back in place."""
        start, self.at = self._find_next(), len(self.code)
        return self._restore_texts(self.code[start:])

    def finish(self) -> None:
        if not self.is_done:
            raise self.make_error("the end of the line")

    def make_error(self, what: str) -> SpoliaError:
        start = self._find_next()
        rest = " ".join(self._restore_texts(self.code[start : start + 24]).split())[:24]
        return SpoliaError(f"expected {what}, but found {repr(rest) if rest else 'the end'}")

    def _restore_texts(self, code: str) -> str:
        return _TEXT.sub(lambda found: json.dumps(self.texts[int(found[1])]), code)


class LineError(SpoliaError):
    def __init__(self, line: int, cause: object) -> None:
        super().__init__(f"line {line}: {cause}")


@contextmanager
def blame_line(line: int) -> Iterator[None]:
    """Raise a SpoliaError from the block as a LineError of this line, unless it is one already."""
    try:
        yield
    except LineError:
        raise
    except SpoliaError as error:
        raise LineError(line, error) from None


def scan_statements(listing: str) -> Iterator[Statement]:
    """Yield the statements that are not empty.

    Raises LineError for a bracket or a quoted text that is not closed, a bad escape, or brackets
    that are nested too deeply.
    """
    line = first = 1
    depth = 0
    code: list[str] = []
    texts: list[str] = []
    listing = listing.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    for token in _TOKEN.finditer(listing + "\n"):
        if token.lastgroup == "verbatim":
            code.append(f'|"{len(texts)}"')
            texts.append(token["verbatim"])
        elif token.lastgroup == "text":
            code.append(f'"{len(texts)}"')
            texts.append(_unquote(token[0], line))
        elif token.lastgroup == "plain":
            plain = fold_punctuation(token[0]).lower().replace('"', "'")
            depth += sum(map(plain.count, "([")) - sum(map(plain.count, ")]"))
            if depth > DEEPEST_BRACKETS:
                raise LineError(line, f"brackets are nested more than {DEEPEST_BRACKETS} deep")
            code.append(plain)
        elif token.lastgroup == "unclosed":
            raise LineError(line, "a quoted text is not closed on its line")
        elif token.lastgroup == "end":
            line += 1
            code.append("\n")
            if depth <= 0:
                if not (joined := "".join(code)).isspace():
                    yield Statement(first, joined, texts)
                first, depth, code, texts = line, 0, [], []
    if depth > 0:
        raise LineError(first, "a bracket is not closed")


def _unquote(literal: str, line: int) -> str:
    if not literal[0] == literal[-1] == '"':
        return literal[1:-1]
    try:
        return str(json.loads(literal, strict=False))
    except ValueError:
        raise LineError(line, r"in a quoted text, write a backslash as \\") from None


def quote(text: str) -> str:
    """Return a text as a listing holds it: on one line, whatever it contains."""
    escaped = json.dumps(text, ensure_ascii=False)
    return "".join(each if each.isprintable() else json.dumps(each)[1:-1] for each in escaped)
