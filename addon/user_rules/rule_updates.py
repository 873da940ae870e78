"""Taking rules into use. An edited rule goes into all the models that use it, or into none.

These functions write to Blender's data and register operators anew, so they may not be called while
drawing, nor by an operator that can be redone.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from bpy.types import Mesh

from ...kernel.base.errors import SpoliaError
from ...kernel.model import Model
from ..base.registry import find_registry
from ..base.rule_names import name_operator
from ..edit.transaction import check_writable, edit_mesh
from ..store import storage
from ..store.history_cache import Report
from . import rule_offers, rule_sources
from .rule_offers import Offer
from .rule_sources import RuleSource

_EXAMPLE = """\
# Edit this, then press Use Rules.
[[rule]]
name = "spike"
description = "Raise a face to a point"
left = "n0<0,1,3>*"
right = "n0<0,_,3> n1<_,2,3> n2<1,2,3> n0-1-n1 n1-0-n2"
parameters.height = { default = 1.0, min = 0, unit = "length" }
position.n2 = "middle(position<0,1>(n0)) + height * normal(n0)"
"""

Rebuilt = dict[Mesh, dict[int, Report]]
"""The meshes that were rebuilt, each with its reports from before."""


def use_block(block: Any) -> tuple[RuleSource, Rebuilt]:
    """Offer a text block's rules, and rebuild the models that keep an earlier version of them.

    Raises SpoliaError if the text is broken, and then shows the faulty line, or if a model refuses.
    """
    if not block.is_editable:
        raise SpoliaError(f"'{block.name}' is linked from another file; make it local first")
    try:
        source = rule_sources.read_block(block).revise(block.as_string())
    except SpoliaError as error:
        if line := re.match(rf"{re.escape(block.name)}, line (\d+)", str(error)):
            block.cursor_set(int(line[1]) - 1)
            rule_sources.show_block(block)
        raise SpoliaError(f"in {error}") from None
    rebuilt = _update_models([source])
    rule_sources.keep_in_block(block, source)
    _publish()
    return source, rebuilt


def reload_folder() -> tuple[list[str], Rebuilt]:
    """As `use_block`, for the files of the rules folder. Returns their faults too."""
    found = rule_sources.read_folder()
    rebuilt = _update_models(found.sources.values())
    rule_sources.keep_folder(found)
    _publish()
    return found.faults, rebuilt


def add_block(name: str, text: str) -> Any:
    """Return a new text block whose rules are on offer. Raises SpoliaError if they are broken."""
    block = rule_sources.make_block(name, text)
    _publish()
    return block


def add_example_block() -> tuple[str, Any]:
    """Offer a small rule to build on, under a free name. Returns that name and its text block."""
    offered, name, number = rule_offers.list_offers(), "spike", 1
    while name in offered:
        name = f"spike_{(number := number + 1)}"
    return name, add_block(name, _EXAMPLE.replace('"spike"', f'"{name}"'))


def open_kept_rule(mesh: Mesh, kept: Offer) -> Any:
    """Return the text block that says what a model keeps of a rule. It is made if need be."""
    model = storage.read_entry(mesh).stored
    for block in rule_sources.list_blocks():
        source = rule_sources.read_block(block)
        if source.text and source.adapt_text(model) == kept.text:
            return block
    return add_block(kept.operation.name, kept.text)


def replace_kept_rule(mesh: Mesh, kept: Offer) -> None:
    """Replace a model's copy of a rule with the written one. Raises SpoliaError if none is."""
    offer = rule_offers.list_written(storage.read_entry(mesh).stored).get(
        name_operator(kept.operation)
    )
    if offer is None:
        raise SpoliaError(f"no text block in use, and no file, has a rule {kept.operation.name}")
    with edit_mesh(mesh) as model:
        model.use_rules(offer.text, offer.origin)
    _publish()


def _publish() -> None:
    """Renew the rules' operators at once. The caller must not be one that can be redone."""
    storage.make_undoable()
    find_registry().announce_rules(may_replace=True)


def _update_models(sources: Iterable[RuleSource]) -> Rebuilt:
    """Try the sources on copies of all outdated models, then rebuild those, or roll all back."""
    wanted: dict[Mesh, list[RuleSource]] = {}
    for mesh, source in rule_offers.find_outdated(sources):
        wanted.setdefault(mesh, []).append(source)
    reports = {mesh: storage.read_reports(mesh) for mesh in wanted}
    done: dict[Mesh, Model] = {}
    try:
        for mesh, own in wanted.items():
            check_writable(mesh)
            _use(storage.read_entry(mesh).stored.copy(), own)
        for mesh, own in wanted.items():
            with edit_mesh(mesh) as model:
                before = model.copy()
                _use(model, own)
            done[mesh] = before
    except SpoliaError as error:
        for rebuilt, before in done.items():
            with edit_mesh(rebuilt) as model:
                model.take_history(before)
        raise SpoliaError(f"in '{mesh.name}', {error}") from None
    return reports


def _use(model: Model, sources: list[RuleSource]) -> None:
    for source in sources:
        model.use_rules(source.adapt_text(model), source.title)
