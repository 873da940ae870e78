"""With the project's settings, a test that hangs fails, and its stack is shown."""

import subprocess
import sys
from pathlib import Path

import pytest

SETTINGS = Path(__file__).resolve().parents[2] / "pyproject.toml"
HANGS = """
import itertools, time, pytest

def wait_in_python():
    time.sleep(100)

def wait_in_c():
    sum(itertools.repeat(0, 10**11))  # keeps the interpreter's lock, and heeds no signal

@pytest.fixture
def before():
    wait_in_python()

@pytest.fixture
def after():
    yield
    wait_in_python()

def test_body():
    wait_in_python()

def test_setup(before):
    pass

def test_teardown_of_a_failure(after):
    assert False

def test_c():
    wait_in_c()

@pytest.mark.timeout(60)
def test_sound():
    pass
"""


def run(folder, *arguments):
    (folder / "tests").mkdir()
    (folder / "tests" / "test_hangs.py").write_text(HANGS)
    command = [sys.executable, "-m", "pytest", "-c", SETTINGS, f"--rootdir={folder}", "--tb=short"]
    command += ["--timeout=1", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=90)
    assert done.returncode == 1
    return done.stdout + done.stderr


def test_every_test_has_a_limit(pytestconfig):
    assert float(pytestconfig.getini("timeout")) > 0


@pytest.mark.parametrize("workers", [0, 1])
def test_a_hang_in_a_test_or_a_fixture_fails_and_the_rest_run(tmp_path, workers):
    text = run(tmp_path, f"-n{workers}", "-k", "not test_c")
    assert text.count("in wait_in_python") == 3
    assert "2 failed, 1 passed" in text and "2 errors" in text


def test_a_hang_in_c_fails_and_a_new_worker_runs_the_rest(tmp_path):
    text = run(tmp_path, "-n1", "-k", "test_c or test_sound")
    assert "in wait_in_c" in text and "in test_c" in text
    assert "1 failed, 1 passed" in text
