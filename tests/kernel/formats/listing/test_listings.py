import pytest
from judge import BLUE, ROOT, centres, cube, exactly, statuses, tower

import spolia
from spolia.kernel.model import loads

CUBE = "1-square\n2-extrude([1n6])\n"
LISTING_2 = (ROOT / "examples" / "listing2.txt").read_text()


def reads_back(model):
    again = loads(model.listing())
    assert again.dumps() == model.dumps()
    assert exactly(again.evaluate()) == exactly(model.evaluate())
    return model.listing()


def test_the_papers_edits_are_written_as_the_paper_writes_them():
    text = reads_back(loads(LISTING_2))
    assert "ADD1-insert(" in text and "DELETE 3-insert(PN2=[1n5;2n5])" in text
    assert "LINEAGE" not in text


def test_a_moved_step_is_recorded_at_its_old_place():
    red = "3-color([1n3;2n2], color=(1,0,0))\n"
    blue = "4-color([1n3;2n2], color=(0,0,1))\n"
    model = loads(CUBE + "MOVE " + blue + red)
    assert [step.id for step in model.steps] == [1, 2, 4, 3]
    assert centres(model) == []
    # Picked before the split, the wall is colored whole; read at its new place, it would be a part.
    model = loads(CUBE + "4-triangulate([1n3;2n2])\nMOVE 3-color([1n3;2n2], color=(0,0,1))")
    assert len(centres(model)) == 4
    reads_back(model)


def test_an_added_step_may_name_another():
    model = loads("1-square\nADD1-extrude(6)\nADD2-color([1n3;3n2], color=(0,0,1))\n2-polygon")
    assert [step.id for step in model.steps] == [1, 3, 4, 2]
    assert centres(model) == [(1, 0.5, 0.5)]


def test_steps_made_after_an_edit_read_back():
    model = cube()
    model.cursor = 1
    model.add("insert", model.edge_at((1, 0.5, 0)))
    model.cursor = None
    model.add("color", model.face_at((1, 0.25, 0.5)), color=BLUE)
    assert "INSERT 3-insert" in reads_back(model)


def test_names_that_no_longer_tell_enough_are_written_with_their_lineages():
    model = tower(3)
    model.add("color", model.face_at((1, 0.5, 1.5)), color=BLUE)
    model.remove(3)
    model.cursor = 4
    text = reads_back(model)
    assert "REMOVED 3-extrude" in text and "LINEAGE 0" in text and "ROLLBACK 4" in text
    assert loads(text.upper()).dumps() == model.dumps()
    with pytest.raises(spolia.SpoliaError, match="not that of its lineage"):
        loads(text.replace(";3n6]~", ";3n2]~"))


def test_a_mesh_reads_back_to_the_last_bit():
    model = spolia.Model()
    points = [(4e6 + 0.1 * k, 1e-9 / 3, k * k) for k in range(40)]
    model.add("mesh", positions=points, faces=[(k, k + 1, k + 2) for k in range(38)])
    model.add("color", model.pick_faces([3, 4]), color=BLUE)
    reads_back(model)


def test_a_label_stays_text():
    label = 'a “door” – #1 \\ "ß"\n9-square\u2028(['
    model = loads('1-square label="a “door” – #1 \\\\ \\"ß\\"\\n9-square\\u2028(["')
    assert model.step(1).label == label
    assert len(reads_back(model).splitlines()) == 1


def test_a_point_picks_only_what_it_lies_on():
    model = loads(CUBE + "3-color(face_at(1, 1/2, 1/2), color=(0,0,1))")
    assert centres(model) == [(1, 0.5, 0.5)]
    with pytest.raises(spolia.SpoliaError, match=r"line 3: no face is at \(2, 0.5, 0.5\)"):
        loads(CUBE + "3-color(face_at(2, 0.5, 0.5))")


def test_a_list_of_names_is_one_target():
    model = loads(CUBE + "3-color([[1n3;2n2],\n  [1n5;2n6]], color=(0,0,1))")
    assert centres(model) == [(0.5, 0.5, 1), (1, 0.5, 0.5)]
    assert statuses(model)[3] == "ok"


@pytest.mark.parametrize(
    "retype",
    [
        str.upper,
        lambda text: text.replace("\n", "\r\n\r\n"),
        lambda text: text.replace("-", " \u2013 ").replace(", ", "\u00a0,\u00a0"),
        lambda text: text.replace(";", " ; ").replace("=", " = ").replace("(", " ( "),
    ],
)
def test_a_retyped_listing_is_the_same(retype):
    assert loads(retype(LISTING_2)).dumps() == loads(LISTING_2).dumps()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("3-extrud([1n6])", "did you mean 'extrude'"),
        ("3-extrude([1n6], distanse=1)", "did you mean 'distance'"),
        ("3-extrude([1n6], distance=1, distance=2)", "twice"),
        ("3-extrude([1n6], distance=1/0)", "divides by zero"),
        ("3-extrude([1n6], distance=nan)", "finite"),
        ("3-extrude([1n6], distance=9^9^9)", "finite"),
        ("3-extrude()", "takes 1 target"),
        ("3-square(1)", "name=value"),
        ("3-extrude([1n9])", "no node n9"),
        ("3-extrude([1n6;7n6])", "step 7"),
        ("3-extrude([1n6", "not closed"),
        ("3-extrude([1n6]) x", "end of the line"),
        ("3-extrude([1n6]) strategy=orginal", "did you mean 'original'"),
        ("2-square", "on line 2 already"),
        ("0-square", "from 1"),
        ("extrude", "expected a step"),
        ("ROLLBACK 8", "no step 8"),
        ("3-square(size=" + "(" * 100_000, "nested"),
    ],
)
def test_a_mistake_gets_its_file_line_and_cause(line, cause):
    with pytest.raises(spolia.SpoliaError, match=f"^house.txt, line 3: .*{cause}"):
        loads(CUBE + line, "house.txt")


def test_a_move_before_what_a_step_needs_is_refused():
    with pytest.raises(spolia.SpoliaError, match="line 2: .*before step 2"):
        loads("1-square\nMOVE 3-color([1n3;2n2])\n2-extrude([1n6])")
