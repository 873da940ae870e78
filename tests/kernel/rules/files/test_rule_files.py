import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spolia.kernel.base.errors import RuleError
from spolia.kernel.gmap.embedding import Embedding
from spolia.kernel.rules.files.reader import read_rules
from spolia.kernel.rules.parameter import Parameter

FILE = '''[[embedding]]
name = "age"
orbit = [1, 0]
default = 1200

[[rule]]
name = "paint"
description = """The “old” way –
[[rule]]"""
left = "n0<0,1>*"
right = "n0<0,1>"  # it's unchanged
color.n0 = "tint"
parameters.tint = [
  0, 0, 1, 1]

[[rule]]
name = "spike"
left = "n0<0,1,3>*"
right = "n0<0,_,3> n1<_,2,3> n2<1,2,3> n0-1-n1 n1-0-n2"
face_pieces = "n1 n2"
parameters.height = {default = 1, min = 0, max = 9, unit = "length", description = "Up"}
parameters.turns = {kind = "int"}
parameters.shift = [0, 0, 1]
parameters.sharp = true
[rule.position]
n2 = "middle(position<0,1>(n0)) + height * shift"
'''


def test_a_file_gives_its_rules():
    paint, spike = read_rules(FILE)
    assert paint.description == "The “old” way –\n[[rule]]"
    assert paint.parameters == (Parameter("tint", "color", (0, 0, 1, 1)),)
    assert spike.parameters == (
        Parameter("height", "float", 1, 0, 9, "length", "Up"),
        Parameter("turns", "int"),
        Parameter("shift", "vector", (0, 0, 1)),
        Parameter("sharp", "bool", default=True),
    )
    assert spike.face_pieces == ("n1", "n2")
    assert spike.embeddings[2] == Embedding("age", (0, 1), 1, (1200,))


def test_position_follows_the_dimension():
    (rule,) = read_rules('[[rule]]\nname="a"\ndimension=2\nleft="n0*"\nright="n0"')
    assert rule.embeddings[0].orbit == (1, 2)


def test_a_paste_from_a_pdf_is_read():
    (rule,) = read_rules("\ufeff[[rule]]\r\nname\u00a0= “a”\rleft = “n0⟨0⟩*”\nright = ‘n0⟨0⟩’")
    assert (rule.name, rule.right.labels) == ("a", {"n0": (0,)})


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("[[embedding]]", "[[embeding]]", 1, "did you mean 'embedding'"),
        ('"age"', '"color"', 2, "name is taken"),
        ("[1, 0]", "[1, 1]", 3, "different dimensions"),
        ("1200", "nan", 4, "finite"),
        ("1200", "1200\nwidth = 2", 4, "width is 2"),
        ("color.n0", "colour.n0", 12, "rule 'paint': unknown key 'colour'; did you mean 'color'"),
        ("color.n0", "color", 12, "write color.n0"),
        ('"tint"', '"tnit"', 12, "color.n0: unknown parameter 'tnit'; did you mean 'tint'"),
        ('"tint"', "tint", 12, "not valid TOML"),
        ("0, 0, 1, 1", "0, 0, 2, 1", 13, "from 0 to 1"),
        ('name = "spike"', "", 16, "'name' is missing"),
        ('name = "spike"', 'nmae = "spike"', 17, "did you mean 'name'"),
        ('"spike"', '"paint"', 17, "an earlier rule has this name"),
        ('"spike"', '"a spike"', 17, "cannot be a name"),
        ('"n0<0,1,3>*"', "3", 18, "must be text"),
        ("n0<0,1,3>*", "n0<0,1,3", 18, "left: cannot read"),
        (" n1-0-n2", "", 19, "rule 'spike': incident arcs: created node n1 lacks dimension 0"),
        ('"n1 n2"', '"n1 n7"', 20, "'n7' is no node"),
        ("default = 1,", "default = 10,", 21, "at most 9"),
        ("min = 0", "min = 10", 21, "min is greater"),
        ('"int"', '"itn"', 22, "did you mean 'int'"),
        ("parameters.sharp", "parameters.n1", 24, "both a parameter and a node"),
        ("= true", '= "yes"', 24, "give it a kind"),
        ("* shift", "*", 26, "position.n2: expected a number"),
    ],
)
def test_errors_name_the_line(old, new, line, message):
    with pytest.raises(RuleError, match=rf"^my\.toml, line {line}: .*{message}"):
        read_rules(FILE.replace(old, new), "my.toml")


@pytest.mark.parametrize(
    ("start", "piece", "message"),
    [
        ("a = ", "[", "nested"),
        ("a = ", "{a=", "nested"),
        ("", "a.", "nested"),
        ("a = ", "9", "too many digits"),
        ('a = "', '\\"', "not valid TOML"),
        ("", "#" * 30, "too large"),
        ("", " ", "no rule"),
    ],
)
def test_huge_input_is_refused(start, piece, message):
    with pytest.raises(RuleError, match=message):
        read_rules(start + piece * 100_000)


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    st.integers(0, len(FILE)), st.integers(0, 4), st.text("[]{}\"'=.,\n\\_<>*-019n “", max_size=3)
)
def test_a_damaged_file_loads_or_gets_one_line(at, removed, inserted):
    try:
        assert read_rules(FILE[:at] + inserted + FILE[at + removed :])
    except RuleError as error:
        assert re.fullmatch(r"<rules>, line \d+: .+", str(error))


def test_the_manual_has_sound_rules():
    manual = (Path(__file__).parents[4] / "docs" / "rules.md").read_text(encoding="utf-8")
    examples = re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)
    assert examples and all(map(read_rules, examples))
