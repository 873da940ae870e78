"""Stored work opens whole: files of each released format version give the meshes they gave."""

import json
from math import sin, tau

import pytest
from promises import stored

import spolia
from spolia.kernel.formats.model_file import VERSION
from spolia.kernel.history.step import STRATEGIES
from spolia.kernel.operations import OPERATIONS

# The volume by arithmetic, where `s` scales the first step's length.
VOLUMES = {
    "array": lambda s: 4 * 6 * sin(tau / 12) * (0.3 * s) ** 2 * 2,
    "box": lambda s: 6 * s**3,
    "collapse": lambda s: 6 * s**3 / 3,
    "cone": lambda s: 2 * s**2 * 3 / 3,
    "extrude": lambda s: 4 * s**3 + (2 * s - 1) ** 2,
    "extrude_region": lambda s: 4 * s**2 * (s + 1),
    "extrude_sheet": lambda s: 4 * s**2 * 3,
    "groove_square": lambda s: 4 * s**3 - 0.5 * 0.25 * 2 * s,
    "groove_stopped": lambda s: 4 * s**3 - 0.5 * 0.25,
    "hand_all": lambda s: 4 * s**2 * (s + 1 + 1 + 1.5 / 3),
    "hand_cut": lambda s: 4 * s**3,
    "hand_extrude": lambda s: 4 * s**2 * (s + 1),
    "hand_move": lambda s: 4 * s**2 * (s + 1),
    "hand_poke": lambda s: 4 * s**2 * (s + 1.5 / 3),
    "hand_transform": lambda s: 4 * s**3,
    "menger": lambda s: s**3 * (20 / 27) ** 2,
    "mesh": lambda s: s**3 * 2 * 2 / 3,
    "mirror_joined": lambda s: 2 * 4 * s**3,
    "opening_window": lambda s: ((4 * s) ** 2 - (4 * s - 1) ** 2) * 2 - 0.5,
    "push_pull": lambda s: 4 * s**3 - (2 * s - 0.6) ** 2 * 0.5,
    "push_pull_notch": lambda s: 4 * s**3 - 2 * s**2 * 0.5,
    "radial_array": lambda s: 8 * 4 * sin(tau / 8) * (0.25 * s) ** 2 * 1.5,
    "revolve_partial": lambda s: s**3 * 3 * sin(tau / 12) / 2,
    "revolve_ring": lambda s: s**3 * 2 * (2**2 - 1),
    "roof_gable": lambda s: s**3 * (48 + 4 * 2 / 2 * 6),
    "roof_hip": lambda s: s**3 * (48 + 4 * 2 / 2 * 2 + 16 * 2 / 3),
    "stairs": lambda s: 1.2 * s * 0.3 * 0.18 * sum(range(7)),
    "study": lambda s: 4 * s**2 * (3 + 1.5 / 3),
    "typed": lambda s: 4 * s**2 * (1 + 3 / 3),
    "walls": lambda s: (24 * s * 0.3 - 4 * 0.3**2) * 2,
}


def opened(path):
    return spolia.load(path, stored.rules_of(path))


@pytest.mark.parametrize("path", stored.MODELS, ids=stored.title)
def test_it_opens_takes_an_early_edit_and_saves(path):
    model, expected = opened(path), stored.expected(path)
    for view, mesh in expected["views"]:
        stored.assert_mesh(model.evaluate(**view), mesh)
    volumes = [model.evaluate().volume]
    model.set(model.steps[0], **expected["edit"])
    stored.assert_mesh(model.evaluate(), expected["edited"])
    stored.assert_mesh(spolia.loads(model.dumps()).evaluate(), expected["edited"])
    if volume := VOLUMES.get(path.stem):
        assert [*volumes, model.evaluate().volume] == pytest.approx([volume(1), volume(1.25)])


def test_every_operation_and_strategy_is_at_work_in_a_stored_file():
    paths = [path for path in stored.MODELS if path.suffix == ".json"]
    steps = [step for path in paths for step in opened(path).steps if not step.muted]
    missing = OPERATIONS.keys() - {step.operation for step in steps}
    assert not missing, "give each an example, and run scripts/record_promises.py"
    assert {step.strategy for step in steps} == set(STRATEGIES)
    assert VOLUMES.keys() <= {path.stem for path in stored.MODELS}


def test_every_format_version_has_its_files():
    for version in range(1, VERSION + 1):
        folder = stored.FOLDER / f"v{version}"
        assert {path.suffix for path in folder.iterdir()} >= {".json", ".txt", ".toml", ".blend"}
        for path in folder.glob("*.json"):
            assert json.loads(path.read_bytes())["version"] == version
        for path in folder.glob("expected/*.json.xz"):
            assert (folder / path.name.removesuffix(".json.xz")).exists()


@pytest.mark.parametrize("name", ["study.json", "study.txt"])
def test_a_study_keeps_all_that_it_says(name):
    model = opened(stored.FOLDER / "v1" / name)
    assert dict(model.definitions) == {"storey": 3, "spire": "storey / 2"}
    assert dict(model.periods) == {"Empire": (-27, 476)}
    assert model.hypotheses["Tall"].note == "By the rubble"
    walls, spire = model.step(2), model.step(4)
    assert (walls.label, walls.expressions) == ('Façade "süd"', {"distance": "storey"})
    assert walls.annotation == ("Empire", "Empire", "extant", "Wall survey", "")
    assert spire.annotation == (200, 476, "conjectural", "", "No trace")
    assert [model.evaluate().steps[step].matches for step in (5, 6, 7, 8)] == [2, 1, 1, 1]
    assert model.evaluate().embeddings["age"].max() == 250
    views = ({"hypothesis": "Tall"}, {"hypothesis": "Flat"}, {"year": 100})
    volumes = [model.evaluate(**view).volume for view in views]
    assert volumes == pytest.approx([4 * 6 + 4 * 6 / 3 + 1, 12, 12])

    assert '"removed":true' in model.dumps() and model.step(10).muted
    faces = len(model.evaluate().faces)
    model.mute(10, False)
    assert len(model.evaluate().faces) == faces + 4
