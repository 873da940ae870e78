"""A model as the commands pass it around: with its file, and the view that was asked for."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

from ...kernel.history.result import Result
from ...kernel.history.step import TROUBLED
from ...kernel.model import Model
from .console import prefix_errors
from .view import View


@dataclass(frozen=True)
class Source:
    """A model and the file that it came from."""

    path: Path
    model: Model
    object_name: str | None = None  # the object that holds the history, in a .blend
    view: View = field(default_factory=View)
    original: Model | None = None  # the model as it was before the view changed it
    loss: str = ""  # what saving this .blend again would lose, if it is from a newer Blender
    paint: str = ""  # the artist's color attribute in a .blend, which is no part of the model

    @property
    def name(self) -> str:
        return self.object_name or self.path.stem

    def describe_troubles(self, result: Result) -> list[str]:
        """Return a line for each step that is partial, lost or failed in a result of the model."""
        return [
            f"step {step} ({self.model.step(step).operation}) {report.status}"
            + f": {report.message}" * bool(report.message)
            for step, report in result.steps.items()
            if report.status in TROUBLED
        ]

    def apply_view(self, view: View) -> Source:
        """Set the view's variables, year and first hypothesis on the model, in place.

        Returns a source that shares the model, and holds the view and a copy of the model from
        before. Raises SpoliaError, naming the file, if the model refuses the view.
        """
        original, hypothesis = self.model.copy(), view.hypotheses[0] if view.hypotheses else None
        with prefix_errors(self.path):
            self.model.set_view(variables=view.variables, year=view.year, hypothesis=hypothesis)
        return replace(self, view=view, original=original)


def is_blend(path: Path) -> bool:
    """Tell by its name whether a file is a .blend, or a numbered backup such as .blend1.

    The content is no guide, as a compressed one begins like any other compressed file.
    """
    return path.suffix.lower().rstrip("0123456789") == ".blend"
