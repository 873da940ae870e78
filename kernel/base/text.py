"""Reading text in any usual encoding, and writing files whole or not at all."""

from __future__ import annotations

import codecs
import contextlib
import os
import re
import shutil
import stat
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from .errors import SpoliaError
from .limits import LARGEST_FILE

FilePath = str | os.PathLike[str]
Content = bytes | str | Iterator[bytes] | Path
"""What a file is to hold: the data, a stream of blocks of it, or the path of a file to copy."""

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_LOOKALIKES = {
    '"': "\u201c\u201d\u201e\u201f\u2033",
    "'": "\u2018\u2019\u201a\u201b\u2032",
    "-": "\u2010\u2011\u2012\u2013\u2014\u2015\u2212",
    " ": "\u00a0\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f\u3000",
    "<": "\u27e8\u2329\u3008\u2039",
    ">": "\u27e9\u232a\u3009\u203a",
    "*": "\u2217",
    "ff": "\ufb00",
    "fi": "\ufb01",
    "fl": "\ufb02",
    "ffi": "\ufb03",
    "ffl": "\ufb04",
    "": "\u00ad\u200b\u2060\ufeff",
}
_PLAIN = {ord(mark): plain for plain, marks in _LOOKALIKES.items() for mark in marks}


def fold_punctuation(text: str) -> str:
    """Turn the quotes, dashes, spaces, brackets and ligatures of typeset text into ASCII."""
    return text if text.isascii() else text.translate(_PLAIN)


def fold_name(name: str) -> str:
    """Return a key to compare names by, which ignores case, Unicode form and typeset marks."""
    if not name.isascii():
        # Under an ASCII locale, the command line gives each byte of an accent as a surrogate.
        with contextlib.suppress(UnicodeError):
            name = name.encode(errors="surrogateescape").decode()
        name = unicodedata.normalize("NFC", fold_punctuation(name))
    return name.casefold()


