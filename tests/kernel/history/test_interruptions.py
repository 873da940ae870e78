"""Whatever stops a reevaluation or a save, nothing is lost."""

import signal
import subprocess
import sys

import pytest
from input_samples import LISTING
from judge import cube

import spolia
from spolia import SpoliaError

POINTS = 40


def stopped_at(line, error, action):
    """Raise an error at the nth line of the kernel that an action runs. Return the lines run."""
    count = 0

    def trace(frame, event, _):
        nonlocal count
        if "kernel" not in frame.f_code.co_filename:
            return None
        count += event == "line"
        if event == "line" and count == line:
            raise error
        return trace

    previous = sys.gettrace()
    sys.settrace(trace)
    try:
        action()
    except error:
        pass
    finally:
        sys.settrace(previous)
    return count


def mesh_of(model):
    result = model.evaluate()
    return result.positions.tolist(), list(result.faces), result.materials, dict(result.steps)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("error", [KeyboardInterrupt, MemoryError])
@pytest.mark.parametrize("view", [{"variables": {"side": 3}}, {"hypothesis": "Tall"}])
def test_a_stopped_reevaluation_leaves_the_model_as_it_was(view, error):
    model = spolia.loads(LISTING)
    text, earlier, cold = model.dumps(), model.evaluate(), mesh_of(model.copy())
    lines = stopped_at(0, error, lambda: model.evaluate(**view))
    assert lines > 10 * POINTS and mesh_of(model) == cold
    for line in range(1, lines, lines // POINTS):
        stopped_at(line, error, lambda: model.evaluate(**view))
        assert model.dumps() == text and mesh_of(model) == cold, line
    assert earlier.positions.tolist() == cold[0]
    assert earlier.made_by.tolist() == model.evaluate().made_by.tolist()


def test_lack_of_memory_names_the_step(monkeypatch):
    model = cube().copy()

    def allocate(*_):
        raise MemoryError

    with monkeypatch.context() as patch:
        patch.setattr("spolia.kernel.gmap.gmap.GMap.allocate", allocate)
        with pytest.raises(SpoliaError, match=r"not enough memory for step 1 \(square\)"):
            model.evaluate()
    assert model.evaluate().volume == pytest.approx(1)


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs POSIX signals and limits")
@pytest.mark.parametrize(
    "mishap",
    [
        "os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL)",
        "resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))",
    ],
)
def test_a_killed_save_or_a_full_disk_leaves_the_old_file(tmp_path, mishap):
    cube().save(tmp_path / "a.json")
    script = f"import os, resource, signal, spolia\nm = spolia.loads('1-box()')\n{mishap}\n"
    done = subprocess.run(
        [sys.executable, "-c", script + "m.save('a.json')"], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == -signal.SIGKILL or b"a.json: cannot write" in done.stderr
    assert spolia.load(tmp_path / "a.json").dumps() == cube().dumps()
