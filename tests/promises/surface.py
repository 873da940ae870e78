"""Describes the public surface as it is today, in the form that `records` keeps."""

import argparse
import inspect
import json

import spolia
from spolia.cli import COMMANDS
from spolia.kernel.operations import OPERATIONS
from spolia.kernel.rules.library import RULES

# All of a Model and a Result is public. Of the objects that they hand out, only this is.
HANDED_OUT = {
    "step": "id operation parameters muted label strategy expressions annotation",
    "report": "status matches message",
    "pick": "kind",
    "operation": "name description targets parameters",
    "annotation": "start end certainty source note",
    "period": "start end",
    "hypothesis": "variables values muted note",
    "compared": "name result volume area height troubles variables steps",
}


def _signature(function):
    """The names, kinds and defaults of the arguments. Annotations bind no caller."""
    bare = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
    return str(inspect.Signature(bare))


def _member(owner, name):
    declared = getattr(type(owner), name, None)
    if inspect.isfunction(declared):
        return "method" + _signature(getattr(owner, name))
    if not hasattr(owner, name):
        return "gone"
    return "settable" if isinstance(declared, property) and declared.fset else "readable"


def _samples():
    model = spolia.Model()
    model.add("box")
    model.set_period("Early", 1, 2)
    model.add_hypothesis("Other")
    result = model.evaluate()
    return {
        "Model": model,
        "Result": result,
        "step": model.step(1),
        "report": result.steps[1],
        "pick": model.face_at((0, 0, 0)),
        "operation": model.operation("box"),
        "annotation": model.step(1).annotation,
        "period": model.periods["Early"],
        "hypothesis": model.hypotheses["Other"],
        "compared": model.compare()[0],
    }


def python():
    found = {}
    for name in spolia.__all__:
        value = getattr(spolia, name)
        found[f"spolia.{name}"] = "class" if inspect.isclass(value) else _signature(value)
    found["spolia.Model"] += _signature(spolia.Model)
    found["spolia.SpoliaError"] += f" of {spolia.SpoliaError.__base__.__name__}"
    for title, sample in _samples().items():
        names = HANDED_OUT[title].split() if title in HANDED_OUT else dir(sample)
        found |= {f"{title}.{n}": _member(sample, n) for n in names if not n.startswith("_")}
    return found


def _facts(kind, **facts):
    known = (f"{key}={json.dumps(value)}" for key, value in facts.items() if value is not None)
    return " ".join([kind, *known])


def operations():
    found = {}
    for name, operation in OPERATIONS.items():
        targets = ["|".join(operation.cells) or kind for kind in operation.targets]
        either = operation.alternatives or None
        found[name] = _facts(f"({', '.join(targets)})", one_of=either)
        for each in operation.parameters:
            found[f"{name}.{each.name}"] = _facts(
                each.kind,
                default=None if each.default is None else each.clean(each.default),
                min=None if each.minimum is None else float(each.minimum),
                max=None if each.maximum is None else float(each.maximum),
                unit=each.unit or None,
                choices=each.choices or None,
                internal=each.is_internal or None,
            )
    return found


def commands():
    found = {}
    for name, command in COMMANDS.items():
        parser = argparse.ArgumentParser(add_help=False)
        command.add_arguments(parser)
        places = [action for action in parser._actions if not action.option_strings]
        found[name] = "command"
        for action in parser._actions:
            for flag in action.option_strings or [f"argument {places.index(action) + 1}"]:
                found[f"{name} {flag}"] = _facts(
                    type(action).__name__.strip("_").removesuffix("Action").lower(),
                    values=action.nargs,
                    default=action.default,
                    choices=action.choices and sorted(action.choices),
                    required=action.required and action.nargs not in ("?", "*") or None,
                )
    return found


def _pattern(pattern):
    def node(name):
        label = ",".join("_" if slot is None else str(slot) for slot in pattern.labels[name])
        return f"{name}<{label}>" + "*" * (name in pattern.hooks)

    arcs = sorted(f"{a}-{link}-{b}" for (a, link), b in pattern.arcs.items() if a <= b)
    return " ".join([*map(node, pattern.labels), *arcs]) or "empty"


def rules():
    """What stored names depend on in each shipped rule."""
    found = {}
    for name, rule in RULES.items():
        found[f"{name}.left"], found[f"{name}.right"] = _pattern(rule.left), _pattern(rule.right)
        for role in ("cap", "face_pieces", "edge_pieces"):
            if nodes := getattr(rule, role):
                found[f"{name}.{role}"] = json.dumps(nodes)
    return found


def _property(known):
    facts = {}
    if known.type == "ENUM":
        facts["choices"] = [item.identifier for item in known.enum_items] or None
    if known.type in ("INT", "FLOAT"):
        for key, bound in (("min", known.hard_min), ("max", known.hard_max)):
            facts[key] = float(f"{bound:.6g}") if abs(bound) < 2**31 - 1 else None
    if known.type == "COLLECTION":
        facts["of"] = sorted(set(known.fixed_type.properties.keys()) - {"rna_type", "name"})
    elif getattr(known, "is_array", False):
        facts["default"] = [round(each, 6) for each in known.default_array]
    elif known.type != "POINTER":
        facts["default"] = round(known.default, 6) if known.type == "FLOAT" else known.default
    unit = None if known.unit == "NONE" else known.unit.lower()
    return _facts(known.type.lower(), **facts, unit=unit)


def operators():
    """Each of `bpy.ops.spolia`, which must be registered."""
    import bpy

    found = {}
    for name in dir(bpy.ops.spolia):
        found[name] = "operator"
        for key, known in getattr(bpy.ops.spolia, name).get_rna_type().properties.items():
            if key != "rna_type":
                found[f"{name}.{key}"] = _property(known)
    return found


def mesh_properties():
    """What scripts, keyframes and drivers reach on a mesh. The add-on must be registered."""
    import bpy

    def fields(owner, name):
        return owner.properties[name].fixed_type.properties

    bpy.ops.spolia.box()
    mesh = bpy.context.object.data
    study = fields(mesh.bl_rna, "spolia_study")
    found = {
        "spolia_view.data_path": _member(mesh.spolia_view, "data_path"),
        "spolia_view.data_path(1, 'size')": mesh.spolia_view.data_path(1, "size"),
        "spolia_steps.keys()": json.dumps(mesh.spolia_steps.keys()),
        "spolia_study.variables[].value": _property(
            study["variables"].fixed_type.properties["value"]
        ),
    }
    for name in ("year", "use_year", "only_hypothesis"):
        found[f"spolia_study.{name}"] = _property(study[name])
    for name, known in fields(mesh.bl_rna, "spolia_steps").items():
        if name.partition("__")[0] in OPERATIONS:
            found[f"spolia_steps[].{name}"] = _property(known)
    return found


WITHOUT_REGISTERING = {each.__name__: each for each in (python, operations, commands, rules)}
