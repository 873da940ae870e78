"""One module makes all that the add-on remembers, and empties it when its lifetime ends."""

import ast
import sys
from pathlib import Path

import bpy
import pytest
from blender_fixtures import MODULE, empty_scene, internal, select

ROOT = Path(__file__).resolve().parents[3]
SOURCES = sorted(
    path.relative_to(ROOT).as_posix()
    for folder in ("addon", "operators")
    for path in (ROOT / folder).rglob("*.py")
)
CONTAINERS = ast.List, ast.Dict, ast.Set, ast.ListComp, ast.DictComp, ast.SetComp
CONSTRUCTORS = {"list", "dict", "set", "defaultdict", "deque", "Counter", "OrderedDict"}
CHANGES = {"append", "extend", "insert", "add", "update", "setdefault", "pop", "remove", "clear"}


def find_state(text):
    """Name what a module remembers by itself. A table of constants is filled, and never changed."""
    tree = ast.parse(text)
    nodes = list(ast.walk(tree))
    classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
    found = [name for node in nodes if isinstance(node, ast.Global) for name in node.names]
    used = {
        getattr(node, "attr" if isinstance(node, ast.Attribute) else "name", "") for node in nodes
    }
    found += sorted(used & {"cache", "lru_cache"})
    changed = {
        ast.unparse(node.value).rpartition(".")[2]
        for node in nodes
        if isinstance(node, ast.Subscript | ast.Attribute)
        if not isinstance(node.ctx, ast.Load) or getattr(node, "attr", "") in CHANGES
    }
    constructors = CONSTRUCTORS | {each.name for each in classes}
    for node in (node for scope in (tree, *classes) for node in scope.body):
        if not isinstance(node, ast.Assign | ast.AnnAssign):
            continue
        name = ast.unparse(node.targets[0] if isinstance(node, ast.Assign) else node.target)
        is_call = isinstance(node.value, ast.Call) and ast.unparse(node.value.func) in constructors
        if (is_call or isinstance(node.value, CONTAINERS)) and name != "bl_options":
            is_empty = ast.unparse(node.value).endswith(("[]", "{}", "()"))
            if is_empty or not name.isupper() or name in changed:
                found.append(name)
    return found


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("_last: list[int] = []", ["_last"]),
        ("TAKEN = set()", ["TAKEN"]),
        ("counts = {'a': 0}", ["counts"]),
        ("COUNTS = {'a': 0}\ndef count():\n    COUNTS['a'] += 1", ["COUNTS"]),
        ("class State: ...\n_state = State()", ["_state"]),
        ("class Operator:\n    seen = {}", ["seen"]),
        ("def start():\n    global is_on\n    is_on = True", ["is_on"]),
        ("from functools import lru_cache", ["lru_cache"]),
        ("@functools.cache\ndef digest(model): ...", ["cache"]),
        ("ICONS = {'ok': 'CHECKMARK'}\n_seen = make_table(Lifetime.UNTIL_UNDO)", []),
    ],
)
def test_state_is_found(text, found):
    assert find_state(text) == found


def test_no_other_module_keeps_state():
    found = {path: find_state((ROOT / path).read_text("utf-8")) for path in SOURCES}
    assert [path for path in SOURCES if found[path]] == ["addon/base/caches.py"]


def list_filled(lifetime):
    """Name the caches of a lifetime that hold something."""
    caches = internal("addon.base.caches")
    owners = [clear.__self__ for own, clear in caches._CLEARERS if own.name == lifetime]

    def is_filled(owner):
        if isinstance(owner, caches.Memo):
            return owner._last is not None
        return bool(owner if isinstance(owner, dict) else owner.cache_info().currsize)

    return {
        f"{module.rpartition('.')[2]}.{name}"
        for module in list(sys.modules)
        if module.startswith(f"{MODULE}.addon.")
        for name, value in vars(sys.modules[module]).items()
        if any(value is owner for owner in owners) and is_filled(value)
    }


@pytest.fixture
def used(spolia, box):
    """A model that has been edited, annotated and drawn, beside a user's rule."""
    bpy.ops.object.mode_set(mode="OBJECT")
    box.data.attributes.new("age", "INT", "FACE").data.foreach_set("value", range(6))
    select("faces", (0.5, 0.5, 1))
    bpy.ops.spolia.extrude(distance=1)
    box.data.spolia_study.certainty = "ANALOGY"
    bpy.ops.spolia.new_rules()
    internal("addon.viewport.gizmos").locate_arrow(box)
    internal("addon.viewport.highlight").find_highlight(box.data)
    internal("addon.base.deferred_work").answer_all()
    internal("addon.base.deferred_work").ask("topic", "question", lambda: None)
    assert list_filled("UNTIL_UNDO") == {"handlers._seen"}
    assert list_filled("UNTIL_LOAD") >= {
        "history_cache._cache",
        "corner_keys._known",
        "evidence._written",
    }
    assert list_filled("UNTIL_UNREGISTER") >= {"gizmos._site", "highlight._geometry"}
    return box


def test_an_undo_keeps_the_replay_and_forgets_the_objects(used):
    entry = internal("addon.store.history_cache").get_entry(used.data)
    seen = internal("addon.edit.handlers")._seen
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo_push()
    seen[-1] = None
    bpy.ops.ed.undo()
    assert list(seen) == [bpy.context.object.session_uid]
    assert internal("addon.store.history_cache").get_entry(bpy.context.object.data) is entry


def test_loading_a_file_empties_the_caches_but_keeps_pending_work(used):
    empty_scene()
    assert not list_filled("UNTIL_UNDO") | list_filled("UNTIL_LOAD")
    assert "deferred_work._asked" in list_filled("UNTIL_UNREGISTER")


def test_unregistering_empties_all_caches(spolia, used):
    spolia.unregister()
    try:
        assert not any(list_filled(each.name) for each in internal("addon.base.caches").Lifetime)
        registry = internal("addon.base.registry")
        assert registry.find_registry() == registry.Registry() and not dir(bpy.ops.spolia)
    finally:
        spolia.register()
