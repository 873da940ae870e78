"""What the commands print, and their exit statuses."""

from __future__ import annotations

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from io import StringIO

DONE = 0
INCOMPLETE = 1
UNUSABLE = 2
INTERRUPTED = 130


def say(text: str) -> None:
    """Print to standard output, escaping what its encoding cannot hold."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))


def warn(message: str) -> None:
    """Print one line to standard error."""
    print("spolia:", " ".join(message.splitlines()), file=sys.stderr)


def _flush() -> None:
    sys.stdout.flush()
    sys.stderr.flush()
    with suppress(OSError, AttributeError):
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)


@contextmanager
def silenced() -> Iterator[None]:
    """Drop all that is printed, by C code too: Blender's chatter would spoil `--report -`."""
    _flush()
    saved = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
    try:
        with open(os.devnull, "wb") as sink:
            for descriptor in saved:
                os.dup2(sink.fileno(), descriptor)
        with redirect_stdout(StringIO()), redirect_stderr(StringIO()):
            yield
    finally:
        _flush()
        for descriptor, copy in saved.items():
            os.dup2(copy, descriptor)
            os.close(copy)
