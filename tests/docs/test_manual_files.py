"""The manual's listings, model files and rule files load, and its reference is complete."""

import inspect
import json
import re
import shutil
import subprocess
import sys

import pytest
from manual import ROOT, blocks, read

import spolia

PYTHON_PAGE = read(ROOT / "docs" / "python.md")


def test_no_block_is_of_a_kind_that_is_never_tried():
    tried = {"python", "py", "sh", "listing", "json", "toml", "csv"}
    assert {block.language for block in blocks()} <= {*tried, "text"}
    assert [str(block) for block in blocks("csv") if not block.file] == []


@pytest.mark.parametrize("block", [b for b in blocks("listing", "json") if not b.file], ids=str)
def test_models_build(block):
    statuses = {report.status for report in spolia.loads(block.text).evaluate().steps.values()}
    assert statuses - {"muted"} == {"ok"}


@pytest.mark.parametrize("block", [b for b in blocks("listing") if b.file], ids=str)
def test_excerpts_stand_in_their_files(block):
    statements = re.split(r"\n(?=\S)", read(ROOT / block.file))
    statements = [" ".join(statement.split()) for statement in statements]
    for line in filter(None, block.text.splitlines()):
        pattern = ".*".join(re.escape(part.strip()) for part in line.split("…"))
        assert any(re.match(pattern, statement) for statement in statements), line


@pytest.mark.parametrize("block", blocks("toml"), ids=str)
def test_rule_files_load(block):
    model = spolia.Model()
    model.use_rules(block.text)
    assert len(model.rules) == 1


USE_A_SAMPLE = """
import json, sys, spolia
step, painted, edit = sys.argv[1:]
model = spolia.loads(f"1-box(size=(2, 2, 1))\\n2-{step}\\n3-color({painted}, color=(1, 0, 0))")
model.evaluate()
model.set(2, **json.loads(edit))
result = model.evaluate()
(red,) = [face for face, color in zip(result.faces, result.colors) if not color[1]]
print(json.dumps([result.volume, result.positions[list(red)].mean(axis=0).tolist()]))
"""


@pytest.mark.parametrize(
    ("step", "painted", "edit", "volume", "centre"),
    [
        ("pyramid(%s, height=3)", (1, 0.5, 2.5), {"height": 6}, 4 + 4 * 6 / 3, (1, 1 / 3, 3)),
        ("tiers(%s, thickness=0.25)", (1, 1, 1.4), {"distance": 1}, 4 + 1.5**2 + 1, (1, 1, 3)),
    ],
)
def test_a_sample_operation_needs_only_its_file(tmp_path, step, painted, edit, volume, centre):
    kernel = shutil.copytree(ROOT / "kernel", tmp_path / "spolia" / "kernel")
    shutil.copy(ROOT / "__init__.py", kernel.parent)
    first, second = blocks("py")
    (kernel / "operations/extrude/pyramid.py").write_text(first.text, "utf-8")
    (kernel / "operations/extrude/tiers.py").write_text(second.text, "utf-8")
    arguments = [step % "face_at(1, 1, 1)", f"face_at{painted}", json.dumps(edit)]
    output = subprocess.check_output([sys.executable, "-c", USE_A_SAMPLE, *arguments], cwd=tmp_path)
    assert json.loads(output) == [pytest.approx(volume), pytest.approx(centre)]


def members(value):
    return {name for name in dir(value) if not name.startswith("_")}


def first_cells(text):
    """The code in the first column of the tables of members."""
    tables = re.findall(r"^\| (?:Member|Method|Attribute|Name) \|.*?\n\n", text, re.M | re.S)
    cells = re.findall(r"^\| (.*?) \|", "".join(tables), re.MULTILINE)
    return [code.removeprefix("with ") for code in re.findall("`(.*?)`", " ".join(cells))]


def test_the_reference_lists_the_public_names_and_no_others():
    before, result = PYTHON_PAGE.split("\n## Result\n")
    package, model = before.split("\n## Model\n")
    for text, public in (
        (package, set(spolia.__all__)),
        (model, members(spolia.Model())),
        (result, members(spolia.Model().evaluate())),
    ):
        assert {code.partition("(")[0] for code in first_cells(text)} == public


@pytest.mark.parametrize("code", [c for c in first_cells(PYTHON_PAGE) if "(" in c])
def test_the_reference_names_the_real_parameters(code):
    name, _, arguments = code.partition("(")
    function = getattr(spolia.Model(), name, None) or getattr(spolia, name)
    told = re.findall(r"(?:^|, )\**(\w+)", arguments)
    assert told == list(inspect.signature(function).parameters)
