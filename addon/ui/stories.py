"""The story of a step's references. Telling it replays, so drawing only asks for it."""

from __future__ import annotations

from functools import partial

from ...kernel.base.errors import SpoliaError
from ..base import deferred_work
from ..base.progress import progress_cursor
from ..store.history_cache import Cached, Story


def story_of(entry: Cached, step: int) -> tuple[str, bool]:
    """The last story told of a step, and whether it is up to date. If not, it soon will be."""
    told = entry.story
    if (told.history, told.step) == (entry.text, step):
        return told.text, True
    deferred_work.ask(
        ("story", id(entry)), (entry.text, step), partial(_tell, entry, entry.text, step)
    )
    return told.text if told.step == step else "", False


def _tell(entry: Cached, history: str, step: int) -> None:
    if history != entry.text or entry.is_being_edited:
        return
    try:
        with progress_cursor():
            text = entry.for_reading().explain(step)
    except SpoliaError as error:
        text = str(error)
    entry.story = Story(history, step, text)
