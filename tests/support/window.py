"""Driving the real window as a user would."""

import time

from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

PATIENCE = 120


def process_events():
    QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def wait_until(condition, patience=PATIENCE):
    """Run the event loop until ``condition()``. It sleeps, as ``QTest.qWait`` keeps the GIL from workers."""
    deadline = time.monotonic() + patience
    process_events()
    while not condition():
        assert time.monotonic() < deadline, "the window did not get there in time"
        time.sleep(0.002)
        process_events()


def settle(shell, patience=PATIENCE):
    """Wait until no job runs, and none follows from the last."""
    quiet = []

    def idle():
        quiet[:] = [] if shell.jobs.busy() else [*quiet, True]
        return len(quiet) >= 3

    wait_until(idle, patience)


def add_data(shell, values, names=(), settings=None, dt=1.0, name="test data", **fields):
    """Open an array as a data set and wait for its fit. ``fields`` are those of ``DataSet``."""
    from lowrank_gui.core.data.recording import Recording
    from lowrank_gui.model.dataset import DataSet

    dataset = DataSet(name, Recording(values, tuple(names), dt), **fields)
    shell.documents.edit("Open", shell.documents.document.adding(dataset, settings))
    settle(shell)
    return dataset


def add_example(shell, key="example2", **changes):
    """Open a built-in example with its true system and wait for its fit. ``changes`` alter its design."""
    import numpy as np

    from lowrank_gui.core.simulation.designs.examples import EXAMPLES

    design = EXAMPLES[key].design.replace(**changes)
    run = design.simulate()
    truth = design.model()
    values = run.y if run.u is None else np.hstack([run.y, run.u])
    roles = ("output",) * len(truth.names) + ("input",) * len(truth.input_names)
    names = (*truth.names, *truth.input_names)
    return add_data(shell, values, names, design.settings(), truth.dt, name=key, roles=roles, truth=truth)


def click(widget, position=None):
    assert widget.isVisible(), "a user cannot click a hidden widget"
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=position or QPoint())


def click_cell(view, row, column=0):
    index = view.model().index(row, column)
    view.scrollTo(index)
    click(view.viewport(), view.visualRect(index).center())


def choose(box, text):
    """Pick the entry of a combo box that starts with ``text``, from its open list."""
    row = box.findText(text, Qt.MatchFlag.MatchStartsWith)
    assert row >= 0, f"no entry {text!r}"
    box.showPopup()
    box.view().setCurrentIndex(box.model().index(row, 0))
    QTest.keyClick(box.view(), Qt.Key.Key_Return)
    process_events()


def open_step(shell, key):
    """Click a step in the list, and return its page."""
    steps = shell.window.workspace.step_list
    if not steps.isVisible():
        shell.go_to(key)
        process_events()
    click_cell(steps, steps.row(steps.item_for(key)))
    settle(shell)
    assert shell.current_page == key
    return shell.page(key)


def menu_action(shell, *path):
    """The entry whose texts start as ``path`` does, such as ``("Edit", "Undo")``."""
    actions = shell.window.menuBar().actions()
    for depth, text in enumerate(path, 1):
        found = [action for action in actions if action.text().replace("&", "").startswith(text)]
        assert found, f"no menu entry {text!r} among {[action.text() for action in actions]}"
        if depth < len(path):
            actions = shell.window.menus.menu("/".join(path[:depth])).actions()
    return found[0]


def drop_file(shell, path):
    mime = QMimeData()
    mime.setUrls([QUrl.fromLocalFile(str(path))])
    rest = (Qt.DropAction.CopyAction, mime, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    try:
        entering = QDragEnterEvent(QPointF(300, 300), *rest)
    except TypeError:  # Older Qt takes only the QPoint that newer Qt deprecates.
        entering = QDragEnterEvent(QPoint(300, 300), *rest)
    QApplication.sendEvent(shell.window, entering)
    QApplication.sendEvent(shell.window, QDropEvent(QPointF(300, 300), *rest))


def destroy(shell):
    """Close the window without asking, wait for its workers and delete it."""
    window = shell.window
    window.close_guards.clear()
    window.close()
    ended = shell.jobs.shut_down(PATIENCE)
    window.deleteLater()
    process_events()
    assert ended, "a job ignored its cancellation"
