import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from lowrank_gui.controllers import documents
from lowrank_gui.controllers.bench import BenchController
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.files.load import load
from lowrank_gui.model.document import Document
from lowrank_gui.model.project import load_project, save_project
from lowrank_gui.presenters.curves import decibels
from lowrank_gui.views.theme import theme
from tests.support.window import add_data, click, menu_action, open_step, process_events, settle, wait_until

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
EXAMPLE2 = EXAMPLES["example2"].design


@pytest.fixture
def shell(make_shell):
    return make_shell(["basics", "bench", "montecarlo"])


@pytest.fixture
def page(shell):
    return open_step(shell, "bench")


def mouse(page, kind, z, modifier=PLAIN):
    view = page.editor.viewport()
    at = page.editor.pixel_of(complex(z).real, complex(z).imag)
    button = Qt.MouseButton.NoButton if kind == QEvent.Type.MouseMove else LEFT
    held = Qt.MouseButton.NoButton if kind == QEvent.Type.MouseButtonRelease else LEFT
    QApplication.sendEvent(view, QMouseEvent(kind, at, QPointF(view.mapToGlobal(at)), button, held, modifier))


def press(page, z):
    mouse(page, QEvent.Type.MouseButtonPress, z)


def move(page, z, modifier=PLAIN):
    mouse(page, QEvent.Type.MouseMove, z, modifier)


def release(page, z):
    mouse(page, QEvent.Type.MouseButtonRelease, z)


def tap(page, z):
    click(page.editor.viewport(), page.editor.pixel_of(complex(z).real, complex(z).imag).toPoint())


def drag(shell, page, start, stop, modifier=PLAIN):
    press(page, start)
    for z in np.linspace(start, stop, 6)[1:]:
        move(page, z, modifier)
        process_events()
    release(page, stop)
    settle(shell)


def enter(shell, field, text):
    field.setFocus()
    field.selectAll()
    QTest.keyClicks(field, text)
    QTest.keyClick(field, Qt.Key.Key_Return)
    settle(shell)


def design(shell):
    return shell.documents.document.dataset.design


def curves(page):
    return {curve.name: curve for curve in page.outcome.bode.curves}


def test_the_empty_bench_opens_example_2_with_its_estimate_over_its_truth(shell, page):
    assert design(shell) == EXAMPLE2
    designed, estimate = curves(page)["as designed"], curves(page)["estimate"]
    z = np.exp(1j * designed.omega)
    assert designed.magnitude == pytest.approx(decibels((z + 2) / (z - 0.2)))
    assert estimate.magnitude == pytest.approx(designed.magnitude, abs=2)
    assert estimate.phase == pytest.approx(designed.phase, abs=10)
    assert "NOT minimum phase" in page.outcome.truth.text()


@pytest.mark.slow
def test_a_drag_across_the_circle_is_followed_live_and_undone_in_one_step(shell, page, monkeypatch):
    monkeypatch.setattr(documents, "MERGE_SECONDS", 0)
    press(page, -2)
    move(page, -1.5)
    designed = curves(page)["as designed"]  # No event has been processed, so no worker can have answered.
    z = np.exp(1j * designed.omega)
    assert designed.magnitude == pytest.approx(decibels((z + 1.5) / (z - 0.2)), abs=0.05)
    wait_until(lambda: "zero at z = −1.500" in page.outcome.estimate.text())
    move(page, -0.5)
    wait_until(lambda: page.outcome.estimate.text() == "From the data: W1 is minimum phase")
    assert shell.fitting.current.roots("H").poles == pytest.approx([-0.5])
    release(page, -0.5)
    settle(shell)
    assert (design(shell).name, len(shell.documents.document.datasets)) == ("Example 2 (edited)", 1)

    menu_action(shell, "Edit", "Undo").trigger()
    settle(shell)
    assert design(shell) == EXAMPLE2
    assert page.coefficients.numerator.text().split() == ["1", "2"]
    assert shell.fitting.current.phase["W1"] == "non-minimum"


@pytest.mark.slow
def test_two_drags_are_two_steps_and_escape_takes_one_back(shell, page):
    drag(shell, page, -2, -1.4)
    drag(shell, page, -1.4, -0.6)
    shell.documents.undo()
    settle(shell)
    press(page, -1.4)
    move(page, 1.3)
    wait_until(lambda: design(shell).W[0][0].zeros == ((1.3, 0.0),))
    QTest.keyClick(page.editor, Qt.Key.Key_Escape)
    release(page, 1.3)
    settle(shell)
    assert design(shell).W[0][0].roots("zero") == pytest.approx([-1.4])


