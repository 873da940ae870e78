"""Where users' rules are written: text blocks, and the files of the folder in the preferences."""

from __future__ import annotations

import hashlib
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import bpy

from ...kernel.base.errors import SpoliaError
from ...kernel.base.text import read_text
from ...kernel.history.own_rules import clean_rule_text, gather_operations
from ...kernel.model import Model
from ...kernel.operations import OPERATIONS
from ...kernel.operations.operation import Operation
from ..base.caches import Lifetime, Memo, memoize
from ..base.rule_names import OWN, is_shipped, shorten

ADD_ON = (__package__ or "").rsplit(".", 2)[0]
KEY = "spolia_rules"
"""The custom property of a text block in use: its last sound text, and its earlier versions."""

_NAME_LINE = re.compile(r"""(?m)((?:^|[{,])\s*["']?name["']?\s*=\s*["']+)(\w+)(?=["'])""")


@dataclass(frozen=True)
class RuleSource:
    """The last sound text of a text block or a file."""

    title: str
    text: str
    versions: frozenset[str] = frozenset()
    """The hashes of all its texts so far. A model that keeps one of these follows its edits."""

    def revise(self, text: str) -> RuleSource:
        """Return a copy with a new text. Raises SpoliaError, with the line, if that is broken."""
        text = clean_rule_text(text, self.title)
        Model().use_rules(_rename_clashes(text), self.title)
        versions = {_hash_version(each) for each in (self.text, text) if each}
        versions.add(_hash_version(_rename_clashes(text)))
        return RuleSource(self.title, text, self.versions | versions)

    def is_origin_of(self, model: Model) -> bool:
        """Whether a model keeps some version of this source."""
        return any(_hash_version(each) in self.versions for each in model.rules)

    def adapt_text(self, model: Model | None) -> str:
        """Return the text as a model would keep it.

        A rule named like one of Spolia's operations gets the prefix OWN, unless the model has
        already replaced that operation.
        """
        replaced = load_operations(model.rules).keys() & OPERATIONS.keys() if model else set()
        return _rename_clashes(self.text, frozenset(replaced))


@dataclass
class Folder:
    """The folder as it was last read."""

    sources: dict[Path, RuleSource] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)


_folder: Memo[Folder] = Memo(Lifetime.UNTIL_UNREGISTER)


@memoize(Lifetime.UNTIL_UNREGISTER, size=256)
def load_operations(texts: tuple[str, ...]) -> Mapping[str, Operation]:
    """Return the operations of checked rule files, without those that ship."""
    return {name: each for name, each in gather_operations(texts).items() if not is_shipped(each)}


@memoize(Lifetime.UNTIL_UNREGISTER, size=256)
def parse_rule(text: str, name: str) -> Any:
    """Return one rule of a checked file as data, free of layout, comments and other rules."""
    try:
        file = tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return text  # The checker also reads typeset quotes.
    return [each for each in file["rule"] if each["name"] == name]


def _hash_version(text: str) -> str:
    return hashlib.sha1(text.encode(errors="replace"), usedforsecurity=False).hexdigest()[:16]


@memoize(Lifetime.UNTIL_UNREGISTER, size=256)
def _rename_clashes(text: str, but: frozenset[str] = frozenset()) -> str:
    """Put OWN before the names of rules that are named like shipped operations, except `but`."""
    clashing = {name for name in load_operations((text,)) if name.lower() in OPERATIONS} - but

    def rename(found: re.Match[str]) -> str:
        header = re.findall(r"(?m)^\s*\[\[\s*(\w+)", text[: found.start()])[-1:]
        is_clashing = found[2] in clashing and header != ["embedding"]
        return found[1] + OWN + found[2] if is_clashing else found[0]

    renamed = clean_rule_text(_NAME_LINE.sub(rename, text), "the rules") if clashing else text
    if left := clashing & load_operations((renamed,)).keys():
        raise SpoliaError(f"Spolia has an operation '{min(left)}'; give the rule another name")
    return renamed


