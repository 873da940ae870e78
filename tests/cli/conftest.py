import json
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder, which holds the two listings."""
    for name in ("listing1.txt", "listing2.txt"):
        shutil.copy(EXAMPLES / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def python(folder):
    """Run a fresh Python in `folder`."""

    def run(*arguments):
        command = [sys.executable, "-X", "utf8", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, encoding="utf-8")

    return run


@pytest.fixture
def run(python):
    """Run the command line in a process of its own, as it may replace Blender's open file."""
    return lambda *arguments: python("-m", "spolia", *arguments)


@pytest.fixture
def in_blender(python):
    """Run code with the add-on registered, and return what it leaves in `answer`."""

    def call(code):
        done = python(
            "-c",
            "import json, os, bpy, spolia\n"
            "from spolia.addon.edit.objects import create_object\n"
            "spolia.register()\n"
            "answer = None\n"
            f"try:\n{textwrap.indent(textwrap.dedent(code), '    ')}\n"
            "finally:\n"
            "    spolia.unregister()\n"
            "open('answer.json', 'w').write(json.dumps(answer))",
        )
        assert done.returncode == 0, done.stderr
        with open("answer.json") as file:
            return json.load(file)

    return call


@pytest.fixture
def refused(folder):
    """Check that a command ends with status 2 and one line, and leaves the folder as it was."""

    def contents():
        return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}

    def check(run, arguments, *words):
        before = contents()
        done = run(*arguments)
        assert (done.returncode, done.stdout) == (2, ""), done.stderr
        (line,) = done.stderr.splitlines()
        assert line.startswith("spolia: ")
        assert [word for word in words if word not in line] == [], line
        assert contents() == before

    return check
