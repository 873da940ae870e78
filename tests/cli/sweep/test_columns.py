"""Which columns of a sweep's table are carried as text, and which are refused."""

from functools import partial
from pathlib import Path

import pytest
from sweeping import column, prepare, run_here, stamps, summary, volumes


@pytest.fixture
def sweep(folder, capsys):
    return partial(run_here, capsys)


def table(heading, cells):
    return f"side;{heading}\n" + "".join(f'1;"{cell}"\n' for cell in cells)


def test_free_text_is_carried_and_harmless(sweep):
    prepare('Remarks,name,side,Status\n"<b>é, b",a,1,draft\n=1+A1,b,2,\n')
    done = sweep("--render")
    (told,) = (line for line in done.stderr.splitlines() if "carried" in line)
    assert done.returncode == 0 and told.endswith("'Remarks', 'Status'")
    assert list(summary()[0])[:5] == ["name", "Remarks", "side", "Status (input)", "status"]
    assert column("Remarks") == ["<b>é, b", "'=1+A1"] and volumes() == [4, 16]
    assert "Remarks &lt;b&gt;é, b" in Path("out/contact-sheet.html").read_text("utf-8")


def test_a_changed_remark_builds_nothing_and_sets_no_decimal_mark(sweep):
    prepare("side\tRemarks\n1.500\tfirst\n")
    sweep()
    before = stamps()
    prepare("side\tRemarks\n1.500\t2,5\n")
    assert "1 kept" in sweep().stdout and stamps() == before
    assert (column("Remarks"), volumes()) == (["2,5"], [9])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Remarks", [""]),
        ("Remarks", ["12", ""]),
        ("Bemerkung", ["", ""]),
        ("Bemerkung", ["from the survey", "1998"]),
        ("Context", ["US-104", "north-east", "A12"]),
        ("Surveyed", ["2024-05-01", "12.05.2024"]),
        ("Height from", ["the drawing", "a photograph", "1998"]),
        ("Site", ["north gate", "US-104"]),
        ("# inventory", ["101", "102"]),
    ],
)
def test_what_is_free_text(sweep, heading, cells):
    prepare(table(heading, cells))
    assert sweep().returncode == 0 and column(heading) == cells


@pytest.mark.parametrize(
    ("heading", "cells", "hint"),
    [
        ("hieght", ["2", "ask Anne", "not known"], "mean 'height'"),
        ("hieght", [""], "mean 'height'"),
        ("Height (m)", ["2", "not known"], "mean 'height'"),
        ("sdie", ["2"], "mean 'side'"),
        ("Höhe", ["2,5", "?", "n/a"], "can be"),
        ("Höhe", ["2 m", "3 m", "not known"], "can be"),
        ("Höhe", ["3 metres", "2,5 Meter"], "can be"),
        ("Pitch", ["30 degrees"], "can be"),
        ("Pitch", ["30 (guess)", "35° (Smith)", "40"], "can be"),
        ("hieght", ["roughly 3 cubits"], "mean 'height'"),
        ("Höhe", ["side * 2", "rim"], "can be"),
        ("Ecke", ["(1; 0; 2,5)", "1, 2, 3"], "can be"),
        ("Date", ["50 BC", "AD 79"], "put # before"),
        ("yaer", ["Roman"], "mean 'year'"),
        ("nmae", ["first"], "mean 'name'"),
        ("hypotesis", ["Tal one"], "mean 'hypothesis'"),
        ("Variant", ["tall one"], "mean 'hypothesis'"),
    ],
)
def test_what_may_be_an_input_is_refused(sweep, refused, heading, cells, hint):
    prepare(table(heading, cells))
    refused(sweep, [], repr(heading), hint)


def test_free_text_may_repeat_a_heading(sweep):
    prepare("Notes,side,Notes\nfirst,1,second\n")
    assert sweep().returncode == 0
    assert column("Notes") + column("Notes (column 3)") == ["first", "second"]


def test_a_table_of_nothing_but_text_is_refused(sweep, refused):
    prepare("Remarks\nfirst\n")
    refused(sweep, [], "'Remarks' is unknown")


def test_without_a_heading_text_is_carried_and_a_number_spoils_its_row(sweep):
    prepare("side,,\n1,from the survey,\n2,,3\n")
    assert sweep().returncode == 1 and column("column 2") == ["from the survey", ""]
    assert volumes() == [4, None] and "'3', has no heading" in column("message")[1]


def test_a_bare_decimal_comma_does_not_vanish_into_the_remarks(sweep):
    prepare("side,Remarks\n2,5,\n2,5\n")
    assert sweep().returncode == 1 and volumes() == [None, 16]
    assert "'2,5' is read as two cells" in column("message")[0]