def read_block(block: Any) -> RuleSource:
    """Return a text block's last sound text, which is empty if the block is not in use."""
    stored = block.get(KEY)
    text, versions = (
        stored.get(name) if hasattr(stored, "get") else None for name in ("text", "versions")
    )
    if isinstance(text, str) and isinstance(versions, str) and _is_sound(text):
        return RuleSource(block.name, text, frozenset(versions.split()))
    return RuleSource(block.name, "")


@memoize(Lifetime.UNTIL_UNREGISTER, size=256)
def _is_sound(text: str) -> bool:
    try:
        return RuleSource("", "").revise(text).text == text
    except SpoliaError:
        return False


def keep_in_block(block: Any, source: RuleSource) -> None:
    """Write a source to a text block's property, which makes it the last one taken into use."""
    order = 1 + max(map(_read_order, bpy.data.texts))
    block[KEY] = {"text": source.text, "versions": " ".join(source.versions), "order": order}


def _read_order(block: Any) -> int:
    stored = block.get(KEY)
    order = stored.get("order") if hasattr(stored, "get") else 0
    return order if isinstance(order, int) and order < 2**30 else 0


def make_block(name: str, text: str) -> Any:
    """Add a text block that is in use. Raises SpoliaError, and adds none, if the text is broken."""
    source = RuleSource(name, "").revise(text)
    block: Any = bpy.data.texts.new(f"{shorten(name, 54)}.toml")
    block.from_string(text.rstrip() + "\n")
    block.cursor_set(0)
    keep_in_block(block, source)
    return block


def show_block(block: Any) -> None:
    """Show a text block at its cursor in a Text Editor, if one is open."""
    manager: Any = bpy.context.window_manager
    areas = (area for window in manager.windows for area in window.screen.areas)
    if editor := next((area for area in areas if area.type == "TEXT_EDITOR"), None):
        editor.spaces.active.text = block
        editor.spaces.active.top = max(0, block.current_line_index - 10)


def list_blocks() -> list[Any]:
    """Return the text blocks in use, in the order in which they were taken into use."""
    texts = getattr(bpy.data, "texts", ())  # There is no data while Blender starts.
    return sorted((each for each in texts if KEY in each), key=_read_order)


def list_sources() -> list[RuleSource]:
    """Return the folder's files, then the text blocks. Of two rules of one name, the later wins."""
    files = find_last_folder().sources.values()
    return [*files, *(each for each in map(read_block, list_blocks()) if each.text)]


def find_folder_path() -> Path | None:
    """Return the rules folder, or None if none is chosen or Spolia is not enabled as an add-on."""
    context: Any = bpy.context
    entry = context.preferences.addons.get(ADD_ON)
    path = getattr(entry and entry.preferences, "rules_folder", "")
    if not path:
        return None
    return Path(bpy.path.abspath(path) if hasattr(bpy.data, "filepath") else path).expanduser()


def read_folder() -> Folder:
    """Read the files of the rules folder. The outcome counts once `keep_folder` is given it.

    A file that is broken stays as it was last read, and its error is listed in `faults`.
    """
    found, path, known = Folder(), find_folder_path(), find_last_folder().sources
    try:
        files = sorted(path.iterdir()) if path else []
    except OSError as error:
        return Folder(known, [f"cannot read the rules folder {path}: {error.strerror}"])
    for file in files:
        if file.suffix.lower() != ".toml" or file.name.startswith(".") or not file.is_file():
            continue
        source = known.get(file, RuleSource(file.name, ""))
        try:
            source = source.revise(read_text(file))
        except SpoliaError as error:
            found.faults.append(str(error))
        if source.text:
            found.sources[file] = source
    return found


def keep_folder(found: Folder) -> None:
    _folder.keep(found)


def find_last_folder() -> Folder:
    """Return what `keep_folder` was last given, without reading any file."""
    return _folder.find() or Folder()
