"""The panel's edits: to the hypothesis or to the shared history, and where a refusal shows."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from bpy.types import Mesh

from ...kernel.base.errors import SpoliaError
from ...kernel.model import Model
from ..store import study_view
from ..store.history_cache import get_entry
from .transaction import edit_mesh


class Refusal(str):
    """A notice that is shown beside the fields of its topic, and not under the list of steps."""

    topic = ""


@contextmanager
def edit_shown(mesh: Mesh) -> Iterator[Model]:
    """As `edit_mesh`, but for the shown hypothesis alone if the user has asked for that."""
    with edit_mesh(mesh) as model:
        with study_view.route_edits(model, to_hypothesis=study_view.is_varying(mesh)):
            yield model


def refuse(mesh: Mesh, topic: str, error: SpoliaError) -> None:
    """Keep an error as the mesh's notice, for the panel of that topic to show."""
    notice = Refusal(error)
    notice.topic = topic
    get_entry(mesh).notice = notice


@contextmanager
def catch_refusal(mesh: Mesh, topic: str) -> Iterator[None]:
    """Turn a SpoliaError of the block into a notice, since a property cannot report one."""
    try:
        yield
    except SpoliaError as error:
        refuse(mesh, topic, error)


def find_notice(mesh: Mesh, topic: str = "") -> str:
    """Return the mesh's notice if it has this topic. The topic "" is the list of steps."""
    text = get_entry(mesh).notice
    return text if getattr(text, "topic", "") == topic else ""
