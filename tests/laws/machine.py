"""A state machine that grows a random history, edits it, and holds it to the ten laws."""

from collections import Counter
from contextlib import contextmanager
from unittest import mock

import numpy as np
from experiments import EXPERIMENTS
from gestures import FLAT_SPLITS, MOST_DARTS, RECIPES, Gesture, choices, gesture, is_planar, normal
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule
from judge import exactly, polygons, shape

import spolia
from spolia.kernel.gmap.orbits import closure
from spolia.kernel.history import picks
from spolia.kernel.model import loads

SETTINGS = settings(
    deadline=None, database=None, stateful_step_count=16, suppress_health_check=list(HealthCheck)
)
RIGID = ("square", "polygon", "extrude", "color")
"""Under these, and flat splits that come later, a face keeps the direction of its plane."""
GEOMETRIC = "slice groove opening push_pull walls roof bevel bridge loop_cut sew".split()
LENGTHS = ("size", "radius", "distance", "thickness", "factor", "color")
ON_FACES = ("extrude", "color", "triangulate", "inset")
ON_ONE_TARGET = (*ON_FACES, "insert", "collapse", "chamfer", "push_pull", "walls")

TRIED = Counter()
"""How often each law had something to judge."""

has_steps = precondition(lambda self: self.model.steps)


@contextmanager
def recording_other_darts():
    """The one reach inside: for law 9, make picks record the last dart of their orbit."""
    refer = picks.refer

    def refer_to_last(timeline, orbit, dart):
        darts = closure(timeline.gmap, orbit, np.array([dart], np.int32))
        return refer(timeline, orbit, int(darts[-1]))

    with mock.patch.object(picks, "refer", refer_to_last):
        yield


def outcome(model):
    result = model.evaluate()
    return shape(result), [report[:2] for report in result.steps.values()]


