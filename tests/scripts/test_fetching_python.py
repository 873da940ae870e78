"""Where no Python fits, the scripts fetch one with uv.

uv is a stand-in, and pip sees only a folder, so nothing here reaches the network.
"""

import os
import sys
import zipfile
from importlib import import_module
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-ins are shell scripts")

PLAIN = "needs a 64-bit Python 3.98 or 3.99, and none was found. Install one"
# The "Python" that it installs only answers the question that `find_python` asks.
UV = """#!/bin/sh
PATH=/usr/bin:/bin
test "$3" = --help && exit 0
echo "$* bin=$UV_PYTHON_INSTALL_BIN registry=$UV_PYTHON_INSTALL_REGISTRY" >> "$HOME/calls"
test -n "$NO_ROUTE" && printf 'error: Failed\\n  Caused by: no route\\n\\nhint: retry\\n' && exit 1
folder="$UV_PYTHON_INSTALL_DIR/cpython-$3.1-linux/bin"
mkdir -p "$folder"
printf '#!/bin/sh\\necho cpython %s ${IS_64_BIT:-True} True\\n' "$3" > "$folder/python$3"
chmod +x "$folder/python$3"
"""


@pytest.fixture
def environment(monkeypatch, tmp_path):
    """The module, in an empty checkout on a machine with an empty path, home and package index."""
    monkeypatch.syspath_prepend(Path(__file__).resolve().parents[2] / "scripts")
    module = import_module("environment")
    monkeypatch.setattr(module, "PYTHON_FOR_BPY", {"4.5": "3.98", "5.3": "3.99"})
    monkeypatch.setattr(module, "ROOT", tmp_path / "a checkout")
    for name, folder in {"PATH": "path", "HOME": "home", "PIP_FIND_LINKS": "index"}.items():
        (tmp_path / folder).mkdir()
        monkeypatch.setenv(name, str(tmp_path / folder))
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    return module


def write_program(path, text):
    path.write_text(text)
    path.chmod(0o755)


def publish_uv(index):
    about = "uv-1.0.dist-info"
    with zipfile.ZipFile(index / "uv-1.0-py3-none-any.whl", "w") as wheel:
        program = zipfile.ZipInfo("uv-1.0.data/scripts/uv")
        program.external_attr = 0o100755 << 16
        wheel.writestr(program, UV)
        wheel.writestr(f"{about}/METADATA", "Metadata-Version: 2.1\nName: uv\nVersion: 1.0\n")
        wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr(f"{about}/RECORD", "")


def take_modules_away(monkeypatch, folder, pattern):
    """Make the running Python one that lacks these modules, as Debian's may."""
    script = f'#!/bin/sh\ncase "$2" in {pattern}) exit 1;; esac\nexec "{sys.executable}" "$@"\n'
    write_program(folder / "python", script)
    monkeypatch.setattr(sys, "executable", str(folder / "python"))


def fetched(environment, version):
    return [str(environment.ROOT / f".venv-pythons/cpython-{version}.1-linux/bin/python{version}")]


def test_the_uv_on_the_path_fetches_once_and_into_the_checkout(environment, tmp_path, capsys):
    write_program(tmp_path / "path" / "uv", UV)
    for _ in range(2):
        assert environment._choose(["4.5", "5.3"]) == ("4.5", fetched(environment, "3.98"))
    assert (tmp_path / "home" / "calls").read_text() == "python install 3.98 bin=0 registry=0\n"
    assert capsys.readouterr().out.count("bpy needs Python 3.98. Fetching it with uv") == 1
    assert os.listdir(environment.ROOT) == [".venv-pythons"]


@pytest.mark.parametrize("lacks", ["nothing", "venv"])
def test_uv_is_installed_once_where_none_works(environment, tmp_path, monkeypatch, capsys, lacks):
    write_program(tmp_path / "path" / "uv", "#!/bin/sh\nexit 2\n")
    take_modules_away(monkeypatch, tmp_path, lacks)
    publish_uv(tmp_path / "index")
    assert environment._choose(["4.5"]) == ("4.5", fetched(environment, "3.98"))
    assert environment._choose(["5.3"]) == ("5.3", fetched(environment, "3.99"))
    assert capsys.readouterr().out.count("Installing uv") == 1
    assert (environment.ROOT / ".venv-uv" / "pyvenv.cfg").exists() == (lacks == "nothing")


@pytest.mark.parametrize(
    ("trouble", "cause"),
    [
        ("NO_ROUTE", r"uv could not install Python 3.98 \(Caused by: no route\)$"),
        ("IS_64_BIT", "does not run as a 64-bit Python 3.98$"),
    ],
)
def test_a_failed_fetch_is_said_plainly(environment, tmp_path, monkeypatch, trouble, cause):
    write_program(tmp_path / "path" / "uv", UV)
    monkeypatch.setenv(trouble, "False")
    with pytest.raises(SystemExit, match=f"{PLAIN}.*\n.*{cause}"):
        environment.prepare()


@pytest.mark.parametrize(
    ("lacks", "cause"),
    [("venv", "No matching distribution found for uv"), ("venv|pip", "install python3-venv")],
)
def test_a_uv_that_cannot_be_had_is_said_plainly(environment, tmp_path, monkeypatch, lacks, cause):
    take_modules_away(monkeypatch, tmp_path, lacks)
    with pytest.raises(SystemExit, match=f"{PLAIN}.*\n.*{cause}"):
        environment.prepare()
