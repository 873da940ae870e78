"""The users' rules that are on offer. The active object's own come before all others."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import bpy
from bpy.types import Mesh

from ...kernel.base.errors import SpoliaError
from ...kernel.model import Model
from ...kernel.operations.operation import Operation
from ..base.rule_names import operator_name
from ..store import storage
from . import rule_sources
from .rule_sources import RuleSource, operations_of, parse_rule


class Offer(NamedTuple):
    operation: Operation
    text: str
    origin: str
    """The title of its text block or file. Empty for a rule that a model keeps."""


def models_with_rules() -> Iterator[tuple[Mesh, Model]]:
    """Yield each mesh whose history keeps rules, with its stored model."""
    for mesh in list(getattr(bpy.data, "meshes", ())):
        if (model := model_with_rules(mesh)) is not None:
            yield mesh, model


def model_with_rules(mesh: Any) -> Model | None:
    """Return a mesh's stored model if it is readable and keeps rules. Do not edit it."""
    # Looking for the key spares reading every history of a file.
    if not isinstance(mesh, Mesh) or '"rules"' not in storage.text(mesh):
        return None
    entry = storage.find_readable(mesh)
    return entry.stored if entry and entry.stored.rules else None


def active_mesh() -> Any:
    """Return the active object's data, of any type, or None. This works in timers too."""
    layer = getattr(bpy.context, "view_layer", None)
    return getattr(layer and layer.objects.active, "data", None)


def offers_of(texts: Iterable[str], origin: str = "") -> dict[str, Offer]:
    """Return the rules of checked rule files, by the names of their operators."""
    return {
        operator_name(operation): Offer(operation, text, origin)
        for text in texts
        for operation in operations_of((text,)).values()
    }


def written(model: Model | None) -> dict[str, Offer]:
    """Return the rules of the text blocks and the folder, by the names of their operators."""
    offers: dict[str, Offer] = {}
    for source in rule_sources.list_sources():
        offers |= offers_of([source.text_for(model)], source.title)
    return offers


def on_offer() -> dict[str, Offer]:
    """Return all rules by the names of their operators.

    Where names meet, the active object's copy wins, then the written rule, then other models'.
    """
    offers: dict[str, Offer] = {}
    for _, model in models_with_rules():
        offers |= offers_of(model.rules)
    own = model_with_rules(active_mesh())
    return offers | written(own) | offers_of(own.rules if own else ())


def require_kept(mesh: Mesh, rule: str) -> Offer:
    """Return a model's copy of a rule. An empty name means the active step's, or else the newest.

    Raises SpoliaError if the model keeps no such rule.
    """
    offers = offers_of(storage.cached(mesh).stored.rules).values()
    by_name = {each.operation.name: each for each in offers}
    step = storage.active_step(mesh)
    for name in [rule] if rule else [step and step.operation, *reversed(by_name)]:
        if name in by_name:
            return by_name[name]
    raise SpoliaError(f"this model keeps no rule {rule}".rstrip())


def differs(one: Offer, other: Offer) -> bool:
    """Whether two rules differ in more than layout and comments."""
    first, second = (parse_rule(each.text, each.operation.name) for each in (one, other))
    return bool(first != second)


def bring(model: Model, offer: Offer) -> None:
    """Give a model its copy of a rule, and of the others in the same text.

    Raises SpoliaError if one of those would change a rule that the model's steps use.
    """
    if offer.text in model.rules and model.operation(offer.operation.name) is offer.operation:
        return
    own, used = offers_of(model.rules), {step.operation for step in model.steps}
    for name, new in offers_of([offer.text]).items():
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
        for mesh, model in models_with_rules():
            is_local = mesh.is_editable and not mesh.override_library
            if is_local and source.is_origin_of(model):
                if source.text_for(model) not in model.rules:
                    yield mesh, source
