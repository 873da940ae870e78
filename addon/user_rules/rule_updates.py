"""Bringing edited rules into the models that use them: into all of them, or none."""

from __future__ import annotations

from collections.abc import Iterable

from bpy.types import Mesh

from ...kernel.base.errors import SpoliaError
from ...kernel.model import Model
from ..edit.transaction import check_writable, edit_mesh
from ..store import storage
from ..store.history_cache import Report
from . import rule_offers
from .rule_sources import RuleSource


def follow(sources: Iterable[RuleSource]) -> dict[Mesh, dict[int, Report]]:
    """Returns the meshes that were rebuilt, each with its reports from before."""
    wanted: dict[Mesh, list[RuleSource]] = {}
    for mesh, source in rule_offers.followers(sources):
        wanted.setdefault(mesh, []).append(source)
    reports = {mesh: storage.reports(mesh) for mesh in wanted}
    done: dict[Mesh, Model] = {}
    try:
        for mesh, own in wanted.items():
            check_writable(mesh)
            _use(storage.cached(mesh).stored.copy(), own)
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
        model.use_rules(source.text_for(model), source.title)
