"""A modeller's words for orbits and nodes, and users' text made fit to show."""

from __future__ import annotations

import re
import unicodedata

from ...gmap.orbits import Orbit

_WORD = re.compile(r"([A-Za-z]{3,}(?:_[A-Za-z]+)*)[\d_.]*")
_JOINERS = "\u200c\u200d"  # Persian, Indic scripts and emoji need them


def name_orbit(orbit: Orbit) -> str:
    """Name the largest cell that an orbit of this type goes all around."""
    if 0 in orbit:
        if 1 not in orbit:
            return "edge"
        return "face" if 2 not in orbit else "piece" if 3 in orbit else "volume"
    if 1 in orbit:
        return "vertex" if 2 in orbit else "corner"
    return "edge end"


def find_node_word(node: str) -> str:
    """Return the word in a node's name such as `sill2`, or nothing for one such as `n4`."""
    word = _WORD.fullmatch(node)
    return word[1].replace("_", " ") if word else ""


def add_article(thing: str) -> str:
    return f"{'an' if thing[0].lower() in 'aeiou' else 'a'} {thing}"


def format_count(count: int, thing: str) -> str:
    plural = {"vertex": "vertices", "match": "matches"}.get(thing, f"{thing}s")
    return f"{count:,} {thing if count == 1 else plural}"


def make_printable(text: str) -> str:
    """Spell out line breaks, control characters and lone surrogates, which XML cannot hold."""
    return "".join(
        char
        if char.isprintable() or char in _JOINERS or unicodedata.category(char) == "Zs"
        else char.encode("unicode_escape").decode()
        for char in text
    )


def shorten(text: str, length: int) -> str:
    """Cut text to the width of so many Latin letters."""
    used = 0
    for index, char in enumerate(text):
        used += 2 if unicodedata.east_asian_width(char) in "WF" else 1
        if used > length:
            return text[: index - 1] + "…"
    return text
