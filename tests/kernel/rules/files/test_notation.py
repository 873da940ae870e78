import pytest

from spolia.kernel.base.errors import RuleError
from spolia.kernel.rules.files.notation import parse_pattern


@pytest.mark.parametrize(
    "text",
    ["n0<0,_,3>* n1<_,2,3> n0-1-n1 n1-0-n1", " n0 ⟨0, _, 3⟩ *\nn0 – 1 – n1 n1-0-n1 n1<_,2,3>"],
)
def test_nodes_hooks_and_arcs(text):
    pattern = parse_pattern(text)
    assert list(pattern.labels.items()) == [("n0", (0, None, 3)), ("n1", (None, 2, 3))]
    assert pattern.arcs == {("n0", 1): "n1", ("n1", 1): "n0", ("n1", 0): "n1"}
    assert pattern.hooks == ("n0",)


def test_nodes_without_a_label_have_the_empty_one():
    assert parse_pattern("a* b<> c b-0-d").labels == {"a": (), "b": (), "c": (), "d": ()}
    assert not parse_pattern(" ").labels


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("n0<0> n0<1>", "n0 is declared twice"),
        ("n0-1-n1 n1-1-n0", "n1-1-n0 is given twice"),
        ("n0-1-n1 n2-1-n1", "node n1 has two 1-arcs"),
        ("n0<0,,1>", "'' in its label"),
        ("n0<0,1", "cannot read 'n0<0,1'"),
        ("n0 -x-n1", "cannot read 'n0 -x-n1'"),
        ("n0-1-n1-0-n2", "cannot read"),
    ],
)
def test_faults(text, message):
    with pytest.raises(RuleError, match=message):
        parse_pattern(text)
