"""Saving, the prompt on unsaved work, autosave, recovery and the crash report, through the window."""

import errno
import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from lowrank_gui.app.features import crash
from lowrank_gui.controllers import recovery
from lowrank_gui.controllers.projects import ProjectController
from lowrank_gui.model import project
from lowrank_gui.model.document import Document
from lowrank_gui.model.project import load_project, save_project
from lowrank_gui.views.window.crash_report import CrashReport
from lowrank_gui.views.window.notes import NotesWindow
from tests.support.dialogs import answer, appears, choose_file, press, visible
from tests.support.projects import assert_same, full_document
from tests.support.window import add_example, click, drop_file, menu_action, settle, wait_until

FEATURES = ["basics", "projects"]


@pytest.fixture
def shell(make_shell):
    return make_shell(FEATURES)


def note(shell, text):
    shell.documents.edit("Edit notes", shell.documents.document.with_notes(text))


def autosaved(tmp_path):
    return [load_project(path).notes for path in tmp_path.glob("app-data/recovery/*/*.lowrank")]


def test_save_and_open_again(shell, tmp_path):
    add_example(shell)
    press(shell, "Ctrl+Shift+N")
    QTest.keyClicks(appears(shell, NotesWindow).editor, "<b>run 3</b>")
    assert shell.window.isWindowModified()
    document = shell.documents.document
    press(shell, "Ctrl+S")
    choose_file(shell, tmp_path / "rig.v2")
    path = tmp_path / "rig.v2.lowrank"
    assert not shell.window.isWindowModified() and path.name in shell.window.windowTitle()
    assert shell.recent.paths == [path]

    menu_action(shell, "File", "New").trigger()
    assert shell.documents.document.empty and visible(shell, NotesWindow).editor.toPlainText() == ""
    drop_file(shell, path)
    settle(shell)
    assert_same(shell.documents.document, document)
    assert visible(shell, NotesWindow).editor.toPlainText() == "<b>run 3</b>"
    assert shell.fitting.current.phase["W1"] == "non-minimum"


@pytest.mark.slow
def test_a_full_project_opens_in_the_whole_program(make_shell, tmp_path):
    shell = make_shell()
    save_project(tmp_path / "a.lowrank", full_document())
    drop_file(shell, tmp_path / "a.lowrank")
    settle(shell)
    assert [entry.name for entry in shell.fitting.models] == ["current", "two-step", "with input"]
    assert not shell.window.isWindowModified()


def test_closing_asks_and_cancel_keeps_the_window(shell):
    note(shell, "work")
    assert not shell.window.close()
    answer(shell, "Cancel")
    assert shell.window.isVisible()
    shell.window.close()
    answer(shell, "Discard")
    assert not shell.window.isVisible()


def test_closing_can_save_first(shell, tmp_path):
    note(shell, "work")
    shell.window.close()
    answer(shell, "Save")
    choose_file(shell, tmp_path / "a")
    wait_until(lambda: not shell.window.isVisible())
    assert load_project(tmp_path / "a.lowrank").notes == "work"


def test_a_file_that_was_only_looked_at_closes_without_a_question(make_shell, tmp_path):
    shell = make_shell([*FEATURES, "data"])
    np.savetxt(tmp_path / "rig.csv", np.random.default_rng(0).standard_normal((200, 2)), delimiter=",")
    drop_file(shell, tmp_path / "rig.csv")
    settle(shell)
    shell.documents.change_settings("Change the rank", rank=1)
    assert shell.window.isWindowModified()
    shell.documents.undo()
    assert shell.documents.document.dataset and shell.window.close()


def test_a_failed_save_keeps_the_window_the_work_and_the_old_file(shell, tmp_path, monkeypatch):
    def full(handle):
        raise OSError(errno.ENOSPC, "No space left on device")

    save_project(tmp_path / "a.lowrank", Document(notes="old"))
    shell.open(tmp_path / "a.lowrank")
    settle(shell)
    note(shell, "new")
    monkeypatch.setattr(os, "fsync", full)
    shell.window.close()
    answer(shell, "Save")
    assert shell.window.isVisible() and shell.window.isWindowModified()
    assert "no space left" in shell.window.notices.text()
    assert load_project(tmp_path / "a.lowrank").notes == "old"
    click(shell.window.notices.row.button)
    appears(shell, QFileDialog).reject()