class Laws(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.model, self.twin = spolia.Model(), spolia.Model()
        self.planes = {}
        """For some color steps, their own color and the normal of the face that was picked."""

    def teardown(self):
        TRIED["sequences"] += 1

    def both(self, edit):
        answer = edit(self.model)
        with recording_other_darts():
            edit(self.twin)
        return answer

    def some_step(self, draw):
        return draw(st.sampled_from(self.model.steps))

    def check(self):
        result = exactly(self.model.evaluate())
        # Law 9. A message may tell of either dart.
        twin = exactly(self.twin.evaluate())
        assert twin[:-1] == result[:-1]
        assert [report[:2] for report in twin[-1].values()] == [r[:2] for r in result[-1].values()]
        # Law 10, and every short cut of the replay: a cold start gives the same.
        cold = loads(self.model.dumps())
        # Law 8: whatever was edited, a color is on a face like the picked one, or on none.
        for step in cold.steps:
            if step.id in self.planes:
                cold.cursor = step.id
                color, direction = self.planes[step.id]
                for points in polygons(cold.evaluate(), color):
                    assert np.linalg.norm(np.cross(normal(points), direction)) < 1e-6
                    TRIED["never_wrong"] += 1
        cold.cursor = None
        assert exactly(cold.evaluate()) == result

    def taken_back(self, edit, undo, save):
        """Law 3, on a copy: an edit and its undoing leave no trace."""
        model = self.model.copy()
        answer = edit(model)
        model.evaluate()
        model = loads(model.dumps()) if save else model
        undo(model, answer)
        assert model.steps == self.model.steps
        assert exactly(model.evaluate()) == exactly(self.model.evaluate())
        TRIED["taken_back"] += 1

    @initialize(data=st.data(), is_rigid=st.booleans(), count=st.integers(2, 7))
    def start(self, data, is_rigid, count):
        self.operations = ["extrude"] * 3 + ["color"] * 2
        self.edits = self.operations + list(FLAT_SPLITS if is_rigid else sorted(RECIPES))
        self.operations = self.operations if is_rigid else self.edits
        self.add(data.draw, ["square", "polygon"], None)
        for _ in range(count):
            self.add(data.draw, self.operations, None)

    def add(self, draw, operations, after):
        self.both(lambda model: setattr(model, "cursor", after))
        is_rigid = all(step.operation in RIGID for step in self.model.steps)
        drawn = gesture(draw, self.model.evaluate(), operations, draw(st.sampled_from([1, 1, 3])))
        if drawn and drawn.operation == "color":
            drawn.parameters["color"] = (len(self.planes) / 100, 0.25, draw(choices) / 10**4, 1)
        step = drawn and self.both(drawn.make)
        if step:
            assert self.model.evaluate().steps[step].status not in ("lost", "paused")
            is_bent = "distance" in drawn.parameters and len(drawn.faces) > 1
            if is_bent or drawn.operation not in (*RIGID, *FLAT_SPLITS):
                self.planes, self.is_bent = {}, True
            elif drawn.operation == "color" and is_rigid and not hasattr(self, "is_bent"):
                if len(drawn.faces) == 1 and is_planar(drawn.faces[0]):
                    self.planes[step] = drawn.parameters["color"], normal(drawn.faces[0])
            if drawn.operation in FLAT_SPLITS and after is None:
                self.is_bent = True
        self.both(lambda model: setattr(model, "cursor", None))
        if step and self.model.evaluate().darts > 2 * MOST_DARTS:
            self.both(lambda model: model.remove(step))
            return None
        return step

    @rule(data=st.data())
    def append(self, data):
        self.add(data.draw, self.operations, None)
        self.check()

    @has_steps
    @rule(data=st.data(), save=st.booleans())
    def insert(self, data, save):
        steps, before = self.model.steps, exactly(self.model.evaluate())
        if step := self.add(data.draw, self.edits, self.some_step(data.draw).id):
            model = loads(self.model.dumps()) if save else self.model.copy()
            model.remove(step)
            assert (model.steps, exactly(model.evaluate())) == (steps, before)
        self.check()

    @has_steps
    @rule(data=st.data(), save=st.booleans())
    def mute(self, data, save):
        step = self.some_step(data.draw)

        def toggle(model):
            model.mute(step.id, not step.muted)

        self.taken_back(toggle, lambda model, _: model.mute(step.id, step.muted), save)
        self.both(toggle)
        self.check()

    @precondition(lambda self: len(self.model.steps) > 2)
    @rule(data=st.data())
    def remove(self, data):
        step = data.draw(st.sampled_from(self.model.steps[1:]))
        self.both(lambda model: model.remove(step.id))
        self.check()

    @has_steps
    @rule(data=st.data(), save=st.booleans())
    def move(self, data, save):
        ids = [None, *(step.id for step in self.model.steps)]
        step, after = (self.some_step(data.draw).id for _ in range(2))
        try:
            for model in (self.model, self.twin):
                model.copy().move(step, after)
        except spolia.SpoliaError as error:
            assert "cannot move" in str(error)
            return
        back = ids[ids.index(step) - 1]
        self.taken_back(lambda m: m.move(step, after), lambda m, _: m.move(step, back), save)
        self.both(lambda model: model.move(step, after))
        self.check()

    @has_steps
    @rule(data=st.data(), scale=st.sampled_from([0.5, 0.9]))
    def set_length(self, data, scale):
        step = self.some_step(data.draw)
        names = [name for name in LENGTHS if name in step.parameters and step.id not in self.planes]
        if not names:
            return
        before = self.model.evaluate()
        value = (np.array(step.parameters[names[0]]) * scale).tolist()
        self.both(lambda model: model.set(step.id, **{names[0]: value}))
        # Law 2: no match changes before the first step that fails with one of the two values,
        # or whose topology depends on geometry.
        after = self.model.evaluate()
        for each in self.model.steps:
            old, new = before.steps[each.id], after.steps[each.id]
            if old != new and {"failed", "partial"} & {old.status, new.status}:
                break
            if each.operation in GEOMETRIC and (old.matches or new.matches):
                break
            assert old[:2] == new[:2]
        else:
            assert (after.darts, after.cells) == (before.darts, before.cells)
            TRIED["geometry"] += 1
        self.check()

    @has_steps
    @rule(data=st.data(), save=st.booleans())
    def set_anything(self, data, save):
        step = self.some_step(data.draw)
        triangle = np.array([(0.0, 0, 0), (1, 0, 0), (0, 1, 0)])
        values = RECIPES[step.operation][1](data.draw, triangle)

        def change(model):
            model.set(step.id, **values)

        self.taken_back(change, lambda model, _: model.set(step.id, **step.parameters), save)
        self.both(change)
        self.planes = {}
        self.check()

    def working_step(self, draw, operations):
        """A copy of the model, and a step of it that acts on all its matches, or None."""
        reports = self.model.evaluate().steps
        steps = [
            step
            for step in self.model.steps
            if step.operation in operations and reports[step.id].status == "ok"
        ]
        return self.model.copy(), draw(st.sampled_from(steps)) if steps else None

    @rule(data=st.data())
    def repick_the_same(self, data):
        model, step = self.working_step(data.draw, ON_ONE_TARGET)
        if step:
            model.repick(step, model.matches(step))
            assert outcome(model) == outcome(self.model)
            TRIED["repick_the_same"] += 1

    @rule(data=st.data(), save=st.booleans())
    def repick_and_back(self, data, save):
        """Between a face and its copy far away, where nothing else stands."""
        model, step = self.working_step(data.draw, ON_FACES)
        if not step or len(model.matches(step)) != 1:
            return
        ids = [0, *(each.id for each in model.steps)]
        model.cursor = ids[ids.index(step.id) - 1]
        before = model.evaluate()
        found = model.indices_of(model.matches(step), "face")
        if len(found) != 1 or not is_planar(polygons(before)[found[0]]):
            return
        shift = np.array([0, 100, 0])
        model.add("mesh", positions=(before.positions + shift).tolist(), faces=list(before.faces))
        points = polygons(before)[found[0]]
        here, there = (Gesture("", "face", [each]) for each in (points, points + shift))
        if not (here.targets(model) and there.targets(model)):
            return
        cursor, away, model.cursor = model.cursor, there.targets(model), None
        start = outcome(model)
        model.repick(step, *away)
        assert model.evaluate().steps[step.id].status not in ("lost", "paused")
        model = loads(model.dumps()) if save else model
        model.cursor = cursor
        back, model.cursor = here.targets(model), None
        model.repick(step, *back)
        assert outcome(model) == start
        TRIED["repick_and_back"] += 1

    @rule(data=st.data(), save=st.booleans())
    def choose(self, data, save):
        model, step = self.working_step(data.draw, ("color", "triangulate", "insert"))
        if not step:
            return
        matches = model.matches(step)
        model.choose(step, matches)
        assert outcome(model) == outcome(self.model)
        model.choose(step, data.draw(st.sampled_from(matches)))
        model = loads(model.dumps()) if save else model
        assert model.evaluate().steps[step.id][:2] == ("ok", 1)
        model.set_strategy(step, "all")
        assert exactly(model.evaluate()) == exactly(self.model.evaluate())
        TRIED["choose"] += 1

    @rule(data=st.data(), strategy=st.sampled_from(["original", "exact"]))
    def set_strategy(self, data, strategy):
        model, step = self.working_step(data.draw, ("color", "triangulate", "insert"))
        if not step or len(step.targets[0]) > 1:
            return
        count = model.evaluate().steps[step.id].matches
        model.set_strategy(step, strategy)
        report = model.evaluate().steps[step.id]
        if count == 1:
            assert exactly(model.evaluate()) == exactly(self.model.evaluate())
        elif strategy == "exact":
            assert report.status == "failed" and f"{count} matches" in report.message
        else:
            assert report.matches < count
        model.set_strategy(step, "all")
        assert model.steps == self.model.steps
        TRIED["strategy"] += 1

    @rule()
    def reopen(self):
        stored = self.model.dumps()
        self.model = loads(self.model.listing())
        assert self.model.dumps() == stored

    @rule(data=st.data(), tried=st.lists(st.sampled_from(EXPERIMENTS), min_size=2, max_size=3))
    def experiment(self, data, tried):
        for experiment in tried:
            TRIED[experiment.__name__] += experiment(data.draw, self.model.copy())
