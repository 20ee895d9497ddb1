"""The Data step and the import view, through real input events."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QPushButton
from scipy.signal import lfilter

from lowrank_gui.app.features.data import ImportFlow
from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.views.pages.data.channels import INPUT, NAME
from lowrank_gui.views.plots.marks import Line, Text
from lowrank_gui.views.window.top_line import TopLine
from tests.support.reading import assert_values, noise
from tests.support.window import (
    add_data,
    choose,
    click,
    click_cell,
    drop_file,
    menu_action,
    process_events,
    settle,
)
from tests.support.workbooks import xlsx

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def shell(make_shell):
    return make_shell(["basics", "data"])


def related(samples=200):
    y1 = lfilter([1], [1, -0.5], noise(samples, 1)[:, 0])
    return np.column_stack([y1, lfilter([1, 0.5], [1, 0.1], y1)])


def csv(values, header="left,right"):
    return "\n".join([header, *(",".join(map(str, row)) for row in values.tolist())])


def opened(shell, path, contents):
    path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
    drop_file(shell, path)
    settle(shell)
    page = shell.page("data")
    settle(shell)
    return page


def current(shell):
    return shell.documents.document.dataset


def type_into(field, text):
    field.setFocus()
    field.selectAll()
    QTest.keyClicks(field, text)
    QTest.keyClick(field, Qt.Key.Key_Return)


def tick(table, row, column):
    box = table.visualRect(table.model().index(row, column))
    click(table.viewport(), QPoint(box.left() + 10, box.center().y()))


def drag(traces, start, stop):
    QTest.mousePress(traces.viewport(), LEFT, pos=start.toPoint())
    QTest.mouseMove(traces.viewport(), stop.toPoint())
    QTest.mouseRelease(traces.viewport(), LEFT, pos=stop.toPoint())


def mend(shell, label):
    buttons = [b for row in shell.page("data").advice.rows for b in row.findChildren(QPushButton)]
    click(next(button for button in buttons if button.text() == label))
    settle(shell)


def test_a_dropped_file_gives_an_answer_and_shows_its_guesses(shell, tmp_path):
    page = opened(shell, tmp_path / "rig.csv", csv(related(), "<b>left</b>,right"))
    assert (shell.current_page, shell.fitting.current.rank) == ("data", 1)
    assert page.summary.text().endswith(" samples, 2 outputs") and "Separator: comma" in page.notes.text()
    drawn = np.column_stack([y for _, _, y in page.plot.traces.plotted_series()])
    np.testing.assert_array_equal(drawn, related())
    assert "<b>left</b>" in [mark.text for mark in page.plot.traces.marks if isinstance(mark, Text)]
    type_into(page.dt, "50 Hz")
    settle(shell)
    assert (shell.fitting.current.dt, page.dt.text()) == (0.02, "0.02 s")
    type_into(page.dt, "soon")
    assert "not a sample time" in page.advice.texts()[0]
    assert current(shell).raw.dt == 0.02


@pytest.mark.slow
def test_ticking_marking_and_renaming_channels(shell):
    add_data(shell, np.hstack([related(), noise(200, 2, seed=5)]))
    page = shell.page("data")
    table = page.channels.table
    tick(table, 2, NAME)
    tick(table, 3, INPUT)
    click_cell(table, 0, NAME)
    QTest.keyClick(table, Qt.Key.Key_F2)
    type_into(table.focusWidget(), "force")
    settle(shell)
    assert (shell.fitting.current.names, shell.fitting.current.input_names) == (("force", "ch2"), ("ch4",))
    assert current(shell).raw.names[0] == "ch1"
    click(page.channels.none)
    settle(shell)
    mend(shell, "Tick all")
    assert len(current(shell).outputs) == 4


@pytest.mark.slow
def test_two_hundred_channels(shell):
    add_data(shell, noise(100, 200))
    page = shell.page("data")
    settle(shell)
    traces = page.plot.traces
    assert 3 < sum(isinstance(mark, Line) for mark in traces.marks) < 20
    click_cell(page.channels.table, 150, NAME)
    assert 150 in traces.shown
    click(page.channels.none)
    QTest.keyClicks(page.channels.search, "ch77 ch200")
    click(page.channels.all)
    settle(shell)
    assert shell.fitting.current.names == ("ch77", "ch200")
    assert traces.shown == [76, 199]


def test_ranges_are_dragged_typed_and_undone(shell):
    add_data(shell, related(400))
    plot = shell.page("data").plot
    settle(shell)
    drag(plot.traces, plot.traces.point_of(0, 1), plot.traces.point_of(0, 0.6))
    settle(shell)
    assert shell.fitting.fit.signals.pieces[0][1] == pytest.approx(240, abs=2)
    click(plot.hold_out, QPoint(8, plot.hold_out.height() // 2))
    assert current(shell).validation == (current(shell).estimation[1], 1)
    drag(plot.traces, plot.traces.point_of(1, 0.8), plot.traces.point_of(1, 0.7))
    assert current(shell).validation == pytest.approx((0.5, 0.9), abs=0.01)
    settle(shell)
    mend(shell, "Separate them")
    assert current(shell).estimation == (0, current(shell).validation[0])
    type_into(plot.limits[0][0], "25")
    settle(shell)
    assert shell.fitting.fit.signals.start == 25
    for _ in range(5):
        menu_action(shell, "Edit", "Undo").trigger()
    assert plot.traces.ranges == [(0, 1)]


def test_a_step_on_some_channels_says_that_h_changes(shell):
    add_data(shell, related(), dt=0.01)
    page = shell.page("data")
    settle(shell)
    click_cell(page.channels.table, 1, NAME)
    click(page.tools.tabBar(), page.tools.tabBar().tabRect(1).center())
    form = page.steps.form
    choose(form.kind, "Filter")
    QTest.keyClicks(form.edge, "60")
    assert not form.add.isEnabled()
    assert "between 0 and 50 Hz" in form.effect.text()
    QTest.keyClick(form.edge, Qt.Key.Key_Backspace)
    assert "H is unchanged" in form.effect.text()
    choose(form.target, "1 channel")
    click(form.add)
    settle(shell)
    assert current(shell).steps[0].to_json() == {"step": "filter", "channels": [1], "high": 0.12, "order": 4}
    assert "H changes" in page.steps.cards[0].effect.text()
    click(page.steps.cards[0].remove)
    settle(shell)
    assert_values(shell.fitting.fit.signals.y, related())


def test_a_step_that_fails_can_be_taken_back(shell):
    add_data(shell, related())
    page = shell.page("data")
    settle(shell)
    page.tools.setCurrentIndex(1)
    choose(page.steps.form.kind, "Logarithm")
    click(page.steps.form.add)
    settle(shell)
    assert "positive values" in page.advice.texts()[0]
    mend(shell, "Remove the last step")
    assert shell.fitting.current.rank == 1


@pytest.mark.slow
def test_remedies_for_gaps_and_trends(shell):
    values = related(400) + np.arange(400)[:, None] / 5
    values[100:102, 0] = np.nan
    add_data(shell, values, steps=(PreparationStep.of("fill_gaps"),))
    settle(shell)
    mend(shell, "Leave the gaps")
    mend(shell, "Difference")
    assert_values(shell.fitting.fit.signals.y, np.diff(values, axis=0))


def test_a_long_dead_time_needs_no_preparation(shell):
    source = noise(3000, 1)[:, 0]
    add_data(shell, np.column_stack([source[200:], 2 * source[:-200]]))
    settle(shell)
    assert shell.fitting.current.delays == (0, 200)
    assert shell.fitting.current.rank == 1
    assert shell.fitting.current.exact


@pytest.mark.slow
def test_hum_is_removed_as_advised(shell):
    add_data(shell, related() + 0.01 * noise(200, 2, seed=1) + 3 * np.sin(np.arange(200)[:, None] + [0, 1]))
    settle(shell)
    mend(shell, "Remove the tone")
    assert [step.kind for step in shell.documents.document.dataset.steps] == ["remove_tone"]
    assert np.std(shell.fitting.fit.signals.y.values - related()) < 0.3


def test_an_oversampled_record_is_decimated_as_advised(shell):
    smooth = np.convolve(noise(1240, 1)[:, 0], np.hanning(41), mode="valid")
    add_data(shell, np.column_stack([smooth, 2 * smooth]) + 0.2 * noise(1200, 2, seed=1))
    settle(shell)
    mend(shell, "Decimate by 4")
    assert shell.fitting.current.samples == 1200 // 4 - 20  # ten are dropped at each end


@pytest.mark.slow
def test_remedies_for_time_stamps(shell, tmp_path):
    times = np.r_[0:100, 98:150, 152:200]
    opened(shell, tmp_path / "a.csv", csv(np.column_stack([times, related()]), "time,left,right"))
    mend(shell, "Merge rows")
    mend(shell, "Insert them as gaps")
    assert shell.fitting.fit.signals.y.times.tolist() == list(range(200))


@pytest.mark.slow
def test_zeros_that_stand_for_gaps(shell):
    values = 100 + related()
    values[50] = 0
    add_data(shell, values)
    settle(shell)
    mend(shell, "Mark 0 as missing")
    assert shell.page("data").controller.current.missing == (1, 1)


def test_an_ambiguous_file_leads_to_the_import_view(shell, tmp_path):
    opened(shell, tmp_path / "a.tsv", "a\tb\n1,234\t5,678\n2,345\t1,100\n")
    view = shell.find(ImportFlow).view
    assert view.isVisible()
    assert "ambiguous" in view.messages.texts()[0]
    assert current(shell) is None
    assert not view.open_button.isEnabled()
    choose(view.fields["decimal"], "comma")
    settle(shell)
    type_into(view.fields["first_row"].lineEdit(), "second")
    assert "whole number" in view.messages.texts()[0]
    type_into(view.fields["first_row"].lineEdit(), "2")
    settle(shell)
    click(view.open_button)
    settle(shell)
    assert not view.isVisible()
    assert_values(current(shell).raw, [[1.234, 5.678], [2.345, 1.1]])
    assert current(shell).options.keywords() == {"decimal": ",", "first_row": 2}


def test_a_guess_is_changed_afterwards(shell, tmp_path):
    page = opened(
        shell, tmp_path / "a.xlsx", xlsx({"One": related().tolist(), "Two": noise(100, 3).tolist()})
    )
    click(page.revise)
    settle(shell)
    view = shell.find(ImportFlow).view
    assert view.fields["sheet"].currentText() == "One (auto)"
    assert not view.fields["separator"].isVisible()
    choose(view.fields["sheet"], "Two")
    settle(shell)
    click(view.open_button)
    settle(shell)
    assert [dataset.raw.channels for dataset in shell.documents.document.datasets] == [3]
    shell.documents.undo()
    assert current(shell).raw.channels == 2


def test_pasting_switching_and_closing(shell, tmp_path):
    page = opened(shell, tmp_path / "a.csv", csv(related()))
    QApplication.clipboard().setText(csv(noise(80, 2)).replace(",", "\t").replace(".", ","))
    page.channels.table.setFocus()
    QTest.keyClick(page.channels.table, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    settle(shell)
    assert_values(current(shell).raw, noise(80, 2))
    assert page.revise.isVisible()
    choose(page.datasets, "a.csv")
    settle(shell)
    assert shell.fitting.current.rank == 1
    click(page.close_button)
    assert current(shell).name == "Pasted data"
    click(page.close_button)
    process_events()
    assert shell.current_page == "start"


def test_a_single_row_is_shown_with_a_cause(shell, tmp_path):
    page = opened(shell, tmp_path / "a.csv", "a,b\n1,2\n")
    page.views.setCurrentIndex(1)
    assert page.values.model().index(0, 1).data() == "2"
    assert shell.fitting.error.code == "too-few-samples"
    assert str(shell.fitting.error) in page.advice.texts()


def shown_advice(page):
    return " ".join(row.message.text for row in page.advice.rows if row.isVisible())


def test_the_channel_list_stays_under_the_pointer_as_advice_comes_and_goes(make_shell, tmp_path):
    shell = make_shell()
    page = opened(shell, tmp_path / "a.csv", csv(related()))
    table = page.channels.table
    place = table.mapTo(shell.window, QPoint()), table.size()
    click(page.channels.none)
    settle(shell)
    assert "No channel" in shown_advice(page)
    assert (table.mapTo(shell.window, QPoint()), table.size()) == place
    shell.window.findChild(TopLine).label.setText("A finding that takes\ntwo lines")
    settle(shell)
    assert (table.mapTo(shell.window, QPoint()), table.size()) == place


def test_a_constant_channel_is_not_folded_behind_warnings(shell, tmp_path):
    values = np.column_stack([noise(400, 2) + np.arange(400)[:, None], noise(400, 1), np.ones(400)])
    values[200, 2] = 500
    page = opened(shell, tmp_path / "a.csv", csv(values, "a,b,c,still"))
    assert sum(row.message.level == "warning" for row in page.advice.rows) >= 2
    assert "constant: still" in shown_advice(page)


def test_a_file_with_gaps_is_fitted_whole_and_unfilled(shell, tmp_path):
    values = related()
    values[150, 1] = values[190, 0] = np.nan
    page = opened(shell, tmp_path / "a.csv", csv(values))
    assert (current(shell).estimation, current(shell).steps) == ((0, 1), ())
    assert shell.fitting.current.exact and "2 values missing" in shown_advice(page)


def test_unticking_only_some_of_the_named_inputs_says_so(shell):
    values = noise(200, 3)
    values[:60, 1] = values[:2, 2] = np.nan
    add_data(shell, values, roles=("output", "input", "input"))
    mend(shell, "Untick the worst 1")
    assert current(shell).inputs == (2,)


def test_find_is_cleared_for_another_data_set(shell, tmp_path):
    page = opened(shell, tmp_path / "a.csv", csv(related()))
    QTest.keyClicks(page.channels.search, "left")
    tick(page.channels.table, 0, NAME)
    assert page.channels.search.text() == "left"
    opened(shell, tmp_path / "b.csv", csv(related(), "up,down"))
    assert page.channels.search.text() == "" and not page.channels.table.isRowHidden(0)
