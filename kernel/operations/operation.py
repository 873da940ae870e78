"""The declaration of an operation, from which its operator, fields and listing syntax follow."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ..base.arrays import union
from ..base.errors import SpoliaError, suggestion
from ..gmap.gmap import GMap
from ..gmap.orbits import CELLS, FACE, VOLUME, Orbit
from ..rules.parameter import Parameter
from ..rules.rule import Rule
from ..rules.run import Run
from .handles import Handles, Selection
from .hook_alignment import align
from .hook_partners import in_one_face

Script = Callable[..., None]
"""Takes a Run, and then for each target the sorted darts of all its matches."""

Locate = Callable[[GMap, Sequence[int]], Sequence[int]]


@dataclass(frozen=True, eq=False)
class Operation:
    """What a user applies: a rule, a choice between rules, or a script of rules."""

    name: str
    description: str
    group: str
    script: Script
    orbits: tuple[Orbit, ...] = ()
    """The orbit type that each target refers to."""
    parameters: tuple[Parameter, ...] = ()
    alternatives: tuple[str, ...] = ()
    """Parameters of which just one is set at a time; by default the first."""
    locate: Locate | None = None
    """Turns a dart of each picked cell into the darts to refer to, where these must go together."""
    check: Callable[[Mapping[str, Any]], None] | None = None
    """Refuses parameters that are each valid, but not together."""
    cells: tuple[str, ...] = ()
    """The kinds of pick that its targets take, if several. Each then stays of its kind."""
    revise: Callable[[dict[str, Any], Mapping[str, Any], Mapping[str, Any]], None] | None = None
    """Fills in the parameters that it keeps for itself, from those given and the current ones."""

    is_recorded: bool = False
    """Made from an edit by hand. Its data go with its references, in order, and neither changes."""
    needs_all: bool = False
    """Whether it cannot act while any of its references leads nowhere."""

    handles: Handles | None = None
    """Where the viewport shows an arrow to drag its main length; see `handles.py`."""
    starts_with_drag: bool = False
    """Whether its button lets the mouse set that length at once."""
    first_values: Callable[[Selection], dict[str, Any]] | None = None
    """Parameters that suit the selection, where a fixed default would miss it or fail."""
    trial_values: Mapping[str, Callable[[Mapping[str, Any]], Sequence[Any]]] = field(
        default_factory=dict
    )
    """For a parameter that may stay unset: from the others, the values to try when it is ticked."""

    @property
    def title(self) -> str:
        return self.name.replace("_", " ").title()

    @property
    def targets(self) -> tuple[str, ...]:
        """What to pick for each target: "vertex", "edge", "face", "any", or "cell" for `cells`."""
        return tuple("cell" if self.cells else kind_of(orbit) for orbit in self.orbits)

    def orbit_for(self, target: int, picked: Orbit | None) -> Orbit:
        """Return the orbit type that a target takes of a picked cell."""
        if picked is not None and (self.is_recorded or picked in map(CELLS.get, self.cells)):
            return picked
        return self.orbits[target]

    def spoken(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return the parameters without those of its own that would be filled in the same."""
        if self.revise is not None:
            shown = {k: v for k, v in values.items() if not self.parameter(k).is_internal}
            if self.complete(shown) == values:
                return shown
        return dict(values)

    def parameter(self, name: str) -> Parameter:
        for parameter in self.parameters:
            if parameter.name == name:
                return parameter
        known = [parameter.name for parameter in self.parameters]
        hint = suggestion(name, known) or (f"; it has {', '.join(known)}" if known else "")
        raise SpoliaError(f"{self.name} has no parameter '{name}'{hint}")

    def complete(
        self, given: Mapping[str, Any], current: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        """Return checked parameters: those given, else the current ones, else the defaults.

        None unsets a parameter that may stay unset.
        """
        declared = {name: self.parameter(name) for name in given}
        chosen = [name for name in self.alternatives if given.get(name) is not None]
        if len(chosen) > 1:
            raise SpoliaError(f"{self.name} takes {' or '.join(chosen)}, not both")
        chosen = chosen or [name for name in self.alternatives if name in (current or ())]
        unset = set(self.alternatives) - set((chosen or self.alternatives)[:1])
        values = {}
        for parameter in self.parameters:
            name, optional = parameter.name, parameter.default is None
            if name in unset or (optional and given.get(name, 0) is None):
                continue
            if name in declared and not (name in self.alternatives and given[name] is None):
                values[name] = parameter.clean(given[name])
            elif current and name in current:
                values[name] = current[name]
            elif not optional:
                values[name] = parameter.clean(parameter.default)
        if self.revise:
            self.revise(values, given, current or {})
        if self.check:
            self.check(values)
        return values


def kind_of(orbit: Orbit) -> str:
    """Return the kind of cell that a user picks to mean such an orbit."""
    if set(VOLUME) <= set(orbit):
        return "any"
    if set(FACE) <= set(orbit):
        return "face"
    return "edge" if 0 in orbit else "vertex"


def operation(
    group: str, orbits: Sequence[Orbit] = (), *parameters: Parameter, **options: Any
) -> Callable[[Script], Operation]:
    """Declare a script as an operation. Its docstring's first line is the description."""

    def declare(script: Script) -> Operation:
        description = (script.__doc__ or "").strip().splitlines()[0].rstrip(".")
        name = script.__name__
        return Operation(name, description, group, script, tuple(orbits), parameters, **options)

    return declare


def from_rule(rule: Rule, **options: Any) -> Operation:
    """Return the operation that applies one rule wherever it fits, with any further fields."""

    def script(run: Run, *targets: Any) -> None:
        seeds = align(run, rule, targets) if len(targets) > 1 else targets
        applied = run.apply_where_it_fits(rule, *seeds)
        if len(targets) > 1:
            run.matches = sum(len(each.rows_of(seeds[0])) for each in applied)
        if applied and rule.face_pieces:
            run.focus = union([each.darts(node) for each in applied for node in rule.face_pieces])

    labels = [{i for i in rule.left.labels[hook] if i is not None} for hook in rule.left.hooks]
    # A user picks the side of a face that shows, whatever may lie behind it.
    orbits = tuple(FACE if label == {0, 1, 3} else tuple(sorted(label)) for label in labels)
    group = rule.group or ("Refine" if orbits else "Create")
    locate = partial(in_one_face, orbits) if len(orbits) > 1 else None
    return Operation(
        rule.name,
        rule.description,
        group,
        script,
        orbits,
        rule.parameters,
        locate=locate,
        **options,
    )
