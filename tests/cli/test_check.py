"""`spolia check`."""

from itertools import combinations
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
from judge import ROOT

from spolia.cli import main

SPIKE = '''[[rule]]
name = "spike"
left = "n0<0,1,3>*"
right = """
n0<0,_,3> n1<_,2,3> n0-1-n1
n2<1,2,3> n1-0-n2"""
position.n2 = "middle(position<0,1>(n0))"
'''
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture
def run(folder, capsys):
    (folder / "rules.toml").write_text(SPIKE)

    def call(*arguments):
        status = main(["check", *arguments])
        stdout, stderr = capsys.readouterr()
        return SimpleNamespace(returncode=status, stdout=stdout, stderr=stderr)

    return call


def of_class(root, name):
    return [each for each in root.iter() if name in each.get("class", "").split()]


def test_every_broken_rule_is_named_with_its_line_node_condition_and_mend(run, folder):
    first = SPIKE.replace("spike", "first").replace("n2<1,2,3>", "n2<1,2,_>")
    last = SPIKE.replace("spike", "last").replace("position.n2", "# position.n2")
    (folder / "rules.toml").write_text(first + SPIKE + last)
    done = run("rules.toml", "-o", "a.svg")
    assert (done.returncode, done.stdout) == (2, "") and not (folder / "a.svg").exists()
    one, two = done.stderr.splitlines()
    assert "rules.toml, line 6: rule 'first': incident arcs: created node n2 lacks" in one
    assert "put 3 in its label" in one
    assert "line 20: rule 'last': embeddings" in two and "add position.n2" in two


def test_a_sound_rule_has_its_board_printed(run):
    done = run("rules.toml")
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert (done.returncode, done.stderr) == (0, "")
    assert "⟨0,1⟩ face split ⟨0⟩ n0 n1 n2" in lines and "creation ⟨0,1,3⟩ n2" in lines
    asked = " ".join(run("rules.toml", "--orbit", "1,2").stdout.split())
    assert asked.endswith("nodes ⟨1,2⟩ modification n0 n1 creation ⟨0,1⟩ n2")


def test_a_rule_that_can_make_no_mesh_gets_a_warning(run, folder):
    text = '[[rule]]\nname = "tear"\nleft = "n0<1,3>*"\nright = "n0<_,3> n0-1-n0"'
    (folder / "rules.toml").write_text(text)
    done = run("rules.toml")
    assert done.returncode == 0 and "n0-1-n0 leaves a face open" in done.stderr


def test_the_drawing_has_both_sides_and_keeps_text_as_text(run, folder):
    (folder / "rules.toml").write_text(SPIKE + 'description = "<script>&amp;\\u0001</script>"')
    assert run("rules.toml", "-o", "a.svg").returncode == 0
    root = ElementTree.parse("a.svg").getroot()
    counts = [len(of_class(root, name)) for name in ("kept", "created", "hook", "arc")]
    assert counts == [2, 2, 1, 2]
    assert "<script>&amp;\\x01</script>" in root.itertext() and not root.findall(f".//{SVG}script")


def test_no_two_of_twenty_nodes_overlap(run):
    rules = ROOT / "kernel" / "rules" / "library" / "refine.toml"
    assert run(str(rules), "--rule", "menger", "-o", "a.svg").returncode == 0
    nodes = of_class(ElementTree.parse("a.svg").getroot(), "node")
    boxes = [node.find(f"{SVG}rect") for node in nodes]
    assert len(boxes) == 21
    for a, b in combinations(boxes, 2):
        assert any(
            abs(float(a.get(axis)) - float(b.get(axis))) > float(a.get(size))
            for axis, size in (("x", "width"), ("y", "height"))
        )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent.toml"], "absent.toml"),
        (["listing1.txt"], "not valid TOML"),
        (["rules.toml", "-o", "a.png"], "ends in .svg"),
        (["rules.toml", "--rule", "spik", "-o", "a.svg"], "did you mean 'spike'"),
        (["rules.toml", "--orbit", "one"], "such as 1,2"),
        (["rules.toml", "--orbit", "4"], "0 to 3"),
    ],
)
def test_unusable_input(run, refused, arguments, cause):
    refused(run, arguments, cause)


def test_the_guide_shows_what_its_rule_gives(run, folder):
    guide = (ROOT / "docs" / "rules.md").read_text("utf-8")
    (folder / "spike.toml").write_text(guide.split("```toml")[1].split("```")[0])
    done = run("spike.toml", "-o", "spike.svg")
    assert done.returncode == 0 and done.stdout in guide