def test_shift_holds_a_zero_on_the_circle_and_poles_stop_inside_it(shell, page):
    drag(shell, page, -2, -1.3, Qt.KeyboardModifier.ShiftModifier)
    assert "marginal" in page.outcome.truth.text()
    drag(shell, page, 0.2, 1.4)
    assert [row[0].poles for row in design(shell).W] == [((0.99, 0.0),)] * 2


def test_roots_are_added_moved_by_their_conjugate_and_deleted(shell, page):
    click(page.tools["pole"])
    tap(page, 0.3 + 0.6j)
    click(page.tools["move"])
    drag(shell, page, 0.3 - 0.6j, -0.5 - 0.5j)
    assert design(shell).W[0][0].roots("pole") == pytest.approx([0.2, -0.5 + 0.5j, -0.5 - 0.5j], abs=0.002)
    click(page.tools["zero"])
    tap(page, 1.4 + 0.01j)
    settle(shell)
    assert design(shell).W[0][0].roots("zero") == pytest.approx([-2, 1.4], abs=0.02)
    QTest.keyClick(page.editor, Qt.Key.Key_Delete)
    click(page.tools["delete"])
    tap(page, -0.5 + 0.5j)
    settle(shell)
    assert design(shell).W == EXAMPLE2.W


def test_the_keyboard_selects_and_moves_roots(shell, page):
    for key in (Qt.Key.Key_Space, Qt.Key.Key_Right, Qt.Key.Key_Right):
        QTest.keyClick(page.editor, key)
    settle(shell)
    assert design(shell).W[0][0].zeros == ((-1.9, 0.0),)


def test_a_shared_outside_zero_is_explained_and_compared_as_its_mirror_image(shell, page):
    tap(page, -2)
    click(page.share)
    settle(shell)
    (explanation,) = page.outcome.messages.texts()
    assert "no data can reveal it" in explanation and "−0.500" in explanation
    assert page.outcome.estimate.text().endswith("W1 is minimum phase")
    shown = curves(page)
    assert shown["estimate"].phase == pytest.approx(shown["what data can reveal"].phase, abs=12)
    assert shown["as designed"].magnitude == pytest.approx(shown["what data can reveal"].magnitude)
    assert shown["as designed"].phase[-1] == pytest.approx(-180, abs=1)


def test_typed_coefficients_change_the_chosen_entry(shell, page):
    click(page.entries, page.entries.tabRect(1).center())
    enter(shell, page.coefficients.numerator, "[0, 2, -1]")
    assert design(shell).W[1][0].numerator == pytest.approx([0, 2, -1])
    assert design(shell).W[0] == EXAMPLE2.W[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("side", "text", "cause"),
    [
        ("denominator", "1 -1.5", "radius 1.5"),
        ("numerator", "1 <b>", "“<b>” is not a number"),
        ("numerator", "1 0,5", "ambiguous"),
        ("numerator", "0", "No noise reaches ch1"),
    ],
)
def test_bad_coefficients_say_why_and_change_nothing(shell, page, side, text, cause):
    enter(shell, getattr(page.coefficients, side), text)
    assert cause in page.outcome.messages.texts()[0]
    assert design(shell) == EXAMPLE2
    enter(shell, getattr(page.coefficients, side), "1 0.5")
    assert page.outcome.messages.texts() == []


@pytest.mark.slow
def test_a_random_system_of_the_given_size_is_identified(shell, page):
    panel = page.panel
    for field, value in ((panel.m, 2), (panel.p, 3), (panel.order, 4), (panel.samples, 3000)):
        enter(shell, field, str(value))
    click(panel.random)
    settle(shell)
    first = design(shell)
    assert shell.fitting.current.spectral_factor.shape == (5, 2)
    assert page.name.text().endswith("W has order 4")
    assert curves(page)["estimate"].magnitude == pytest.approx(curves(page)["as designed"].magnitude, abs=3)
    click(panel.random)
    settle(shell)
    assert design(shell).W != first.W


