"""Tables that are longer than the pieces in which they are read."""

import pytest

from linepack.files.parsing.tables import Column, Upload, read_table

ROWS = 4500


def table_of(cells):
    lines = ["id;size", *(f"P{row};{cell}" for row, cell in enumerate(cells))]
    columns = [Column("id", required=True), Column("size", numeric=True)]
    return read_table(Upload("pipes.csv", "\n".join([*lines, ""]).encode()), columns)


@pytest.mark.parametrize("sign", ".,")
@pytest.mark.parametrize("whole", [0, 99, 100, 3000])
def test_the_decimal_sign_may_first_show_in_any_row(sign, whole):
    table = table_of(str(row) if row < whole else f"{row}{sign}5" for row in range(ROWS))
    assert table.numbers("size").tolist() == [row + 0.5 * (row >= whole) for row in range(ROWS)]
    assert table.texts("id") == [f"P{row}" for row in range(ROWS)] and not table.faults


@pytest.mark.parametrize("wrong", [5, 150, ROWS - 1])
def test_a_wrong_cell_is_named_once_with_its_row(wrong):
    table = table_of("about 3" if row == wrong else "2,5" for row in range(ROWS))
    table.numbers("size")
    assert [(fault.row, fault.column) for fault in table.faults] == [(wrong + 2, "size")]


def test_a_long_column_that_never_shows_its_sign_is_not_guessed():
    table = table_of(["1.234"] * ROWS)
    table.numbers("size")
    (fault,) = table.faults
    assert fault.row == 2 and "may be 1.234 or 1234" in fault.message