def test_closing_waits_for_a_save_and_asks_about_later_changes(shell, tmp_path, monkeypatch):
    go = threading.Event()
    monkeypatch.setattr(project, "save_project", lambda *given: go.wait(120) and save_project(*given))
    note(shell, "first")
    shell.find(ProjectController).save(tmp_path / "a.lowrank")
    note(shell, "second")
    assert not shell.window.close() and not visible(shell, QMessageBox)
    go.set()
    answer(shell, "Save")
    wait_until(lambda: not shell.window.isVisible())
    assert load_project(tmp_path / "a.lowrank").notes == "second"


def test_saving_on_the_way_to_reopening_the_same_file(shell, tmp_path):
    shell.find(ProjectController).save(tmp_path / "a.lowrank")
    settle(shell)
    note(shell, "new")
    shell.open(tmp_path / "a.lowrank")
    answer(shell, "Save")
    assert shell.documents.document.notes == "new" and not shell.documents.modified


def test_a_damaged_file_disturbs_nothing(shell, tmp_path):
    note(shell, "work")
    (tmp_path / "a.lowrank").write_bytes(b"PK\x03\x04 and no more")
    drop_file(shell, tmp_path / "a.lowrank")
    settle(shell)
    assert "a.lowrank is damaged" in shell.window.notices.text()
    assert shell.documents.document.notes == "work" and not visible(shell, QMessageBox)


def test_autosave_lasts_only_while_work_is_unsaved(make_shell, tmp_path, monkeypatch):
    monkeypatch.setattr(recovery, "AUTOSAVE_SECONDS", 0)
    shell = make_shell(FEATURES)
    note(shell, "work")
    wait_until(lambda: autosaved(tmp_path) == ["work"])
    assert not visible(make_shell(FEATURES), QMessageBox), "a running window's work is not a leftover"
    shell.find(ProjectController).save(tmp_path / "a.lowrank")
    settle(shell)
    assert not any((tmp_path / "app-data" / "recovery").iterdir())


def die_with_unsaved_work(tmp_path):
    script = """
import os, sys
from pathlib import Path
from PySide6.QtCore import QCoreApplication
from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.controllers.recovery import Autosave
application, documents = QCoreApplication(), DocumentController()
autosave = Autosave(documents, JobRunner(), Path(sys.argv[1], "app-data", "recovery"), lambda: True)
autosave.origin = Path(sys.argv[1], "rig.lowrank")
autosave.written.connect(lambda: os._exit(9))
documents.edit("Edit notes", documents.document.with_notes("nearly lost"))
autosave.save_now()
application.exec()
"""
    assert subprocess.run([sys.executable, "-c", script, tmp_path], timeout=120).returncode == 9


def test_work_is_recovered_after_a_crash(make_shell, tmp_path):
    die_with_unsaved_work(tmp_path)
    answer(make_shell(FEATURES), "Later")
    shell = make_shell(FEATURES)
    assert "rig.lowrank" in answer(shell, "Recover")
    assert shell.documents.document.notes == "nearly lost" and shell.window.isWindowModified()
    assert autosaved(tmp_path) == ["nearly lost"], "a second crash must not lose it"
    press(shell, "Ctrl+S")
    settle(shell)
    assert load_project(tmp_path / "rig.lowrank").notes == "nearly lost" and autosaved(tmp_path) == []


@pytest.mark.slow
def test_recovery_can_be_refused(make_shell, tmp_path):
    die_with_unsaved_work(tmp_path)
    answer(make_shell(FEATURES), "Discard")
    assert autosaved(tmp_path) == []


@pytest.mark.parametrize("where", ["slot", "job"])
def test_an_unexpected_exception_gives_a_report_and_loses_nothing(shell, tmp_path, monkeypatch, where):
    def fail(*_):
        raise ZeroDivisionError("<b>oops</b>")

    logged = []
    monkeypatch.setattr(sys, "excepthook", lambda *error: logged.append(error[0]))
    crash.install(shell)
    note(shell, "work")
    QTimer.singleShot(0, fail) if where == "slot" else shell.jobs.submit("faulty", fail, print)
    click(appears(shell, CrashReport).copy_button)
    settle(shell)
    report = QApplication.clipboard().text()
    assert "ZeroDivisionError: <b>oops</b>" in report and "in fail" in report and "numpy" in report
    assert logged == [ZeroDivisionError]
    assert [shell.documents.document.notes] == autosaved(tmp_path) == ["work"]
