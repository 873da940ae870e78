"""The Python blocks of each page run in order, as one script, on the add-on under test."""

import re

import pytest
from blender_fixtures import extension, spolia  # noqa: F401
from manual import PAGES, blocks

IMPORT = re.compile(r"^(from bl_ext\.user_default )?import spolia\b", re.MULTILINE)
CLAIM = re.compile(r"^(\S.*?)  # is (.*)$", re.MULTILINE)
"""A line such as `result.volume  # is 80` is checked."""


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks("python", pages=[page])], ids=lambda page: page.name
)
def test_python_blocks_run(page, desk, spolia):  # noqa: F811
    names = {"under_test": spolia, "approx": pytest.approx}
    for block in blocks("python", pages=[page]):
        code = IMPORT.sub("spolia = under_test", block.text)
        code = CLAIM.sub(r"assert \1 == approx(\2)", code)
        exec(compile("\n" * block.line + code, page, "exec"), names)
    models = [value for value in names.values() if isinstance(value, spolia.Model)]
    for model in models:
        assert {report.status for report in model.evaluate().steps.values()} <= {"ok", "muted"}
