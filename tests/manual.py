"""The pages of the manual, and their fenced blocks.

A block may belong to a file: the one that the text before it says to "Save this as", or the one
that its fence names, of which it is an excerpt. There … stands for what is left out.
"""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"(\$ )?(spolia|python3?|pip|blender|dask)[ .]")


class Block(NamedTuple):
    page: Path
    line: int
    language: str
    file: str
    text: str

    def __str__(self):
        return f"{self.page.name}:{self.line}"


def read(page):
    return page.read_text("utf-8")


def prose(page):
    return FENCE.sub("", read(page))


def blocks(*languages, pages=PAGES):
    """The blocks in these languages, or all. One with no language is commands or a listing."""
    found = []
    for page in pages:
        text = read(page)
        for fence in FENCE.finditer(text):
            language, file, body = fence.groups()
            paragraph = text[: fence.start()].rstrip().rpartition("\n\n")[2]
            file = file or "".join(re.findall(r"Save this as `(.*?)`", paragraph))
            language = language or ("sh" if COMMAND.match(body) else "listing")
            found.append(Block(page, text.count("\n", 0, fence.start()) + 1, language, file, body))
    return [block for block in found if not languages or block.language in languages]
