"""Commands under a cap on memory or on processor time."""

import subprocess
import sys

import pytest

resource = pytest.importorskip("resource")

BOX = "1-box(size=(2, 2, 1))\n"


def build(folder, listing, kind, cap):
    (folder / "a.txt").write_text(listing)
    return subprocess.run(
        [sys.executable, "-m", "spolia", "build", "a.txt", "-o", "a.obj"],
        cwd=folder,
        preexec_fn=lambda: resource.setrlimit(kind, (cap, cap)),
        capture_output=True,
        text=True,
    )


@pytest.mark.skipif(sys.platform != "linux", reason="others do not enforce this cap")
def test_the_dart_limit_follows_a_cap_on_memory(tmp_path):
    listing = BOX + "2-subdivide(face_at(1, 1, 1), levels=9)"
    done = build(tmp_path, listing, resource.RLIMIT_AS, 4 << 30)
    assert done.returncode == 1
    assert done.stderr.endswith("capped at 4.0 GB; levels=8 would fit\n")


def test_a_command_stops_before_its_time_is_up(tmp_path):
    (tmp_path / "a.obj").write_text("old")
    listing = BOX + "".join(f"{k}-inset([1.top], thickness=1e-5)\n" for k in range(2, 20_000))
    done = build(tmp_path, listing, resource.RLIMIT_CPU, 4)
    assert done.returncode == 2 and "the 4 s of processor time" in done.stderr
    assert (tmp_path / "a.obj").read_text() == "old"
