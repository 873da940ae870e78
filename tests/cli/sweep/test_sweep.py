"""`spolia sweep` in one process: tables, names, bad rows and resuming."""

from functools import partial
from pathlib import Path

import pytest
import trimesh
from pytest import approx
from sweeping import BOX, column, heights, meshes, prepare, run_here, stamps, summary, volumes

from spolia.cli import main
from spolia.cli.sweep import outputs, worker
from spolia.cli.sweep.ledger import open_ledger
from spolia.cli.sweep.names import make_safe_stem


@pytest.fixture
def sweep(folder, capsys):
    return partial(run_here, capsys)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_table_as_a_spreadsheet_saves_it(sweep, encoding):
    rows = [
        "Restitutions;;;",
        " NAME ; Height;Year ;hypothesis",
        "été;1,5;120 CE;",
        ";;;",
        "b;;50 BC; tall  ONE",
        "c;side * 2;;",
        "d",
    ]
    prepare("\r\n".join(rows), encoding)
    done = sweep()
    assert done.returncode == 0 and "4/4 rows" in done.stderr
    assert [list(row.values())[:5] for row in summary()] == [
        ["été", "1.5", "120", "", "ok"],
        ["b", "", "-50", "Tall one", "ok"],
        ["c", "side * 2", "", "", "ok"],
        ["d", "", "", "", "ok"],
    ]
    assert volumes() == [10, 20, 20, 16]
    assert list(map(float, column("area"))) == approx([28, 48, 48, 40])
    assert [trimesh.load_mesh(f"out/{file}").volume for file in column("file")] == approx(volumes())
    assert column("switched_off") == ["", "3 muted", "", ""]


def test_vectors_and_rows_without_names(sweep):
    prepare('corner\n"(1, 2, -3.5)"\n"(1,5; 0; 0)"\n4\n')
    assert sweep("--format", "PLY").returncode == 1
    assert column("file") == ["row-1.ply", "row-2.ply", ""]
    lows = [trimesh.load_mesh(f"out/row-{k}.ply").bounds[0].tolist() for k in (1, 2)]
    assert lows == [[1, 2, -3.5], [1.5, 0, 0]]


def test_options_are_the_defaults_of_every_row(sweep):
    prepare("name,side,year\na,,\nb,3,\nc,,200\n")
    assert sweep("--set", "side=1", "--hypothesis", "tall one", "--year", "50 BC").returncode == 0
    assert volumes() == [5, 45, 6]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("x,tall,,", "unknown variable 'tall'"),
        ("x,2 m,,", "'2 m'"),
        ("x,1e999,,", "height"),
        ('x,"1,250",,', "ambiguous"),
        ("x,2024-05-01,,", "a date"),
        ("x,(5),,", "brackets"),
        ("x,2,soon,", "a year is"),
        ("x,2.5-3.5,,", "a range"),
        ("x,3 +- 0.5,,", "a range"),
        ("x,2,,Tall on", "did you mean 'Tall one'"),
        ("x,2,,,5", "no heading"),
    ],
)
def test_a_bad_row_is_reported_and_the_others_go_on(sweep, row, cause):
    prepare(f"name,height,year,hypothesis\na,1\n{row}\nb,2\n")
    done = sweep()
    assert done.returncode == 1 and "line 3, 'x'" in done.stderr and cause in done.stderr
    assert (column("status"), volumes()) == (["ok", "error", "ok"], [8, None, 12])
    assert cause in column("message")[1] and list(stamps()) == ["a", "b"]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("height", "N/A"),
        ("height", "Side / 0"),
        ("height", "height + 1"),
        ("height", "#DIV/0!"),
        ("height", "(side, 1, 2)"),
        ("rim", "-1,5"),
        ("year", "99999999999"),
        ("year", "soon.0"),
        ("hypothesis", "None such"),
    ],
)
def test_a_bad_cell_is_quoted(sweep, heading, cell):
    prepare(f"name;side;{heading};corner\nx;2;{cell};(0, 0, 0)\n")
    done = sweep()
    (message,) = column("message")
    assert done.returncode == 1 and message in done.stderr
    assert message.startswith(f"{heading}: ") and message.count(repr(cell)) == 1
    assert column(heading)[0].lower().replace(",", ".") == cell.lower().replace(",", ".")


def test_the_summary_for_excel_differs_only_by_its_mark(sweep):
    prepare("name,side\nété,1\n")
    sweep()
    plain = Path("out/summary.csv").read_bytes()
    assert plain.decode() == (
        "name,side,status,volume,area,not_applied,switched_off,file,message\r\n"
        "été,1,ok,4,18,,,été.obj,\r\n"
    )
    assert "1 kept" in sweep("--excel").stdout
    assert Path("out/summary.csv").read_bytes() == b"\xef\xbb\xbf" + plain


def test_a_failed_step_is_named_in_a_resumed_run_too(sweep):
    prepare("name,rim\nwide,5\nnarrow,0.2\n")
    for done in (sweep(), sweep()):
        assert done.returncode == 1 and "step 4 (inset) failed" in done.stderr
        assert column("status") == ["incomplete", "ok"]
        assert (column("not_applied"), volumes()) == (["4 failed", ""], [16, 16])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("name,hieght\na,1", ["'hieght'", "did you mean 'height'"]),
        ("Title\nfoo;bar\n1;2", ["'foo'", "unknown"]),
        ("height,Height\n1,2", ["'Height'", "twice"]),
        ("name,height\n", ["no rows"]),
        ("\n", ["empty"]),
        ('name\na\n"b\nc', ["line 3", "never closed"]),
        ("PK\x03\x04", ["binary"]),
    ],
)
def test_an_unusable_table(sweep, refused, table, words):
    prepare(table)
    refused(sweep, [], "table.csv", *words)


