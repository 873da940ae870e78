import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spolia.kernel.base.errors import RuleError
from spolia.kernel.expressions.parser import parse_expression, parse_prefix
from spolia.kernel.expressions.tree import (
    Call,
    Collect,
    Item,
    Name,
    Number,
    Read,
    Vector,
    Walk,
)

A, B = Name("a"), Name("b")


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("1.5e2", Number(150)),
        (".5", Number(0.5)),
        ("n0.position", Read(Walk("n0"), "position")),
        ("n0@0@1.position", Read(Walk("n0", (0, 1)), "position")),
        ("n0@0.@1.edge", Read(Walk("n0", (0, 1)), "edge")),
        ("n0@2.e1", Read(Walk("n0", (2,)), "e1")),
        ("position<0,1>(n0@2)", Collect("position", (0, 1), Walk("n0", (2,)))),
        ("position⟨1, 0⟩(n0)", Collect("position", (0, 1), Walk("n0"))),
        ("position<>(n0)", Collect("position", (), Walk("n0"))),
        ("a.y", Item(A, 1)),
        ("n0.position.z", Item(Read(Walk("n0"), "position"), 2)),
        ("(a, b, 1)", Vector((A, B, Number(1)))),
        ("normal(n0@3)", Call("normal", (Walk("n0", (3,)),))),
        ("min(a, b)", Call("min", (A, B))),
        ("a<1", Call("<", (A, Number(1)))),
        ("a >= b", Call(">=", (A, B))),
        ("a ** b", Call("^", (A, B))),
        ("−a", Call("neg", (A,))),
    ],
)
def test_trees(text, tree):
    assert parse_expression(text) == tree


@pytest.mark.parametrize(
    ("text", "bracketed"),
    [
        ("a - b - c", "(a - b) - c"),
        ("a / b * c", "(a / b) * c"),
        ("a + b * c", "a + (b * c)"),
        ("a ^ b ^ c", "a ^ (b ^ c)"),
        ("-a ^ 2", "-(a ^ 2)"),
        ("a ^ -b * c", "(a ^ (-b)) * c"),
        ("a + b < c * d", "(a + b) < (c * d)"),
    ],
)
def test_precedence(text, bracketed):
    assert parse_expression(text) == parse_expression(bracketed)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "found the end"),
        ("(a, b", r"expected ',' or '\)'"),
        ("a b", "expected an operator"),
        ("n0@x", "a dimension after '@'"),
        ("(a + b).position", "only a node"),
        ("a < b < c", "cannot be chained"),
        ("position<0,0>(n0)", "twice"),
        ("1e999", "too large"),
        ("f('text')", "expected a number"),
    ],
)
def test_faults(text, message):
    with pytest.raises(RuleError, match=message):
        parse_expression(text)


@pytest.mark.parametrize("count", [200, 100_000])
@pytest.mark.parametrize("piece", ["(", "-", "2^", "f(", "1+", "1*"])
def test_depth_is_limited(piece, count):
    with pytest.raises(RuleError, match="more than"):
        parse_expression(piece * count + "1")


def test_a_prefix_ends_before_what_cannot_continue_it():
    assert parse_prefix("size=a * b , at=0", 5) == (Call("*", (A, B)), 10)


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.text("n0@.x<>,()*^-e9 \n²٣", max_size=14))
def test_any_text_parses_or_gets_one_line(text):
    try:
        assert parse_expression(text) == parse_expression(f"({text})")
    except RuleError as error:
        assert "\n" not in str(error)
