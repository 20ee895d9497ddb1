from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from lowrank_gui.views.widgets import saving
from lowrank_gui.views.widgets.table import DataTable


def test_numbers_show_rounded_and_leave_whole(qtbot, tmp_path, monkeypatch):
    table = DataTable("fits")
    qtbot.addWidget(table)
    table.set_table(("name", "fit"), [("=a", -1 / 3), ("b", float("nan"))], ("", ".2f"))
    assert [table.model().index(row, 1).data() for row in (0, 1)] == ["−0.33", "–"]
    QTest.keyClick(table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QApplication.clipboard().text() == f"name\tfit\n'=a\t{-1 / 3!r}\nb\t\n"
    monkeypatch.setattr(saving, "ask_save_path", lambda _, title, name, kind, then: then(tmp_path / name))
    table.save_action.trigger()
    assert (tmp_path / "fits.csv").read_text() == f"name,fit\n'=a,{-1 / 3!r}\nb,\n"


def test_a_column_is_wide_enough_for_a_cell_that_is_out_of_sight(qtbot):
    table = DataTable("fits")
    qtbot.addWidget(table)
    table.set_table(("n", "name"), [(k, "i" * 12) for k in range(80)] + [(80, "W" * 11)])
    assert table.columnWidth(1) > table.fontMetrics().horizontalAdvance(f" {'W' * 11} ")


def test_a_narrow_table_scrolls_before_its_names_vanish(qtbot):
    table = DataTable()
    qtbot.addWidget(table)
    table.set_table(("Channel", *(f"Source {k} %" for k in range(5))), [("INDPRO", *[1.0] * 5)])
    table.resize(300, 200)
    table.show()
    assert table.columnWidth(0) > table.fontMetrics().horizontalAdvance(" INDPRO ")
    table.resize(900, 200)
    qtbot.waitUntil(lambda: table.horizontalHeader().length() == table.viewport().width())


def test_a_narrow_table_gives_up_blank_columns_before_it_scrolls(qtbot):
    table = DataTable(stretch=99)
    qtbot.addWidget(table)
    table.set_table(("Root", "A long blank heading", "Damping"), [("pole", None, 0.5)])
    table.resize(900, 200)
    table.show()
    assert not table.isColumnHidden(1)
    table.resize(table.columnWidth(0) + table.columnWidth(2) + 10, 200)
    qtbot.waitUntil(lambda: table.isColumnHidden(1) and table.horizontalScrollBar().maximum() == 0)
    assert len(table.table().header) == 3
    table.resize(900, 200)
    qtbot.waitUntil(lambda: not table.isColumnHidden(1))


def click_header(table, column):
    header = table.horizontalHeader()
    middle = QPoint(header.sectionViewportPosition(column) + header.sectionSize(column) // 2, 8)
    QTest.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=middle)


def names_on_screen(table):
    tops = {table.rowViewportPosition(row): table.model().index(row, 0).data() for row in range(4)}
    return [tops[top] for top in sorted(tops)]


def test_headers_sort_and_rows_keep_their_numbers(qtbot):
    table = DataTable()
    qtbot.addWidget(table)
    rows = [("ch10", 9.5), ("ch2", float("nan")), ("Ch3", -2), ("ch1", 10.0)]
    table.set_table(("Channel", "Fit"), rows)
    table.show()
    table.selectRow(2)
    click_header(table, 1)
    assert names_on_screen(table) == ["Ch3", "ch10", "ch1", "ch2"]
    click_header(table, 1)
    assert names_on_screen(table) == ["ch1", "ch10", "Ch3", "ch2"]
    assert [row[0] for row in table.table().rows] == names_on_screen(table)
    QTest.keyClick(table, Qt.Key.Key_Up)
    assert [index.row() for index in table.selectionModel().selectedRows()] == [0]
    click_header(table, 1)
    assert names_on_screen(table) == [row[0] for row in rows]
    click_header(table, 0)
    table.set_table(("Channel", "Fit"), rows[::-1])
    assert names_on_screen(table) == ["ch1", "ch2", "Ch3", "ch10"]
    table.set_table(("Sensor", "Noise"), rows)
    assert names_on_screen(table) == [row[0] for row in rows]
