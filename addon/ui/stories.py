"""What `Model.explain` says of a step. That replays, so drawing only asks a timer for it."""

from __future__ import annotations

from functools import partial

from ...kernel.base.errors import SpoliaError
from ..base import deferred_work
from ..base.progress import show_progress
from ..store.history_cache import CacheEntry, Story


def find_story(entry: CacheEntry, step: int) -> tuple[str, bool]:
    """Return a step's last explanation and whether it is current. If not, ask for a new one."""
    told = entry.story
    if (told.history, told.step) == (entry.text, step):
        return told.text, True
    question = entry.text, step
    deferred_work.ask(("story", id(entry)), question, partial(_tell, entry, *question))
    return told.text if told.step == step else "", False


def _tell(entry: CacheEntry, history: str, step: int) -> None:
    if history != entry.text or entry.is_being_edited:
        return
    try:
        with show_progress():
            text = entry.lend_model().explain(step)
    except SpoliaError as error:
        text = str(error)
    entry.story = Story(history, step, text)