def decode(data: bytes) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252, with every line end as a line feed.

    Raises SpoliaError if the data is binary, damaged or too large.
    """
    if len(data) > LARGEST_FILE:
        raise _make_size_error()
    encoding = _detect_encoding(data)
    for candidate in (encoding,) if encoding else ("utf-8", "cp1252"):
        try:
            text = data.decode(candidate)
        except UnicodeDecodeError:
            continue
        text = text.removesuffix("\x1a")  # DOS ends a file with it, and `copy` still does.
        if not _CONTROL.search(text):
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise SpoliaError("not text in UTF-8, UTF-16 or Windows-1252: it is binary or damaged")


def decode_path(path: object) -> str:
    """Return a path as text. Raises SpoliaError for what is no path, a file descriptor too."""
    if not isinstance(path, (str, bytes, os.PathLike)):
        raise SpoliaError(f"expected the path of a file; got {type(path).__name__}")
    text = os.fsdecode(path)
    try:
        os.fsencode(text)
    except UnicodeEncodeError:
        # The locale cannot spell the name, so the file system is taken to hold UTF-8.
        return os.fsdecode(text.encode(errors="surrogatepass"))
    return text


def read_text(path: FilePath) -> str:
    """Read and `decode` a file. Raise SpoliaError, naming the file, if either cannot be done."""
    path = decode_path(path)
    try:
        with open(path, "rb") as file:
            if os.fstat(file.fileno()).st_size > LARGEST_FILE:
                raise _make_size_error()
            # A pipe has no size, so the limit is kept while reading too.
            data = bytearray()
            while len(data) <= LARGEST_FILE and (block := file.read(2**20)):
                data += block
        return decode(bytes(data))
    except (OSError, ValueError) as error:
        raise SpoliaError(f"{path}: cannot read: {_describe_error(error)}") from None
    except SpoliaError as error:
        raise SpoliaError(f"{path}: {error}") from None


def write_atomically(path: FilePath, data: Content) -> None:
    """Replace a file in one move, keeping its permissions. Text is written as UTF-8.

    Raises SpoliaError, naming the file, if it cannot be written. It is then as it was.
    """
    write_together([(path, data)])


def write_together(files: Iterable[tuple[FilePath, Content]]) -> None:
    """As `write_atomically`, for all the files or for none.

    No file is replaced until all the data is on disk. If one then cannot be replaced, as when
    another program has it open on Windows, those before it are put back.
    """
    drafts: list[str] = []

    def write_draft(path: FilePath, data: Content) -> str:
        mode, folder = _read_permissions(path), os.path.dirname(os.path.realpath(path))
        if mode is None and isinstance(data, Path):  # The copy of a private file is private.
            mode = stat.S_IMODE(data.stat().st_mode) | stat.S_IWUSR
        drafts.append(name := os.path.join(folder, f".spolia-{os.urandom(8).hex()}.tmp"))
        _create(name, data, mode)
        return name

    staged: list[_Staged] = []
    try:
        for given, data in files:
            with _report_write_errors(path := decode_path(given)):
                # A symbolic link stays, and its file changes.
                staged.append(_Staged(path, write_draft(path, data), os.path.realpath(path)))
        copies = {}
        for path, _, target in staged[:-1]:  # Nothing can fail after the last.
            with _report_write_errors(path):
                if os.path.exists(target):
                    copies[target] = write_draft(path, Path(target))
        _replace_all(staged, copies)
    finally:
        for name in drafts:
            with contextlib.suppress(OSError):
                os.remove(name)


class _Staged(NamedTuple):
    path: str  # as it was given
    draft: str
    target: str


def _replace_all(staged: list[_Staged], copies: dict[str, str]) -> None:
    """Move the drafts into place, or undo that. `copies` backs up the targets that exist."""
    try:
        for path, draft, target in staged:
            with _report_write_errors(path):
                os.replace(draft, target)
    except BaseException:
        replaced = [target for _, draft, target in staged if not os.path.exists(draft)]
        for target in replaced if len(replaced) < len(staged) else ():
            with contextlib.suppress(OSError):
                if copy := copies.get(target):
                    os.replace(copy, target)
                else:
                    os.remove(target)
        raise


@contextlib.contextmanager
def _report_write_errors(path: str) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise SpoliaError(f"{path}: cannot write: {_describe_error(error)}") from None


def _read_permissions(path: FilePath) -> int | None:
    """Return the file's mode, or None if it is absent. Raises ValueError if it is not writable."""
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        if not os.path.basename(path):
            raise ValueError("the path has no file name") from None
        return None
    if not stat.S_ISREG(mode):
        raise ValueError("it is a folder" if stat.S_ISDIR(mode) else "it is not a regular file")
    if not os.access(path, os.W_OK):
        raise ValueError("it is read-only")
    return stat.S_IMODE(mode)


def _create(path: str, data: Content, mode: int | None) -> None:
    with open(path, "xb") as file:
        if mode is not None:
            # Some drives and shares have no permissions to set.
            with contextlib.suppress(OSError):
                os.chmod(path, mode)
        if isinstance(data, Path):
            with data.open("rb") as original:
                shutil.copyfileobj(original, file)
        else:
            data = data.encode() if isinstance(data, str) else data
            file.writelines(data if isinstance(data, Iterator) else [data])
        file.flush()
        os.fsync(file.fileno())
    if isinstance(data, Path):
        with contextlib.suppress(OSError):
            os.utime(path, ns=(data.stat().st_atime_ns, data.stat().st_mtime_ns))


def _detect_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte order mark or a pattern of zeros shows, if any."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows by its ASCII characters, whose high bytes are zero.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if 4 * max(even, odd) > len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _make_size_error() -> SpoliaError:
    return SpoliaError(f"too large: the limit for text is {LARGEST_FILE // 2**20} MB")


def _describe_error(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)
