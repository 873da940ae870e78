"""Every tolerance is named, explained and used, and there is none elsewhere in the kernel."""

import ast
import re
from itertools import pairwise
from pathlib import Path

import spolia

ROOT = Path(spolia.__file__).parent
TOLERANCES = ROOT / "kernel/geometry/tolerance.py"
SRGB_KNEE = 0.0031308


def find_bare_tolerances(text):
    """Return the lines of floats that are nearly 0 or nearly 1, but for the definition of TINY."""
    return [
        node.lineno
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Constant) and isinstance(node.value, float)
        if 0 < min(node.value, abs(1 - node.value)) < 0.011 and node.value != SRGB_KNEE
        if not text.split("\n")[node.lineno - 1].startswith("TINY = ")
    ]


def test_bare_tolerances_are_told_from_other_numbers():
    text = "a = 1e-9\nb = x > -0.99\nc = 0.01\nd = 0.5, 0.0, 1.0, 0.05, '1e-9'\n"
    assert sorted(find_bare_tolerances(text)) == [1, 2, 3]


def test_the_kernel_has_no_bare_tolerance():
    assert [
        f"{path.relative_to(ROOT)}:{line}"
        for path in sorted((ROOT / "kernel").rglob("*.py"))
        if path != TOLERANCES
        for line in find_bare_tolerances(path.read_text("utf-8"))
    ] == []


def test_each_tolerance_is_explained_and_used():
    paths = [*(ROOT / "kernel").rglob("*.py"), *(ROOT / "addon").rglob("*.py")]
    others = "".join(path.read_text("utf-8") for path in paths if path != TOLERANCES)
    words = set(re.findall(r"\w+", others))
    body = ast.parse(TOLERANCES.read_text("utf-8")).body
    named = {a.targets[0].id: b for a, b in pairwise([*body, None]) if isinstance(a, ast.Assign)}
    assert [name for name, after in named.items() if not isinstance(after, ast.Expr)] == []
    assert set(named) - words == set()
