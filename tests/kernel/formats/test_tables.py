"""Tables as spreadsheets save them."""

import csv

import pytest

from spolia import SpoliaError
from spolia.kernel.formats.tables import Table, format_csv_line


def table(text):
    return Table(text, lambda heading: heading.lower() in ("name", "height"))


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("title", ["", "Height\n\n", "sep=;\n", "Towers, by height; 1999|||\n|\n"])
def test_the_header_is_found_under_a_title(delimiter, title):
    found = table(f'{title} Name | HEIGHT\n|\n"a|b"| 2 \n\n'.replace("|", delimiter))
    assert found.header.cells == ["Name", "HEIGHT"]
    assert list(found) == [(title.count("\n") + 3, [f"a{delimiter}b", "2"])]


def test_one_column_keeps_its_decimal_commas():
    found = table("height\n1,5\n2")
    assert [found.read_number(cell) for _, (cell,) in found] == ["1.5", "2"]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("2,5", 2.5),
        ("\u22120,125", -0.125),
        (",5", 0.5),
        ("1,5E-03", 0.0015),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("1'234", 1234),
        ("1.234.567", 1234567),
        ("1234,567", 1234.567),
    ],
)
def test_numbers(cell, value):
    assert float(table("name,height").read_number(cell)) == value


@pytest.mark.parametrize("cell", ["", "-", ".", "1,2,3", "1 2", "1.5.2024", "nan", "2 m"])
def test_what_is_no_number(cell):
    assert table("name,height").read_number(cell) is None


def test_the_table_settles_what_three_decimals_mean_or_it_is_refused():
    assert (
        table("name;height").read_number("1,250")
        == table("name,height").read_number("1.250")
        == "1.250"
    )
    assert table("name\theight\na\t2,5").read_number("1,250") == "1.250"
    assert table("name;height\na;2.5").read_number("1.250") == "1.250"
    for text, cell in [("name,height", "1,250"), ("name;height\na;2,5", "1.250")]:
        with pytest.raises(SpoliaError, match="ambiguous: write 1.2500 or 1250"):
            table(text).read_number(cell)


@pytest.mark.parametrize("rows", ['"a,1\nb,2\n', 'a,1,"open\nb,2,ok\nc,3,"closed"\n'])
def test_an_unclosed_quote_does_not_swallow_the_rows_after_it(rows):
    with pytest.raises(SpoliaError, match="line 2: a quotation mark is never closed"):
        list(table("name,height\n" + rows))


def test_a_quoted_cell_may_run_over_several_lines():
    rows = table('name,height\n"a\n""b""" , 1\n"c" d,2\n')
    assert list(rows) == [(2, ['a\n"b"', "1"]), (4, ["c d", "2"])]


def test_formulas_become_text_and_numbers_stay():
    cells = ["=A1", " +B2", "@x", "-1+2", "a;=B1", "-2.5", "-1e-05", 'say "a", b']
    expected = ["'=A1", "' +B2", "'@x", "'-1+2", "a;'=B1", *cells[5:]]
    assert list(csv.reader([format_csv_line(cells)])) == [expected]