@pytest.mark.slow
def test_the_experiment_reaches_the_data_and_keeps_the_users_settings(shell, page):
    shell.documents.change_settings("Method", method="two-step")
    enter(shell, page.panel.seed, "9")
    enter(shell, page.panel.samples, "300")
    QTest.keyClick(page.panel.noise.enabled, Qt.Key.Key_Space)
    settle(shell)
    document = shell.documents.document
    expected = EXAMPLE2.replace(seed=9, samples=300, snr_db=20.0).simulate().y
    assert np.array_equal(document.dataset.raw.values, expected)
    assert document.settings.method == "two-step"
    enter(shell, page.panel.inputs, "1")
    assert shell.documents.document.dataset.inputs == (2,)
    assert page.panel.excitation.isVisible()


def test_any_block_can_be_plotted(shell, page):
    QTest.keyClicks(page.outcome.block, "H")
    settle(shell)
    z = np.exp(1j * curves(page)["truth"].omega)
    for name in ("truth", "estimate"):
        assert curves(page)[name].magnitude == pytest.approx(decibels((z - 2) / (z + 2)), abs=1e-6)


def test_exported_data_read_back(shell, page, tmp_path):
    path = tmp_path / "homework.csv"
    click(page.export)
    dialog = page.findChild(QFileDialog)
    dialog.selectFile(str(path))
    dialog.accept()
    wait_until(path.exists)
    assert np.array_equal(load(path).values, EXAMPLE2.simulate().y)


@pytest.mark.slow
def test_each_example_keeps_its_design_and_a_recording_is_left_alone(shell):
    for title in ("Example 1", "Example 3"):
        menu_action(shell, "File", "Examples", title).trigger()
        settle(shell)
    bench = shell.find(BenchController)
    shell.documents.edit("Switch", shell.documents.document.selecting(0))
    assert bench.design == EXAMPLES["example1"].design
    recording = add_data(shell, EXAMPLE2.simulate().y)
    page = open_step(shell, "bench")
    assert shell.documents.document.dataset is recording
    assert "estimate" not in curves(page)
    click(page.outcome.messages.rows[0].button)
    settle(shell)
    assert (design(shell), len(shell.documents.document.datasets)) == (bench.design, 3)


def test_the_settings_fold_away_on_a_small_projector_until_asked_for(shell, page):
    assert page.panel.isVisible()
    theme().set_scale(1.5)
    wait_until(page.panel.isHidden)
    wait_until(lambda: page.visibleRegion().boundingRect().width() == page.width())
    click(page.settings)
    assert page.panel.isVisible()


@pytest.mark.slow
def test_a_zero_dropped_near_another_channels_is_shared_exactly(shell, page):
    drag(shell, page, -2, 1.97)
    assert design(shell).W[0][0].zeros == design(shell).W[1][0].zeros
    assert "share the outside zero at z = 2.000" in page.outcome.messages.texts()[0]


@pytest.mark.slow
def test_a_project_brings_back_the_design_and_its_data(shell, page, tmp_path):
    drag(shell, page, -2, -0.7)
    dragged, path = design(shell), tmp_path / "lecture.lowrank"
    save_project(path, shell.documents.document)
    shell.documents.reset(Document())
    shell.documents.reset(load_project(path))
    settle(shell)
    assert shell.find(BenchController).design == dragged
    assert page.outcome.estimate.text().endswith("W1 is minimum phase")
    drag(shell, page, -0.7, -1.5)
    assert len(shell.documents.document.datasets) == 1


@pytest.mark.slow
def test_a_hidden_truth_keeps_the_design_in_sight_and_its_consequences_back(shell, page):
    drag(shell, page, -2, 2)
    outcome = page.outcome
    shell.selection.set_truth_shown(False)
    assert [curve.name for curve in outcome.bode.curves] == ["as designed", "estimate"]
    assert not outcome.truth.isVisible() and outcome.messages.texts() == ["The true verdict is hidden."]
    assert "minimum phase" in outcome.estimate.text() and page.editor.sets[0].zeros == pytest.approx([2])
    shell.find(BenchController).show_block("H")
    settle(shell)
    assert [curve.name for curve in outcome.bode.curves] == ["estimate"]
    click(outcome.messages.rows[0].button)
    assert [curve.name for curve in outcome.bode.curves] == ["truth", "estimate"]
    assert outcome.truth.isVisible() and "All channels share" in outcome.messages.texts()[0]
