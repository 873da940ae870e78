import json

import pytest
from judge import ROOT, exactly

import spolia
from spolia.kernel.model import loads


@pytest.fixture
def model():
    return spolia.load(ROOT / "examples" / "listing2.txt")


@pytest.mark.parametrize("name", ["model.json", "model.txt", "model"])
def test_a_file_is_known_by_its_content(model, tmp_path, name):
    for text in (model.dumps(), model.listing()):
        (tmp_path / name).write_text(text)
        assert spolia.load(tmp_path / name).dumps() == model.dumps()


def test_a_reformatted_file_gives_the_same_model(model):
    again = loads(json.dumps(json.loads(model.dumps()), indent=4, sort_keys=True))
    assert exactly(again.evaluate()) == exactly(model.evaluate())


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data.update(version=2), "newer Spolia"),
        (lambda data: data.update(format="other"), "no Spolia model"),
        (lambda data: data.update(extra=1), "unknown key 'extra'"),
        (lambda data: data["steps"][2].update(id=1), "two steps have the id 1"),
        (lambda data: data["steps"][2].update(operation="exec"), "step 2: unknown operation"),
        (lambda data: data["steps"][2].update(targets=[[[0, 999]]]), "lineage 999"),
        (lambda data: data["steps"][2].update(targets=[]), "takes 1 target"),
        (lambda data: data["steps"][0]["parameters"].update(size=float("nan")), "finite"),
        (lambda data: data["lineages"][0].pop(), "lineage 0 is damaged"),
    ],
)
def test_a_damaged_file_is_refused_with_the_cause(model, damage, cause):
    data = json.loads(model.dumps())
    damage(data)
    with pytest.raises(spolia.SpoliaError, match=f"^house.json: .*{cause}"):
        loads(json.dumps(data), "house.json")


def test_a_truncated_file_is_refused_wherever_it_ends(model):
    text = model.dumps().rstrip()
    for end in range(0, len(text), 37):
        with pytest.raises(spolia.SpoliaError):
            loads(text[:end])
