"""What the commands print, and their exit statuses."""

from __future__ import annotations

import ctypes
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from io import StringIO
from pathlib import Path

from ...kernel.base.errors import SpoliaError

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


def say_written(paths: Iterable[Path]) -> None:
    for path in paths:
        say(f"wrote {path}")


def warn_of_troubles(path: Path, troubles: Sequence[str]) -> int:
    """Print each trouble of the model in this file, and return the command's exit status."""
    for trouble in troubles:
        warn(f"{path}: {trouble}")
    return INCOMPLETE if troubles else DONE


def drop_blenders_banner() -> None:
    """Discard the version line that Blender's program prints before `--command` runs.

    When standard output is a pipe or a file, that line still waits in C's buffer, and would end up
    in the command's output. In any other process this does nothing.
    """
    bpy = sys.modules.get("bpy")
    if bpy and bpy.app.binary_path and {"-c", "--command"} & set(sys.argv):
        with _discard_writes(1):
            _flush_c()


def _flush_c() -> None:
    with suppress(OSError, AttributeError):
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)


def _flush() -> None:
    sys.stdout.flush()
    sys.stderr.flush()
    _flush_c()


@contextmanager
def _discard_writes(descriptor: int) -> Iterator[None]:
    """Point a file descriptor at the null device within the block."""
    saved = os.dup(descriptor)
    try:
        with open(os.devnull, "wb") as sink:
            os.dup2(sink.fileno(), descriptor)
        yield
    finally:
        os.dup2(saved, descriptor)
        os.close(saved)


@contextmanager
def silence_output() -> Iterator[None]:
    """Discard all that the block prints, from C too: Blender's output would spoil `--report -`."""
    _flush()
    with _discard_writes(1), _discard_writes(2):
        try:
            with redirect_stdout(StringIO()), redirect_stderr(StringIO()):
                yield
        finally:
            _flush()


@contextmanager
def prefix_errors(prefix: object) -> Iterator[None]:
    """Put a file's or a flag's name before the message of a SpoliaError from the block.

    The error is raised again as a plain SpoliaError, whatever its subclass.
    """
    try:
        yield
    except SpoliaError as error:
        raise SpoliaError(f"{prefix}: {error}") from None
