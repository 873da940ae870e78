"""The parser of expressions."""

from __future__ import annotations

import math
import re

from ..base.errors import RuleError
from ..base.limits import DEEPEST_NESTING, DEEPEST_TREE, MOST_TERMS
from ..base.text import fold_punctuation
from .tree import Call, Collect, Expression, Item, Name, Number, Read, Vector, Walk

AXES = ("x", "y", "z")

_SPACE = re.compile(r"\s*")
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_WORD = re.compile(r"[^\W\d]\w*")
_DIMENSION = re.compile(r"[0-9]{1,2}(?![0-9])")
_STEP = re.compile(r"(?:\.\s*)?@")
_ORBIT = re.compile(r"<\s*((?:[0-9]{1,2}\s*(?:,\s*[0-9]{1,2}\s*)*)?)>\s*\(")
_COMPARISON = re.compile(r"[<>]=?")
_SUM = re.compile(r"[+-]")
_PRODUCT = re.compile(r"\*(?!\*)|/")
_POWER = re.compile(r"\^|\*\*")


def parse_expression(text: str) -> Expression:
    """Parse a whole text, or raise RuleError. Names and widths are not checked yet."""
    parser = _Parser(fold_punctuation(text), 0)
    expression = parser.parse_all()
    if parser.text[parser.at :].strip():
        raise parser.make_error("an operator or the end")
    return expression


def parse_prefix(text: str, start: int) -> tuple[Expression, int]:
    """Parse the longest expression that begins at `start`. Return it and the index after it.

    So that indices hold, the text is taken as it is: make its punctuation plain first. Raises
    RuleError if no expression begins there, or one breaks off.
    """
    parser = _Parser(text, start)
    return parser.parse_all(), parser.at


def list_children(expression: Expression) -> tuple[Expression, ...]:
    """Return the expressions directly inside this one."""
    match expression:
        case Call(_, children) | Vector(children):
            return children
        case Item(child) | Read(child) | Collect(dart=child):
            return (child,)
    return ()


class _Parser:
    """Recursive descent. Tokens are cut on demand, since `0.` is a number but `@0.` is not."""

    def __init__(self, text: str, start: int) -> None:
        self.text = text
        self.at = start
        self.nesting = 0
        self.terms = 0

    def parse_all(self) -> Expression:
        expression = self.parse_comparison()
        level = [expression]
        for _ in range(DEEPEST_TREE):
            level = [part for parent in level for part in list_children(parent)]
            if not level:
                return expression
        raise RuleError(
            f"the expression chains more than {DEEPEST_TREE} operations; group them in brackets"
        )

    def parse_comparison(self) -> Expression:
        left = self.parse_sum()
        if operator := self.take(_COMPARISON):
            left = Call(operator[0], (left, self.parse_sum()))
            if _COMPARISON.match(self.text, self.find_token()):
                raise RuleError("comparisons cannot be chained; write (a < b) * (b < c)")
        return left

    def parse_sum(self) -> Expression:
        left = self.parse_product()
        while operator := self.take(_SUM):
            left = Call(operator[0], (left, self.parse_product()))
        return left

    def parse_product(self) -> Expression:
        left = self.parse_factor()
        while operator := self.take(_PRODUCT):
            left = Call(operator[0], (left, self.parse_factor()))
        return left

    def parse_factor(self) -> Expression:
        """Every recursion passes through here."""
        self.count_term()
        self.nesting += 1
        if self.nesting > DEEPEST_NESTING:
            raise RuleError(f"the expression is nested more than {DEEPEST_NESTING} deep")
        value: Expression
        if self.skip("-"):
            value = Call("neg", (self.parse_factor(),))
        elif self.skip("+"):
            value = self.parse_factor()
        else:
            value = self.parse_atom()
            while self.skip("."):
                value = self.parse_member(value)
            if self.take(_POWER):
                value = Call("^", (value, self.parse_factor()))
        self.nesting -= 1
        return value

    def parse_atom(self) -> Expression:
        if number := self.take(_NUMBER):
            if not math.isfinite(value := float(number[0])):
                raise RuleError(f"the number {number[0][:20]} is too large")
            return Number(value)
        if self.skip("("):
            items = self.parse_items()
            return items[0] if len(items) == 1 else Vector(items)
        word = self.need(_WORD, "a number, a name or '('")
        if self.skip("("):
            return Call(word, () if self.skip(")") else self.parse_items())
        if orbit := self.take(_ORBIT):
            return self.parse_collection(word, orbit[1])
        path = self.parse_path()
        return Walk(word, path) if path else Name(word)

    def parse_items(self) -> tuple[Expression, ...]:
        items = [self.parse_comparison()]
        while self.skip(","):
            items.append(self.parse_comparison())
        if not self.skip(")"):
            raise self.make_error("',' or ')'")
        return tuple(items)

    def parse_collection(self, embedding: str, dimensions: str) -> Collect:
        orbit = [int(digits) for digits in re.findall("[0-9]+", dimensions)]
        if len(set(orbit)) < len(orbit):
            raise RuleError(f"a dimension stands twice in the orbit of {embedding[:40]}<...>")
        dart = Walk(self.need(_WORD, "a node"), self.parse_path())
        if not self.skip(")"):
            raise self.make_error("')'")
        return Collect(embedding, tuple(sorted(orbit)), dart)

    def parse_path(self) -> tuple[int, ...]:
        path = []
        while self.take(_STEP):
            self.count_term()
            path.append(int(self.need(_DIMENSION, "a dimension after '@'")))
        return tuple(path)

    def parse_member(self, owner: Expression) -> Expression:
        self.count_term()
        word = self.need(_WORD, "an embedding or x, y or z after '.'")
        if word in AXES:
            return Item(owner, AXES.index(word))
        if isinstance(owner, (Name, Walk)):
            return Read(owner if isinstance(owner, Walk) else Walk(owner.name), word)
        raise RuleError(f"only a node has '.{word[:40]}'; a vector has .x, .y and .z")

    def count_term(self) -> None:
        self.terms += 1
        if self.terms > MOST_TERMS:
            raise RuleError(f"the expression has more than {MOST_TERMS} terms")

    def find_token(self) -> int:
        """Return where the next token begins."""
        space = _SPACE.match(self.text, self.at)
        return space.end() if space else self.at

    def take(self, token: re.Pattern[str]) -> re.Match[str] | None:
        if match := token.match(self.text, self.find_token()):
            self.at = match.end()
        return match

    def skip(self, mark: str) -> bool:
        start = self.find_token()
        if found := self.text.startswith(mark, start):
            self.at = start + len(mark)
        return found

    def need(self, token: re.Pattern[str], what: str) -> str:
        if match := self.take(token):
            return match[0]
        raise self.make_error(what)

    def make_error(self, what: str) -> RuleError:
        start = self.find_token()
        rest = " ".join(self.text[start : start + 20].split())
        return RuleError(f"expected {what}, but found {repr(rest) if rest else 'the end'}")
