"""The users' rules that are on offer. The active object's own come before all others."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import bpy
from bpy.types import Mesh

from ...kernel.base.errors import SpoliaError
from ...kernel.model import Model
from ...kernel.operations.operation import Operation
from ..base.rule_names import name_operator
from ..store import storage
from . import rule_sources
from .rule_sources import RuleSource, load_operations, parse_rule


class Offer(NamedTuple):
    operation: Operation
    text: str
    origin: str
    """The title of its text block or file. Empty for a rule that a model keeps."""


def list_rule_models() -> Iterator[tuple[Mesh, Model]]:
    """Yield each mesh whose history keeps rules, with its stored model."""
    for mesh in list(getattr(bpy.data, "meshes", ())):
        if (model := find_rule_model(mesh)) is not None:
            yield mesh, model


def find_rule_model(mesh: Any) -> Model | None:
    """Return a mesh's stored model if it is readable and keeps rules. Do not edit it."""
    # Looking for the key spares reading every history of a file.
    if not isinstance(mesh, Mesh) or '"rules"' not in storage.read_text(mesh):
        return None
    entry = storage.find_readable(mesh)
    return entry.stored if entry and entry.stored.rules else None


def get_active_data() -> Any:
    """Return the active object's data, of any type, or None. This works in timers too."""
    layer = getattr(bpy.context, "view_layer", None)
    return getattr(layer and layer.objects.active, "data", None)


def build_offers(texts: Iterable[str], origin: str = "") -> dict[str, Offer]:
    """Return the rules of checked rule files, by the names of their operators."""
    return {
        name_operator(operation): Offer(operation, text, origin)
        for text in texts
        for operation in load_operations((text,)).values()
    }


def list_written(model: Model | None) -> dict[str, Offer]:
    """Return the rules of the text blocks and the folder, by the names of their operators."""
    offers: dict[str, Offer] = {}
    for source in rule_sources.list_sources():
        offers |= build_offers([source.adapt_text(model)], source.title)
    return offers


def list_offers() -> dict[str, Offer]:
    """Return all rules by the names of their operators.

    Where names meet, the active object's copy wins, then the written rule, then other models'.
    """
    offers: dict[str, Offer] = {}
    for _, model in list_rule_models():
        offers |= build_offers(model.rules)
    own = find_rule_model(get_active_data())
    return offers | list_written(own) | build_offers(own.rules if own else ())


def require_kept(mesh: Mesh, rule: str) -> Offer:
    """Return a model's copy of a rule. An empty name means the active step's, or else the newest.

    Raises SpoliaError if the model keeps no such rule.
    """
    offers = build_offers(storage.read_entry(mesh).stored.rules).values()
    by_name = {each.operation.name: each for each in offers}
    step = storage.find_active_step(mesh)
    for name in [rule] if rule else [step and step.operation, *reversed(by_name)]:
        if name in by_name:
            return by_name[name]
    raise SpoliaError(f"this model keeps no rule {rule}".rstrip())


def differs(one: Offer, other: Offer) -> bool:
    """Whether two rules differ in more than layout and comments."""
    first, second = (parse_rule(each.text, each.operation.name) for each in (one, other))
    return bool(first != second)


def add_to_model(model: Model, offer: Offer) -> None:
    """Give a model its copy of a rule, and of the others in the same text.

    Raises SpoliaError if one of those would change a rule that the model's steps use.
    """
    if offer.text in model.rules and model.operation(offer.operation.name) is offer.operation:
        return
    own, used = build_offers(model.rules), {step.operation for step in model.steps}
    for name, new in build_offers([offer.text]).items():
        rule = new.operation.name
        if rule in used and (name not in own or differs(own[name], new)):
            raise SpoliaError(
                f"{offer.operation.name} is written together with a rule '{rule}' that is not "
                "this model's; take that one too in the Rules panel, or move one to another text"
            )
    model.use_rules(offer.text, offer.origin or "the rules")


def find_outdated(sources: Iterable[RuleSource]) -> Iterator[tuple[Mesh, RuleSource]]:
    """Yield each editable mesh that keeps an earlier version of a source, with that source."""
    for source in sources:
        for mesh, model in list_rule_models():
            is_local = mesh.is_editable and not mesh.override_library
            if is_local and source.is_origin_of(model):
                if source.adapt_text(model) not in model.rules:
                    yield mesh, source
