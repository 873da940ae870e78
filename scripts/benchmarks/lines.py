"""A line of the table: one of Spolia's figures, held to another figure and to a target."""

from __future__ import annotations

from typing import NamedTuple

from .bench import Run


class Line(NamedTuple):
    work: str
    ours: Run
    against: str
    theirs: Run | None
    at_most: float | None = None
    """The target for Spolia's figure divided by the other."""
    figure: str = "seconds"
    """Which figure of the two runs is compared."""
    remark: str = ""

    def cells(self) -> list[str]:
        ours, theirs = getattr(self.ours, self.figure), getattr(self.theirs, self.figure, None)
        share = None if ours is None or not theirs else ours / theirs
        show = duration if self.figure == "seconds" else amount
        target = verdict = memory = ""
        if self.at_most is not None:
            target = f"≤ 1/{1 / self.at_most:g}" if self.at_most < 1 else f"≤ {self.at_most:g}"
            verdict = "unknown" if share is None else "yes" if share <= self.at_most else "**no**"
        if self.figure == "seconds":
            memory = f"{amount(self.ours.memory)} / {amount(self.theirs and self.theirs.memory)}"
        return [
            self.work,
            ", ".join(filter(None, (show(ours), self.remark))),
            f"{self.against}: {show(theirs) if self.theirs else 'not run'}",
            ratio(share),
            target,
            verdict,
            memory,
        ]


HEADINGS = ["Work", "Spolia", "Against", "Ratio", "Target", "Met", "Peak memory, both"]


def ratio(share: float | None) -> str:
    if share is None:
        return "n/a"
    return f"1/{1 / share:.1f}" if 0 < share < 0.25 else f"{share:.2f}"


def duration(seconds: float | None) -> str:
    return _scaled(seconds, {"s": 1, "ms": 1e-3, "µs": 1e-6})


def amount(count: float | None) -> str:
    return _scaled(count, {"GB": 1e9, "MB": 1e6, "kB": 1e3, "B": 1})


def _scaled(value: float | None, units: dict[str, float]) -> str:
    if value is None:
        return "n/a"
    rounded = float(f"{value:.3g}")
    unit = next((name for name, step in units.items() if abs(rounded) >= step), list(units)[-1])
    return f"{rounded / units[unit]:.3g} {unit}"
