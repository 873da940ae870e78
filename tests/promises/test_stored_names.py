"""Stored references still lead where they led, so no node or label changed without a migration."""

import re

import pytest
from promises import records, stored, surface

import spolia
from spolia.kernel.formats.model_file import VERSION
from spolia.kernel.history.own_rules import gather_operations
from spolia.kernel.history.picks import Pick
from spolia.kernel.naming.lineage import format_name, walk_levels
from spolia.kernel.naming.reevaluation import resolve
from spolia.kernel.operations.operation import from_rule
from spolia.kernel.patches.patch import Patch
from spolia.kernel.rules.files.reader import read_rules
from spolia.kernel.rules.library import RULES

PRESENT = stored.FOLDER / f"v{VERSION}"


def astray(path):
    """The stored references that do not lead to their one entity, and to a dart of it."""
    expected = stored.expected(path)["references"]
    model = spolia.loads(expected["model"])
    result, timeline = model.evaluate(), model._sync().timeline
    lines = []
    for probe in expected["probes"]:
        kind, (references,) = probe["kind"], model.step(probe["step"]).targets
        for reference, place, was_named in zip(
            references, probe["places"], probe["named"], strict=True
        ):
            entities = model.indices_of(Pick(kind, (reference,), None), kind)
            found = [stored.place(result, kind, entity) for entity in entities]
            whole, dart = (set(resolve(timeline, each).darts.tolist()) for each in reference)
            if len(found) != 1 or not stored.is_same_place(found[0], place):
                lines.append(f"{kind} {reference.entity} lay at {place}, and now leads to {found}")
            elif not dart & whole:
                lines.append(f"{kind} {reference.entity} has lost its dart {reference.name}")
            elif was_named and not stored.is_named(timeline, reference):
                lines.append(
                    f"in a listing, {format_name(reference.name)} is no longer that {kind}"
                )
    return lines


@pytest.mark.parametrize("path", stored.MODELS, ids=stored.title)
def test_stored_references_lead_where_they_led(path):
    assert astray(path) == [], (
        "Users' files hold names like these. Put the node or the label back, or else raise the "
        "format version and translate the old names when a file is read."
    )


@pytest.mark.parametrize(
    ("name", "label"),
    [("box", "top"), ("stairs", "left"), ("walls", "inner"), ("bevel_corner", "corner")],
)
def test_a_renamed_face_label_is_noticed(name, label, monkeypatch):
    face = Patch.add_face

    def renamed(patch, tag, *arguments, **options):
        tag = tag._replace(label="renamed") if tag.label == label else tag
        face(patch, tag, *arguments, **options)

    monkeypatch.setattr(Patch, "add_face", renamed)
    assert astray(PRESENT / f"{name}.json")


@pytest.mark.parametrize(("name", "label"), [("cone", "apex"), ("roof_hip", "ridge")])
def test_a_renamed_vertex_label_is_noticed(name, label, monkeypatch):
    vertex = Patch.add_vertex

    def renamed(patch, given, *arguments):
        return vertex(patch, "renamed" if given == label else given, *arguments)

    monkeypatch.setattr(Patch, "add_vertex", renamed)
    assert astray(PRESENT / f"{name}.json")


@pytest.mark.parametrize("name", ["square", "triangulate", "inset"])
def test_each_renamed_node_is_noticed(name, monkeypatch):
    text = (stored.FOLDER.parents[2] / "kernel/rules/library/papers.toml").read_text("utf-8")
    (own,) = (each for each in text.split("[[rule]]") if f'name = "{name}"' in each)
    path, recorded = PRESENT / f"{name}.json", surface.rules()
    steps = spolia.loads(stored.expected(path)["references"]["model"]).steps
    (made,) = (step.id for step in steps if step.operation == name)
    levels = walk_levels(level for step in steps for level in step.lineages())
    in_use = {origin.node for level in levels if level.step == made for origin in level.origins}
    assert in_use
    for node in RULES[name].right.labels:
        (rule,) = read_rules("[[rule]]" + re.sub(rf"\b{node}\b", "n99", own), name)
        monkeypatch.setitem(RULES, name, rule)
        monkeypatch.setitem(gather_operations(()), name, from_rule(rule))
        assert f"{name}.right: was" in records.complaint(recorded, surface.rules())
        assert astray(path) or node not in in_use