def test_other_unusable_input(sweep, refused):
    prepare("year\n1")
    refused(sweep, ["--jobs", "0"], "--jobs")
    refused(sweep, ["--hypothesis", "none"], "no hypothesis")
    refused(sweep, ["-o", "box.txt"], "not a folder")
    Path("summary.csv").write_text("height\n1")
    done = main(["sweep", "box.txt", "summary.csv", "-o", "."])
    assert (done, Path("summary.csv").read_text()) == (2, "height\n1")


def test_a_variable_called_year_makes_that_column_ambiguous(sweep, refused):
    prepare("year\n1")
    Path("box.txt").write_text("year = 1" + BOX)
    refused(sweep, [], "'year'", "ambiguous")


def test_names_stay_in_the_folder_and_apart(sweep, folder):
    names = ["../up", "a/b", "a_b", "A_B", "a_b-2", "é", "e\u0301", "summary.csv", "=1+1", ".."]
    prepare("name,height\n" + "".join(f"{name},{k}\n" for k, name in enumerate(names, 1)))
    before = set(folder.iterdir())
    assert sweep().returncode == 0
    assert set(folder.iterdir()) - before == {folder / "out"}
    stems = ["__up", "a_b-3", "a_b", "A_B-4", "a_b-2", "é", "é-2", "summary.csv", "_1+1", "_"]
    assert column("file") == [f"{stem}.obj" for stem in stems]
    built = [trimesh.load_mesh(f"out/{stem}.obj").volume for stem in stems]
    assert built == approx([4 * (k + 1) for k in range(1, 11)])
    assert column("name")[8] == "'=1+1"


def test_names_suit_windows():
    names = ["NUL", "com1.x", "C:\\a", "why?. ", "a\nb", "console", "é" * 200]
    stems = ["_NUL", "_com1.x", "C__a", "why_", "a b", "console", "é" * 60]
    assert list(map(make_safe_stem, names)) == stems


def test_only_what_changed_is_built_again(sweep):
    prepare(heights(5))
    sweep()
    before = stamps()
    prepare(heights(6).replace("r1,1", "r1,9").replace("r5,5", "r5,?"))
    Path("out/r2.obj").write_text("v 0 0")
    Path("out/r3.mtl").unlink()
    assert "1 kept" in sweep().stdout
    assert [name for name, stamp in stamps().items() if before.get(name) == stamp] == ["r4"]
    assert volumes() == [40, 12, 16, 20, None, 28] and "r5" not in stamps()
    assert "5 kept" in sweep().stdout and "kept" not in sweep("--force").stdout
    Path("box.txt").write_text(BOX.replace("distance=1", "distance=2").replace("1, 4)", "1, 5)"))
    assert "kept" not in sweep().stdout and volumes() == [44, 16, 20, 24, None, 32]


def test_a_row_that_met_the_dart_limit_is_built_again(sweep, monkeypatch):
    prepare("name,levels,rim\nsmall,1,\nlarge,4,\nwide,1,5\n")
    Path("box.txt").write_text(f"levels = 1{BOX}5-subdivide(face_at(1, 1, 0), levels=levels)\n")
    with monkeypatch.context() as limited:
        limited.setenv("SPOLIA_MAX_DARTS", "2000")
        sweep("--format", "obj", "--format", "ply")
    assert column("not_applied") == ["", "5 failed", "4 failed"]
    assert "2 kept" in sweep().stdout and column("not_applied") == ["", "", "4 failed"]
    assert sorted(path.stem for path in Path("out").glob("*.ply")) == ["small", "wide"]


@pytest.mark.parametrize("error", [MemoryError(), OSError(28, "No space left on device")])
def test_a_row_that_the_machine_failed_is_built_again(sweep, monkeypatch, error):
    def fail(*arguments):
        raise error

    prepare(heights(1))
    with monkeypatch.context() as failing:
        failing.setattr(worker, "_encode_by_suffix", fail)
        assert sweep().returncode == 1
    assert sweep().returncode == 0 and volumes() == [8]


def test_another_version_builds_each_format_again_and_removes_none(sweep, monkeypatch):
    prepare(heights(1))
    sweep("--format", "obj", "--format", "ply")
    monkeypatch.setattr(outputs, "FULL_VERSION", "9.0")
    assert "kept" not in sweep().stdout and Path("out/r1.ply").exists()
    assert "kept" in sweep().stdout and "kept" not in sweep("--format", "ply").stdout


def test_a_folder_of_the_first_release_loses_no_file(sweep):
    prepare(heights(1))
    sweep("--format", "obj", "--format", "ply")
    # The key that the first release records for this row. It records no versions.
    key = "880673179f76fdeafbd24e33cf9387743cd8b3c1647088f4b0aeb663829a8e74"
    with open_ledger(Path("out")) as ledger:
        ledger.keep_receipt("r1", (key, *ledger.read_receipt("r1")[1:3]))
    assert sweep().returncode == 0 and Path("out/r1.ply").exists()


def test_a_damaged_record_only_costs_time(sweep):
    prepare(heights(2))
    sweep()
    Path("out/.spolia-sweep").write_text("something else" * 100)
    assert sweep().returncode == 0 and volumes() == [8, 12]


def test_two_sweeps_do_not_share_a_folder(sweep):
    prepare(heights(1))
    Path("out").mkdir()
    with open_ledger(Path("out")):
        done = sweep()
    assert done.returncode == 2 and "another sweep" in done.stderr and not meshes()


def test_a_file_that_cannot_be_written_spoils_only_its_row(sweep):
    prepare(heights(2))
    Path("out/r1.mtl").mkdir(parents=True)
    assert sweep().returncode == 1 and volumes() == [None, 12] and list(stamps()) == ["r2"]
