"""The colors that the SVG and the DOT pictures share."""

from ...rules.board import Event

INK = "#1f2933"
FAINT = "#66727f"
RULE = "#c3cbd4"
BAND = "#f5f7f9"
ARROWS = {"trace": INK, "origin": "#d62828", "folded": FAINT}
EDITS = {"": FAINT, "added": "#1b7f45", "deleted": "#a8500a"}
BANDS = {"": BAND, "added": "#e6f6ec", "deleted": "#fdf0e2"}
EVENTS = {
    Event.CREATION: "#d3e5fb",
    Event.DELETION: "#f9d2d2",
    Event.SPLIT: "#fde8a6",
    Event.MERGE: "#e4d7f8",
    Event.MODIFICATION: "#cfeeea",
    Event.NOMODIF: "#e5e9ed",
}
