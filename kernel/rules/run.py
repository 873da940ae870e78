"""What a script works with while its step is applied."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from ..base.arrays import NO_DARTS, Floats, Indices, Mask, among
from ..base.errors import CannotApply
from ..gmap.gmap import DELETED, GMap
from ..gmap.orbits import FACE, Orbit, closure
from . import engine
from .application import Application
from .embedder import assign
from .formulas import Formula, Values
from .index_tables import compile_rule
from .match import Match, find_overlaps, mark_misfits, match
from .rule import Rule
from .rule_application import RuleApplication
from .tape import Outcome, Tape, as_values

Recorded = TypeVar("Recorded", bound=Application)


class Run:
    """One step while its script runs: the map, the parameters, and what was done and refused.

    A script rewrites through `apply`, `apply_where_it_fits` or `stitch`, and each rewriting is kept
    in `applications`. Darts keep their numbers throughout, but a rewriting may delete or split what
    the script holds: `find_successors` brings faces up to date.

    If the script raises CannotApply, nothing of the step remains. To give up only some of the
    matches, it calls `refuse`, or works on each within `attempt`.

    A script reads positions and geometric parameters only inside the formulas that it gives to
    `place`, `decide` and the like, since those alone are run again when a length changes.
    """

    def __init__(self, gmap: GMap, parameters: Mapping[str, Any]) -> None:
        self.gmap = gmap
        self.references: Sequence[Indices] = ()
        """The darts of each reference, for an operation that is recorded."""
        self.start(parameters)

    def start(self, parameters: Mapping[str, Any]) -> None:
        """Forget what was done, for another try. The caller rolls the map back."""
        self.parameters = parameters
        self.tape = Tape(as_values(parameters))
        self.applications: list[Application] = []
        self.picked: Sequence[Mapping[Orbit, Indices]] = ()
        """The darts of each target by orbit type, for an operation that takes several kinds."""
        self.refusals: list[str] = []
        self.refused = NO_DARTS
        self.is_lost = False
        """Whether it was refused because its target is no longer what it was."""
        self.blamed: tuple[str, ...] = ()
        """The parameters of which a smaller value might mend a refusal."""
        self.warnings: list[str] = []
        self.matches: int | None = None
        """How many places it acted on, if that is not the first target's unrefused matches."""
        self.focus: Indices | None = None
        """The faces that a user would go on with, if not those that the targets lead to."""

    def record(self, application: Recorded, part: str = "", *, silent: bool = False) -> Recorded:
        """Add a finished rewriting to the step, and return it. Naming sees only recorded ones.

        `part` tells it from the step's other rewritings, and stored names hold it. So a rule that
        is applied again to its own outcome needs another each time. `silent` marks a mere stage,
        whose splits no name tells of.
        """
        application.part, application.silent = part, silent
        self.applications.append(application)
        return application

    def apply(
        self, rule: Rule, *seeds: Indices, part: str = "", silent: bool = False
    ) -> RuleApplication:
        """Apply a rule at all these darts in one batch, and record that as `record` does.

        The rule's expressions read the step's parameters, so the step must have those of its names.
        There is one array of seeds for each hook, and the darts at one index go together. A seed
        stands for its hook's whole orbit. Darts of preserved nodes survive, and the result tells
        each node's darts. Raises CannotApply if the rule does not fit everywhere, if two places
        overlap, if the map would grow too large, or if a value is not finite.
        """
        application = engine.apply(self.gmap, self._require_match(rule, seeds), self.tape)
        return self.record(application, part, silent=silent)

    def rewire(self, rule: Rule, *seeds: Indices) -> RuleApplication:
        """As `apply`, for the links alone. The caller settles embeddings, and records the whole."""
        return engine.rewire(self.gmap, self._require_match(rule, seeds))

    def _require_match(self, rule: Rule, seeds: Sequence[Indices]) -> Match:
        found = match(self.gmap, rule, *seeds)
        if mark_misfits(self.gmap, found).any() or len(find_overlaps(found)[0]):
            raise CannotApply(f"the rule {rule.name} does not fit there")
        return found

    def apply_silently(self, rule: Rule, *seeds: Indices) -> None:
        """As `apply`, for a stage whose splits no name tells of. With no seed, it does nothing."""
        if len(seeds[0]):
            self.apply(rule, *seeds, part=rule.name, silent=True)

    def apply_where_it_fits(
        self, rule: Rule, *seeds: Indices, part: str = "", why: str = "", silent: bool = False
    ) -> list[RuleApplication]:
        """Apply a rule at each place that it fits, and refuse the others, saying `why`.

        Seeds are as for `apply`. Places that share darts are taken in turns, and all others in one
        batch; there is an application for each turn, and none if nothing fits. A place whose seed
        an earlier turn deletes is dropped. Raises CannotApply if the rule can never make a mesh, if
        the map would grow too large, or if a value is not finite.
        """
        if no_mesh := compile_rule(rule).no_mesh:
            raise CannotApply(f"the rule {rule.name} makes no mesh: {no_mesh}")
        if not seeds:
            return [self.apply(rule, part=part)]
        applications = []
        while len(seeds[0]):
            found = match(self.gmap, rule, *seeds)
            unfit, waiting = self._find_obstacles(found)
            if unfit.any():
                self.refuse(found.hook[unfit], why or f"the rule {rule.name} does not fit there")
            ready = ~(unfit | waiting)
            if ready.any():
                batch = found if ready.all() else found.select(ready)
                application = engine.apply(self.gmap, batch, self.tape)
                applications.append(self.record(application, part, silent=silent))
            if not waiting.any():
                break
            again = among(seeds[0], found.hook[waiting])
            for darts in seeds:
                again &= self.gmap.walk(darts, 0) != DELETED
            seeds = tuple(darts[again] for darts in seeds)
        return applications

    def _find_obstacles(self, found: Match) -> tuple[Mask, Mask]:
        """Return the rows of places that cannot be rewritten, and of those that must wait."""
        unfit = mark_misfits(self.gmap, found) | _mark_spoiled(self.gmap, found)
        waiting = np.zeros(found.rows, bool)
        first, second = find_overlaps(found)
        if len(first):
            places = found.group_places().labels
            unfit[first[places[first] == places[second]]] = True
            unfit = found.spread(unfit)
            later = np.where(places[first] > places[second], first, second)
            waiting[later[~(unfit[first] | unfit[second])]] = True
            waiting = found.spread(waiting)
        return found.spread(unfit) if unfit.any() else unfit, waiting

    def refuse(self, darts: Indices, why: str, *blamed: str) -> None:
        """Leave out the matches of these darts. The step is then partial, or fails if none is left.

        This only reports: the script itself must keep off them. `blamed` names the parameters of
        which a smaller value might fit.
        """
        self.refused = np.union1d(self.refused, darts)
        self.blamed = self.blamed or blamed
        if why not in self.refusals:
            self.refusals.append(why)

    def refuse_unfit(
        self, darts: Indices, unfit: Mask, orbit: Orbit, why: str, *blamed: str
    ) -> Indices:
        """Refuse the orbits that have an unfit dart, and return the other darts in their order.

        `unfit` has an entry for each of the darts.
        """
        if not unfit.any():
            return darts
        refused = closure(self.gmap, orbit, darts[unfit])
        self.refuse(refused, why, *blamed)
        return darts[~among(darts, refused)]

    def refuse_hidden(self, faces: Indices) -> Indices:
        """Refuse the faces that lie between two volumes, and return the darts of the others."""
        is_hidden = self.gmap.walk(faces, 3) != faces
        return self.refuse_unfit(faces, is_hidden, FACE, "the face lies between two volumes")

    @contextmanager
    def attempt(self, darts: Indices) -> Iterator[None]:
        """Work on the matches of these darts. On CannotApply, undo that and refuse just those."""
        mark, count = self.gmap.mark(), len(self.applications)
        try:
            yield
        except CannotApply as error:
            self.gmap.roll_back(mark)
            del self.applications[count:]
            self.tape.is_whole = False
            self.refuse(darts, str(error), *error.blamed)

    def find_successors(self, faces: Indices) -> Indices:
        """Return what this step has so far made of faces from before it: their pieces and caps.

        Both are the sorted darts of whole faces. Raises CannotApply if nothing is left of them.
        """
        for application in self.applications:
            faces = application.find_successors(FACE, faces, caps=True, floors=True)
            faces = faces[self.gmap.read(0, faces, application.after) != DELETED]
            faces = closure(self.gmap, FACE, faces, application.after)
        if not len(faces):
            raise CannotApply("another part of the step takes the face away")
        return faces

    def decide(self, question: Callable[[Values], Outcome]) -> Outcome:
        """Answer a question on geometry, on which the topology may then depend.

        It is asked again whenever a value changes, and another answer has the step applied afresh.
        So it must not read links, which later steps change.
        """
        return self.tape.decide(question)

    def require(self, holds: Callable[[Values], Any], why: str, *blamed: str) -> None:
        """As `decide`, but raise CannotApply with `why` and `blamed` if the answer is false."""
        if not self.decide(lambda values: bool(holds(values))):
            raise CannotApply(why, *blamed)

    def solve(self, solver: Callable[[Values], tuple[Outcome, Floats]]) -> tuple[Outcome, Formula]:
        """As `decide`, for a solver that finds a structure together with its points.

        Returns the structure, and a formula for the points of the latest solution. Only another
        structure has the step applied afresh.
        """
        points: list[Floats] = []

        def question(values: Values) -> Outcome:
            structure, *points[:] = solver(values)
            return structure

        return self.decide(question), lambda _: points[0]

    def place(self, darts: Indices, formula: Formula) -> None:
        """Move the vertices of n darts to the (n, 3) positions that the formula gives.

        A vertex with several of the darts goes to their mean. Each gets a new position slot, so the
        formula can read the old ones. Raises CannotApply if a position is not finite.
        """
        assign(self.gmap, self.gmap.stores["position"], darts, formula, self.tape)

    def compute(self, embedding: str, count: int, formula: Formula) -> Indices:
        """Store the formula's (count, width) values of an embedding, and return their new slots.

        No dart points at them yet. Raises CannotApply if a value is not finite.
        """
        slots = self.tape.compute(self.gmap.stores[embedding], count, formula)
        return np.arange(slots.start, slots.stop, dtype=np.int32)


def _mark_spoiled(gmap: GMap, found: Match) -> Mask:
    """Return the rows at which a valid G-map would result, but no mesh: an open or twisted face."""
    form = found.form
    spoiled = np.zeros(found.rows, bool)
    for slot in form.closing_slots:
        spoiled |= found.links[slot] == found.links[-1]
    for hook, (tied_to, parity) in form.hook_parities:
        own, other = gmap.orientation[found.darts[[hook, tied_to]]]
        spoiled |= own != other ^ parity
    return spoiled
