"""The declaration of an operation, from which its operator, fields and listing syntax follow.

To add an operation, decorate its script in any module below this package, where it is found:

    @operation(
        "Place",
        [FACE],
        Parameter("height", "float", 1.0, unit="length", description="How far up"),
    )
    def lift(run: Run, faces: Indices) -> None:
        '''Move faces up.'''
        points = bind_points(run.gmap, faces)
        run.place(faces, lambda values: points() + values["height"] * Z)

`operation` tells what its arguments mean, `Operation` lists the options, and `Run` is what the
script works with. A script rewrites by rules, as in `cut/rule_cuts.py`, or by a patch, as in
`create/primitives.py`. A single rule needs no script: `from_rule` offers those of the rule files.

Saved histories hold the names of an operation and of its parameters, so these cannot change.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ..base.arrays import union
from ..base.errors import SpoliaError, suggest
from ..gmap.gmap import GMap
from ..gmap.orbits import CELLS, FACE, VOLUME, Orbit
from ..rules.parameter import Parameter
from ..rules.rule import Rule
from ..rules.run import Run
from .handles import Handles, Selection
from .hook_alignment import align
from .hook_partners import locate_in_one_face

Script = Callable[..., None]
"""Takes a Run, and then for each target one array: the sorted darts of all its matched orbits.

To give up, it raises `CannotApply(why, *names)`, and all that it did is undone. The names are
those of parameters of which a smaller value might fit; `perform` then searches for one.
"""

Parameters = Mapping[str, Any]
"""A step's plain values by name. One that is unset is absent."""


