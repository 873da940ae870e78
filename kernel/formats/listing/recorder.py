"""Recording steps in the order in which a listing says that they were made."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Container, Iterable, Mapping
from dataclasses import replace
from functools import cache

from ...history.dates import Annotation, find_dates
from ...history.history import History
from ...history.replay import Replay
from ...history.step import Step
from ...naming.lookup import look_up
from ...naming.timeline import StepSpan
from .mentions import NameMention


class Recording:
    """The steps recorded so far, each at its place, and the map before any place.

    The mappings are keyed by step id. `places` orders the steps, and `muted` holds those that are
    muted in the shared history.
    """

    def __init__(
        self,
        history: History,
        replay: Replay,
        places: Mapping[int, int],
        muted: Container[int],
        annotations: Mapping[int, Annotation],
    ) -> None:
        dated = {k: v for k, v in annotations.items() if (v.start, v.end) != (None, None)}
        self._dates = {k: find_dates(v, history.study.periods) for k, v in dated.items()}
        self.history, self.replay, self.places = history, replay, places
        self.extras: dict[int, list[str]] = {}
        """The extra steps: for each muted one that some hypotheses unmute, the names of those."""
        for name, hypothesis in history.study.hypotheses.items():
            for step, is_off in hypothesis.muted.items():
                if not is_off and step in muted:
                    self.extras.setdefault(step, []).append(name)
        self.variables = history.study.shared_values
        """The values of the variables for the step that is being recorded."""
        self._views = cache(lambda name: history.study.with_view(year="", hypothesis=name))
        self.steps: list[Step] = []
        self._darts: dict[NameMention, tuple[int, StepSpan]] = {}

    def _find_index(self, step: int) -> int:
        return bisect_left(self.steps, self.places[step], key=lambda each: self.places[each.id])

    def replay_before(self, step: int) -> None:
        """Replay the recorded steps before this one, as they were when its targets were picked.

        An extra step is picked in its first hypothesis, and any other in the shared history. Steps
        whose dates do not overlap its own are muted.
        """
        steps = self.steps[: self._find_index(step)]
        if self.extras:
            steps = [replace(s, muted=True) if s.id in self.extras else s for s in steps]
        study = self._views(self.extras[step][0] if step in self.extras else "")
        self.variables = study.shown_values
        seen = study.apply_view(tuple(steps), self.history.operation)
        if own := self._dates.get(step):
            apart = {other for other, dates in self._dates.items() if not dates.overlaps(own)}
            seen = tuple(replace(s, muted=True) if s.id in apart else s for s in seen)
        self.replay.sync(seen, self.history.operations)

    def add(self, step: Step) -> None:
        self.steps.insert(self._find_index(step.id), step)

    def rearrange(self, steps: Iterable[Step], places: Mapping[int, int]) -> None:
        """Replace the recorded steps, and their places."""
        self.steps, self.places = sorted(steps, key=lambda step: places[step.id]), places

    def find_dart(self, name: NameMention) -> int:
        """Return the dart that a name means in the replayed map, or raise SpoliaError.

        A prefix that several names share is followed once.
        """
        timeline = self.replay.timeline
        chain, dart = [name], None
        while (prefix := chain[-1].prefix) is not None and (dart := self._recall(prefix)) is None:
            chain.append(prefix)
        for mention in reversed(chain):
            dart = look_up(timeline, mention.levels, dart)
            if mention.levels:
                last = max(timeline.positions[level.step] for level in mention.levels)
                self._darts[mention] = dart, timeline.spans[last]
        assert dart is not None
        return dart

    def _recall(self, name: NameMention) -> int | None:
        """Return the dart found for a name before, unless its last step has been replayed since."""
        if name not in self._darts:
            return None
        dart, span = self._darts[name]
        timeline = self.replay.timeline
        position = timeline.positions.get(span.step)
        return dart if position is not None and timeline.spans[position] is span else None
