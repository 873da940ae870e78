"""The generated reference, its examples, and the operator of every operation."""

from importlib import import_module
from pathlib import Path

import bpy
import numpy as np
import pytest
from blender_fixtures import internal, model_of

from spolia.kernel.operations import OPERATIONS

ROOT = Path(__file__).resolve().parents[2]
RECORDED = {name for name, operation in OPERATIONS.items() if operation.is_recorded}
OFFERED = set(OPERATIONS) - RECORDED


def example(name):
    return internal("kernel.model").load(ROOT / "examples" / "operations" / f"{name}.txt")


def test_the_page_is_up_to_date(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    reference = import_module("reference")
    assert reference.PAGE.read_text("utf-8") == reference.page(), "run scripts/reference.py"
    assert {path.stem for path in reference.PICTURES.iterdir()} == OFFERED
    before, closing = reference.page().split("## Edits by hand")
    assert RECORDED and all(f"`{name}`" in closing and name not in before for name in RECORDED)


@pytest.mark.parametrize("name", sorted(OFFERED))
def test_the_example_uses_its_operation_and_is_ok(spolia, name):
    model = example(name)
    assert name in [step.operation for step in model.steps]
    reports = model.evaluate().steps.values()
    assert {(report.status, report.message) for report in reports} == {("ok", "")}


def arguments(operation, step):
    given = {}
    for name, value in step.parameters.items():
        parameter = operation.parameter(name)
        if parameter.kind == "points":
            value = [{"name": "", "co": point} for point in value]
        if not parameter.is_internal:
            given[name] = np.radians(value).tolist() if parameter.unit == "angle" else value
    return given


@pytest.mark.parametrize("name", sorted(OFFERED - {"mesh"}))
def test_the_operator_makes_the_step_of_the_example(spolia, name):
    model = example(name)
    step = next(step for step in reversed(model.steps) if step.operation == name)
    model.cursor = step.id
    expected = model.evaluate()
    internal("addon.edit.objects").create_object(model, name)
    if step.targets:
        bpy.ops.spolia.step_show_targets(step=step.id)
    else:
        bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.spolia.step_mute(step=step.id)
    assert getattr(bpy.ops.spolia, name)(**arguments(OPERATIONS[name], step)) == {"FINISHED"}
    bpy.ops.object.mode_set(mode="OBJECT")
    mesh, made = bpy.context.object.data, model_of(bpy.context.object)
    assert made.step(made.cursor or made.steps[-1].id).parameters == step.parameters
    assert len(mesh.polygons) == len(expected.faces) and not mesh.validate()
    area = sum(face.area for face in mesh.polygons)
    assert area == pytest.approx(expected.area, rel=1e-4)
