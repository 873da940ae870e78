"""The files of the rows in the sweep's folder, and whether they are still good."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...kernel.base.errors import SpoliaError
from ...kernel.base.text import write_together
from ...kernel.formats.meshes import AS_MODELLED
from ..base.source import Source
from ..destinations import plan_blend_backups
from ..encoders import FORMATS
from .installation import FULL_VERSION
from .ledger import Ledger, Receipt
from .plan import SweepPlan, check_replaceable
from .worker import Reply, Task, refuse_row

_SUFFIXES = (*FORMATS, ".mtl")


def _digest_model(source: Source) -> str:
    """Return a digest of what all rows share. All of a .blend counts, as it lends its scene."""
    whole = _digest_file(source.path) if source.object_name else ""
    # Without mesh options it is the digest that older folders hold, so their files are not removed.
    options = "" if source.view.mesh_options == AS_MODELLED else source.view.mesh_options
    return _digest(f"{source.model.dumps()}{whole}{source.view.color_by}{options}".encode())


class Outputs:
    """Writes the rows' files, and keeps their receipts in the ledger."""

    def __init__(self, plan: SweepPlan, ledger: Ledger) -> None:
        self._plan, self._ledger, self._model_digest = plan, ledger, _digest_model(plan.source)
        for draft in plan.folder.glob(".spolia-" + "[0-9a-f]" * 16 + ".*"):  # left by a killed run
            with suppress(OSError):
                draft.unlink()

    def find_built(self, task: Task) -> dict[str, Any] | None:
        """Return a row's figures, if an earlier run has left the very files that it needs."""
        receipt = self._ledger.read_receipt(task.stem)
        if not receipt or receipt.key != self._digest_inputs(task):
            return None
        needed = [*self._plan.suffixes, *[".mtl"] * (".obj" in self._plan.suffixes)]
        if any(receipt.versions.get(suffix) != FULL_VERSION for suffix in needed):
            return None
        if not all(self._is_intact(task.stem, suffix, receipt) for suffix in needed):
            return None
        return self._add_file_names(task, receipt.figures)

    def store(self, task: Task, reply: Reply) -> dict[str, Any]:
        """Write a row's files, and return its figures: those of an error, if writing fails."""
        figures, files = reply
        files = {suffix: files[suffix] for suffix in _SUFFIXES if suffix in files}
        paths = {self._locate(task.stem, suffix): data for suffix, data in files.items()}
        old = self._ledger.read_receipt(task.stem)
        try:
            for path in paths:
                check_replaceable(path, self._plan.inputs)
            backups = plan_blend_backups(paths, any_version=self._plan.any_version)
            for path, _ in backups:
                check_replaceable(path, self._plan.inputs)
            write_together([*backups, *paths.items()])
        except SpoliaError as error:
            return refuse_row(str(error))[0]
        digests = {suffix: _digest(data) for suffix, data in files.items()}
        versions = dict.fromkeys(files, FULL_VERSION)
        # What a limit of the machine has cut short must never pass for the row's result.
        key = "" if figures.get("is_limited") else self._digest_inputs(task)
        if old and key and old.key == key and files:
            digests, versions = old.digests | digests, old.versions | versions
        elif old:
            self._remove_outdated(task.stem, old, files)
        if not files:
            return figures
        self._ledger.keep_receipt(task.stem, Receipt(key, figures, digests, versions))
        return self._add_file_names(task, figures)

    def _remove_outdated(self, stem: str, old: Receipt, new: Mapping[str, bytes]) -> None:
        """Remove the files of an old receipt that are not among the new, unless edited since.

        They were made from other inputs, and would pass for this row's.
        """
        for suffix in _SUFFIXES:
            if suffix not in new and self._is_intact(stem, suffix, old):
                with suppress(OSError, SpoliaError):
                    check_replaceable(self._locate(stem, suffix), self._plan.inputs)
                    os.remove(self._locate(stem, suffix))

    def _locate(self, stem: str, suffix: str) -> Path:
        return self._plan.folder / (stem + suffix)

    def _is_intact(self, stem: str, suffix: str, receipt: Receipt) -> bool:
        digest = receipt.digests.get(suffix)
        return bool(digest) and digest == _digest_file(self._locate(stem, suffix))

    def _add_file_names(self, task: Task, figures: dict[str, Any]) -> dict[str, Any]:
        picture = task.stem + ".png" if ".png" in self._plan.suffixes else ""
        return {**figures, "file": task.stem + self._plan.suffixes[0], "picture": picture}

    def _digest_inputs(self, task: Task) -> str:
        return _digest(f"{self._model_digest}{task.view}".encode())


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _digest_file(path: Path) -> str:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return ""
