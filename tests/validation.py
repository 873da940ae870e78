"""The fixture that has every application validated."""

import pytest

from spolia.kernel.gmap.validator import validate
from spolia.kernel.history.replay import Replay
from spolia.kernel.rules.run import Run


@pytest.fixture(autouse=True, scope="module")
def validator():
    """Validate the map after every application, and its orientation after every step."""
    record, apply = Run.record, Replay._apply

    def checked_record(run, *arguments, **options):
        validate(run.gmap, oriented=False)
        return record(run, *arguments, **options)

    def checked_apply(replay, *arguments):
        apply(replay, *arguments)
        validate(replay.gmap)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Run, "record", checked_record)
        patch.setattr(Replay, "_apply", checked_apply)
        yield