@dataclass(frozen=True, eq=False)
class Operation:
    """What a user applies: a rule, a choice between rules, or a script of rules and patches.

    The fields after `parameters` are the options of the decorator `operation`.
    """

    name: str
    description: str
    """One line without a full stop, for tooltips and the reference."""
    group: str
    """Its menu: "Create", "Grow", "Cut", "Build", "Place" or "Refine"; "Own" for a user's rule."""
    script: Script
    orbits: tuple[Orbit, ...] = ()
    """The orbit type of each target, which also tells what a user picks. A creation has none."""
    parameters: tuple[Parameter, ...] = ()

    alternatives: tuple[str, ...] = ()
    """Names of parameters of which just one is set at a time; by default the first."""
    check: Callable[[Parameters], None] | None = None
    """Raises SpoliaError for parameters that are each valid, but not together. It sees no mesh."""
    revise: Callable[[dict[str, Any], Parameters, Parameters], None] | None = None
    """Called as `revise(values, given, current)` by `complete`, before `check`.

    It writes into `values` the parameters that are declared `is_internal`, such as corner ids.
    """

    cells: tuple[str, ...] = ()
    """Which of "vertex", "edge" and "face" its targets take, if they take several kinds.

    A pick then keeps its own orbit type, and the script finds the darts by type in `run.picked`.
    """
    locate: Callable[[GMap, Sequence[int]], Sequence[int]] | None = None
    """Given a picked dart for each target, returns the darts to refer to instead.

    It is called when the picks are made, for targets that must go together, as in one face.
    """
    is_recorded: bool = False
    """Whether its steps are captured from edits by hand. It then has no operator.

    Its parameters go with `run.references`, in order, and a user can change neither.
    """
    needs_all: bool = False
    """Whether a step is left out if any reference finds nothing. Else it acts on what is found."""

    handles: Handles | None = None
    """Where the viewport shows an arrow to drag its main length; see `handles.py`."""
    starts_with_drag: bool = False
    """Whether its button lets the mouse set that length at once. This needs `handles`."""
    first_values: Callable[[Selection], dict[str, Any]] | None = None
    """Gives parameters that suit the selection, where a fixed default would miss it or fail.

    Only a button or a key uses them. A call from a script gets the defaults.
    """
    trial_values: Mapping[str, Callable[[Parameters], Sequence[Any]]] = field(default_factory=dict)
    """By name of a parameter that may stay unset: what gives values to try when a user ticks it.

    It takes the step's parameters. The first value with which the step is ok is used.
    """

    @property
    def title(self) -> str:
        return self.name.replace("_", " ").title()

    @property
    def targets(self) -> tuple[str, ...]:
        """What to pick for each target: "vertex", "edge", "face", "any", or "cell" for `cells`."""
        return tuple("cell" if self.cells else classify_orbit(orbit) for orbit in self.orbits)

    def choose_orbit(self, target: int, picked: Orbit | None) -> Orbit:
        """Return the orbit type that a reference of this target has, given that of the pick."""
        if picked is not None and (self.is_recorded or picked in map(CELLS.get, self.cells)):
            return picked
        return self.orbits[target]

    def omit_internal(self, values: Parameters) -> dict[str, Any]:
        """Return the parameters, without the internal ones if `complete` would restore them."""
        if self.revise is not None:
            shown = {k: v for k, v in values.items() if not self.parameter(k).is_internal}
            if self.complete(shown) == values:
                return shown
        return dict(values)

    def parameter(self, name: str) -> Parameter:
        """Return a declared parameter. Raises SpoliaError, with a hint, if there is none."""
        for parameter in self.parameters:
            if parameter.name == name:
                return parameter
        known = [parameter.name for parameter in self.parameters]
        hint = suggest(name, known) or (f"; it has {', '.join(known)}" if known else "")
        raise SpoliaError(f"{self.name} has no parameter '{name}'{hint}")

    def complete(self, given: Parameters, current: Parameters | None = None) -> dict[str, Any]:
        """Return checked parameters: those given, else the current ones, else the defaults.

        None unsets a parameter that may stay unset. Raises SpoliaError for an unknown name, an
        invalid value, two alternatives at once, or what `check` refuses.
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


def classify_orbit(orbit: Orbit) -> str:
    """Return what a user picks to mean such an orbit: "vertex", "edge", "face" or "any"."""
    if set(VOLUME) <= set(orbit):
        return "any"
    if set(FACE) <= set(orbit):
        return "face"
    return "edge" if 0 in orbit else "vertex"


def operation(
    group: str, orbits: Sequence[Orbit] = (), *parameters: Parameter, **options: Any
) -> Callable[[Script], Operation]:
    """Declare a script as an operation in the menu `group`, with a target for each of `orbits`.

    The function's name is the operation's, and the first line of its docstring, which it must have,
    is the description that users see. `options` are further fields of `Operation`. The decorated
    name is bound to the Operation, whose `script` is the function.
    """

    def declare(script: Script) -> Operation:
        description = (script.__doc__ or "").strip().splitlines()[0].rstrip(".")
        name = script.__name__
        return Operation(name, description, group, script, tuple(orbits), parameters, **options)

    return declare


def from_rule(rule: Rule, **options: Any) -> Operation:
    """Return the operation that applies one rule wherever it fits, and refuses other places.

    Each hook of the rule is a target. `options` are further fields of `Operation`, but for
    `locate`.
    """

    def script(run: Run, *targets: Any) -> None:
        seeds = align(run, rule, targets) if len(targets) > 1 else targets
        applied = run.apply_where_it_fits(rule, *seeds)
        if len(targets) > 1:
            run.matches = sum(len(each.find_rows(seeds[0])) for each in applied)
        if applied and rule.face_pieces:
            run.focus = union([each.darts(node) for each in applied for node in rule.face_pieces])

    labels = [{i for i in rule.left.labels[hook] if i is not None} for hook in rule.left.hooks]
    # A user picks the face that shows, whether or not another is sewn to its back.
    orbits = tuple(FACE if label == {0, 1, 3} else tuple(sorted(label)) for label in labels)
    group = rule.group or ("Refine" if orbits else "Create")
    locate = partial(locate_in_one_face, orbits) if len(orbits) > 1 else None
    fields = rule.name, rule.description, group, script, orbits, rule.parameters
    return Operation(*fields, locate=locate, **options)
