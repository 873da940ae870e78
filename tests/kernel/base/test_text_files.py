import os
import stat

import pytest

from spolia.kernel.base import text
from spolia.kernel.base.errors import SpoliaError

SAMPLE = "Église “Saint-Éloi” – 5 €\n\n\tend\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_gives_the_same_text(tmp_path, encoding, line_end):
    path = tmp_path / "une façade.txt"
    path.write_bytes(SAMPLE.replace("\n", line_end).encode(encoding))
    assert text.read_text(path) == SAMPLE


@pytest.mark.parametrize(
    "data", [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", bytes(64), bytes(range(256)), b"\xff\xfea\0b"]
)
def test_binary_and_truncated_data_are_refused(data):
    with pytest.raises(SpoliaError, match="binary or damaged"):
        text.decode(data)


def test_read_errors_name_the_file(tmp_path, monkeypatch):
    with pytest.raises(SpoliaError, match="absent.txt: cannot read"):
        text.read_text(tmp_path / "absent.txt")
    monkeypatch.setattr(text, "LARGEST_FILE", 4)
    (tmp_path / "big.txt").write_text("12345")
    with pytest.raises(SpoliaError, match="big.txt: too large"):
        text.read_text(tmp_path / "big.txt")


def test_typeset_punctuation_becomes_ascii():
    assert text.fold_punctuation("“é”\u00a0‘b’ n0⟨0⟩–1−2\u200b") == "\"é\" 'b' n0<0>-1-2"


def test_writing_keeps_permissions_and_leaves_no_other_file(tmp_path):
    path = tmp_path / "model.json"
    path.write_text("old")
    path.chmod(0o640)
    mode = stat.S_IMODE(path.stat().st_mode)
    text.write_atomically(path, "é\n")
    assert path.read_bytes() == b"\xc3\xa9\n"
    assert stat.S_IMODE(path.stat().st_mode) == mode
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(os.name == "nt", reason="symbolic links need privileges on Windows")
def test_writing_follows_a_symbolic_link(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    text.write_atomically(tmp_path / "link", b"new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_bytes() == b"new"


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "model.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(SpoliaError, match="model.json: cannot write: No space left"):
        text.write_atomically(path, "new")
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("name", ["absent/file", "", "absent/"])
def test_files_written_together_fail_together(tmp_path, name):
    with pytest.raises(SpoliaError, match="cannot write"):
        text.write_together([(tmp_path / "first", "a"), (f"{tmp_path}/{name}", "b")])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("error", [PermissionError(13, "in use"), KeyboardInterrupt()])
@pytest.mark.parametrize("locked", ["old", "new", "other", "last"])
def test_when_one_file_cannot_be_replaced_all_stay(tmp_path, monkeypatch, locked, error):
    for name in ("old", "other", "last"):
        (tmp_path / name).write_text(name)
        os.utime(tmp_path / name, (1e9, 1e9))
    replace = os.replace

    def refuse(source, target):
        if os.path.basename(target) == locked:
            raise error
        replace(source, target)

    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises((SpoliaError, KeyboardInterrupt)):
        text.write_together(
            [(tmp_path / name, "changed") for name in ("old", "new", "other", "last")]
        )
    left = {path.name: (path.read_text(), path.stat().st_mtime) for path in tmp_path.iterdir()}
    assert left == {name: (name, 1e9) for name in ("old", "other", "last")}
