"""Write docs/operations.md from the declarations and the listings in examples/operations."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from environment import ROOT, parse_and_enter

if TYPE_CHECKING:
    from spolia.kernel.operations.operation import Operation
    from spolia.kernel.rules.parameter import Parameter

PAGE = ROOT / "docs" / "operations.md"
PICTURES = ROOT / "docs" / "images" / "operations"
EXAMPLES = ROOT / "examples" / "operations"
PICTURE_SIZE = (240, 180)
GROUPS = ("Create", "Grow", "Cut", "Build", "Place", "Refine")

_INTRODUCTION = """\
# Operations

Each operation is a step of a [listing](formats.md#listing), a name for
[`Model.add`](python.md) and an operator in [`bpy.ops.spolia`](blender.md#from-python). Lengths are
in object space. Angles are in degrees, except in operators, which take radians.

`python scripts/reference.py --pictures` writes this page from the declarations and from the
listings in `examples/operations`.
"""
_RECORDED = """\
## Edits by hand

These steps are recorded from edits made with Blender's own tools. They have no operator.
"""
_PLURALS = {"vertex": "vertices", "edge": "edges", "face": "faces"}
_UNITS = {"length": "length", "angle": "degrees", "factor": "factor", "": ""}
_KINDS = {
    "float": "any number",
    "int": "whole number",
    "bool": "`true`, `false`",
    "vector": "(x, y, z)",
    "color": "RGB or RGBA, 0 to 1",
    "text": "text",
    "points": "list of points",
    "faces": "lists of vertex indices",
    "colors": "list of colors",
    "ids": "list of whole numbers",
}


def page() -> str:
    from spolia.kernel.operations import OPERATIONS

    groups: dict[str, list[Operation]] = {group: [] for group in GROUPS}
    recorded: list[Operation] = []
    for _, operation in sorted(OPERATIONS.items()):
        listed = recorded if operation.is_recorded else groups.setdefault(operation.group, [])
        listed.append(operation)
    lines = [_INTRODUCTION, "| Group | Operations |", "| --- | --- |"]
    for group, operations in groups.items():
        links = ", ".join(f"[`{each.name}`](#{each.name})" for each in operations)
        lines.append(f"| {group} | {links} |")
    for group, operations in groups.items():
        lines += ["", f"## {group}"]
        for operation in operations:
            lines += _section(operation)
    lines += ["", _RECORDED, "| Step | Holds |", "| --- | --- |"]
    lines += [f"| `{each.name}` | {each.description} |" for each in recorded]
    return "\n".join(lines) + "\n"


def example_of(name: str) -> Path:
    path = EXAMPLES / f"{name}.txt"
    if not path.is_file():
        sys.exit(f"{name} has no example; write {path.relative_to(ROOT)}")
    return path


def _section(operation: Operation) -> list[str]:
    name = operation.name
    lines = ["", f"### {name}", "", f"{operation.description.rstrip('.')}. {_picks(operation)}"]
    if operation.alternatives:
        lines[-1] += f" Give {' or '.join(f'`{each}`' for each in operation.alternatives)}."
    if shown := [each for each in operation.parameters if not each.is_internal]:
        lines += ["", "| Parameter | Default | Range | Unit | Meaning |", "| --- " * 5 + "|"]
    for each in shown:
        default = "unset" if each.default is None else f"`{_written(each.default)}`"
        meaning = each.description.rstrip(".").replace("|", "\\|")
        cells = (f"`{each.name}`", default, _range(each), _UNITS[each.unit], meaning)
        lines.append(f"| {' | '.join(cells)} |")
    listing = example_of(name).read_text("utf-8").strip()
    picture = f"![The result of the {name} example](images/operations/{name}.png)"
    return [*lines, "", "```", listing, "```", "", picture]


def _picks(operation: Operation) -> str:
    kinds = operation.targets
    if not kinds:
        return "It needs no pick."
    if kinds == ("any",):
        return "Pick any part of a piece."
    if len(set(kinds)) > 1 or kinds[0] == "any":
        return f"Pick {', then '.join(f'one {kind}' for kind in kinds)}.".replace("any", "entity")
    *others, last = (_PLURALS[kind] for kind in operation.cells or kinds[:1])
    cells = f"{', '.join(others)} or {last}" if others else last
    return f"Pick {'one or more' if len(kinds) == 1 else len(kinds)} {cells}."


def _range(parameter: Parameter) -> str:
    low, high = parameter.minimum, parameter.maximum
    if parameter.choices:
        return ", ".join(f"`{_written(choice)}`" for choice in parameter.choices)
    if low is not None and high is not None:
        return f"{low:,.10g} to {high:,.10g}"
    if low is not None:
        return f"at least {low:,.10g}"
    return _KINDS[parameter.kind] if high is None else f"at most {high:,.10g}"


def _written(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return f'"{value}"'
    if isinstance(value, (tuple, list)):
        return f"({', '.join(map(_written, value))})"
    return f"{value:.10g}"


def render(names: list[str]) -> None:
    import spolia
    from spolia.cli import blender
    from spolia.cli.base.source import Source

    PICTURES.mkdir(exist_ok=True)
    with blender.open_session(PICTURES):
        from spolia.cli.blender import picture

        for name in names:
            source = Source(example_of(name), spolia.load(example_of(name)))
            (PICTURES / f"{name}.png").write_bytes(picture.render(source, *PICTURE_SIZE))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--pictures", nargs="*", metavar="NAME", help="render these pictures too, or all of them"
    )
    wanted = parse_and_enter(parser).pictures
    PAGE.write_text(page(), "utf-8", newline="\n")
    if wanted is not None:
        render(wanted or sorted(path.stem for path in EXAMPLES.glob("*.txt")))
