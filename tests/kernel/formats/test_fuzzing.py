"""Whatever a file holds, only a SpoliaError comes out. SPOLIA_FUZZ=20 tries 20 times as much."""

import json
import os
import re
from contextlib import suppress
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from input_samples import LISTING, RULES
from judge import cube

import spolia
from spolia import SpoliaError
from spolia.kernel.base.text import decode
from spolia.kernel.formats.evidence import number_faces
from spolia.kernel.formats.tables import Table

EXAMPLES = Path(spolia.__file__).parent / "examples"
EFFORT = int(os.environ.get("SPOLIA_FUZZ", "1"))
PIECES = [
    *"()[]{},;=-+*/^.@<>|#~\"'\\\n _", "“", "”", "’", "\0", "\ud800", "\u2028", "İ", "²", "٣",
    "0", "1", "2", "3", "7", "-1", "0.5", "1e-300", "1e30", "-1e30", "1e999", "9" * 5000, "nan",
    "n0", "n1", "n2", "side", "storey", "pi", "true", "none", "position", "color", "age", "normal",
    "DELETE ", "MOVE ", "INSERT ", "REMOVED ", "ADD", "ROLLBACK ", "NEXT ", "SHOW ", "RULES\n",
    "PN1", "[1n0]", "face_at", "edge_at", "vertex_at", " choice=", " only=", " BC", "sqrt(",
]  # fmt: skip
VALUES = [
    None, True, False, 0, 1, 2, 3, 7, -1, 2**31, 10**400, 0.5, 1e-300, 1e30, float("nan"), "", "0",
    "01", "012", "0123", "123", "23", "n0", "n1", "n9", "top", "cap", "under", "piece", "side",
    "creation", "split", "merge", "nomodif", "modification", "choice", "exact", "Tall", "Farm",
    "extrude", "square", "²", "\ud800", [], [0], [1, 2], [[]], [[0, 0]], [[[0, 0]]], [None],
    [1, 2, 3], ["side", 0, 0], [["n0", "", None]], [["n0", "0", 0]], [10**400], {}, {"1": {}},
]  # fmt: skip

randoms = st.randoms(use_true_random=True)


def fuzz(examples):
    return settings(
        max_examples=examples * EFFORT,
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )


@pytest.fixture(autouse=True)
def small_models(monkeypatch):
    monkeypatch.setenv("SPOLIA_MAX_DARTS", "20000")


@cache
def models():
    paths = [*sorted(EXAMPLES.glob("listing*.txt")), *sorted(EXAMPLES.glob("operations/*.txt"))]
    repaired = spolia.load(EXAMPLES / "listing2.txt")
    repaired.remove(repaired.steps[1])
    return [spolia.loads(LISTING), repaired] * 10 + [spolia.load(path) for path in paths]


@cache
def listings():
    return [LISTING] * 10 + [model.listing() for model in models()]


def garbled(text, random):
    tokens = re.findall(r"[0-9.]+|\w+|\s+|.", text, re.DOTALL)
    numbers = [index for index, token in enumerate(tokens) if token[0].isdigit()] or [0]
    for _ in range(random.choice([1, 1, 2, 3])):
        place = random.randrange(len(tokens))
        if random.random() < 0.4:
            tokens[random.choice(numbers)] = random.choice(["0", "1", "2", "3", "1e30", "1e-300"])
        else:
            new = random.choice(random.choice([PIECES, tokens, [""]]))
            tokens[place] = new + tokens[place] * random.randrange(2)
    return "".join(tokens)


def places(data):
    for key in list(data) if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], (dict, list)):
            yield from places(data[key])


def mutated(text, random):
    data = json.loads(text)
    for _ in range(random.choice([1, 1, 2, 3])):
        every = list(places(data))
        owner, key = random.choice(every)
        alike = [v for v in (*VALUES, *(o[k] for o, k in every)) if type(v) is type(owner[key])]
        if random.random() < 0.1:
            del owner[key]
        else:
            owner[key] = json.loads(
                json.dumps(random.choice(random.choice([VALUES, alike, alike])))
            )
    return json.dumps(data)


def use(model):
    """A model that was accepted can be shown, told of and saved."""
    for hypothesis in ("", *model.hypotheses):
        result = model.evaluate(hypothesis=hypothesis)
        assert len(number_faces(result)["step"]) == len(result.faces)
    assert spolia.loads(model.dumps()).dumps() == model.dumps()
    model.listing().encode()
    for step in model.steps:
        with suppress(SpoliaError):
            model.explain(step)
            model.draw_references(step).encode()
            model.matches(step)


def opened(text):
    try:
        model = spolia.loads(text)
    except SpoliaError as error:
        assert 0 < len(str(error)) < 600
    else:
        use(model)


@fuzz(250)
@given(randoms)
def test_listings(random):
    opened(garbled(random.choice(listings()), random))


@fuzz(300)
@given(randoms)
def test_model_files(random):
    opened(mutated(random.choice(models()).dumps(), random))


@fuzz(300)
@given(randoms)
def test_rule_files(random):
    model = cube()
    try:
        model.use_rules(garbled(RULES, random))
        model.add("spike", model.face_at((0.5, 0.5, 1)))
    except SpoliaError:
        return
    use(model)


@fuzz(200)
@given(st.lists(st.sampled_from(PIECES), max_size=8).map("".join))
def test_expressions_and_years(text):
    model = cube()
    model.set_variable("side", 2)
    with suppress(SpoliaError):
        model.set_variable("storey", text)
    with suppress(SpoliaError):
        model.set(2, distance=text)
    with suppress(SpoliaError):
        model.annotate(1, start=text)
    with suppress(SpoliaError):
        model.year = text
    assert spolia.loads(model.listing()).dumps() == model.dumps()


@fuzz(200)
@given(randoms, st.binary(max_size=4))
def test_tables(random, noise):
    text = garbled((EXAMPLES / "site.csv").read_text("utf-8"), random)
    with suppress(SpoliaError):
        data = noise * (random.random() < 0.2) + text.encode(errors="replace")
        table = Table(decode(data), {"year", "hypothesis"}.__contains__)
        for number in (table.read_number(cell) for record in table for cell in record.cells):
            assert number is None or isinstance(float(number), float)
