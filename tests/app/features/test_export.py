"""The Export dialog."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import lowrank_gui
from lowrank_gui.views.window.export_dialog import CHOICES, ExportDialog
from tests.support.dialogs import appears, choose_file, press
from tests.support.window import add_data, add_example, click, settle


@pytest.fixture
def shell(make_shell):
    return make_shell(["basics", "projects", "export"])


def choose(shell, caption):
    press(shell, "Ctrl+E")
    dialog = appears(shell, ExportDialog)
    button = next(button for button in dialog.formats.buttons() if caption in button.text().replace("&", ""))
    click(button, QPoint(8, button.height() // 2))
    return dialog


@pytest.mark.slow
def test_every_choice_writes_its_file(shell, tmp_path):
    dataset = add_example(shell)
    for choice in CHOICES:
        click(choose(shell, choice.caption.replace("&", "")).save_button)
        choose_file(shell, tmp_path / f"out{choice.ending}")
        assert shell.window.notices.text() == f"Exported out{choice.ending}."
    assert lowrank_gui.load_model(tmp_path / "out-model.json")["H"].poles() == pytest.approx([-2])
    assert "true system" in (tmp_path / "out-report.html").read_text("utf-8")
    np.testing.assert_array_equal(lowrank_gui.load(tmp_path / "out-prepared.csv").values, dataset.raw.values)


def test_another_model_goes_to_the_clipboard(shell):
    add_example(shell)
    dialog = choose(shell, "LaTeX")
    QTest.keyClick(dialog.models, Qt.Key.Key_End)
    click(dialog.copy_button)
    settle(shell)
    assert r"W_1(z) = \frac{1 + 2\,z^{-1}}{1 - 0.2\,z^{-1}}" in QApplication.clipboard().text()


def test_a_stale_model_is_not_offered_but_the_data_are(shell):
    assert not choose(shell, "Report").save_button.isEnabled()
    add_example(shell)
    dialog = appears(shell, ExportDialog)
    assert dialog.save_button.isEnabled()
    add_data(shell, np.ones((3, 2)))
    assert not dialog.save_button.isEnabled() and "no model" in dialog.hint.text()
    dialog.reject()
    assert choose(shell, "Prepared data").save_button.isEnabled()
