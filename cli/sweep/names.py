"""File names that are safe on every system, from the names of rows."""

from __future__ import annotations

import re
import unicodedata

_LONGEST = 120
"""In bytes. That leaves room for a number, a suffix and the folder within Windows' limit."""
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)
# Beside what Windows forbids: # starts a comment in OBJ, and ~ spells another file's short name.
_UNSAFE = '<>:"/\\|?*#~;'


def make_safe_stem(name: str) -> str:
    """Return a name as it can stand before a suffix, inside one folder."""
    text = unicodedata.normalize("NFC", " ".join(name.split()))
    text = "".join(each if each.isprintable() and each not in _UNSAFE else "_" for each in text)
    text = text.encode()[:_LONGEST].decode(errors="ignore").rstrip(". ")
    # A first dot hides a file; the others would make an option or a formula of its name.
    text = re.sub(r"^[-.=+@]+", "_", text)
    return f"_{text}" if not text or _DEVICE.match(text) else text


def fold_stem(stem: str) -> str:
    """Return a key that is equal for stems that some file system takes for the same."""
    return unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", stem).upper().casefold())
