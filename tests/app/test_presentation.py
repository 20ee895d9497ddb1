"""Presentation mode at the projector."""

import os
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QSpinBox, QWidget

from lowrank_gui.app.lesson_player import LessonPlayer
from lowrank_gui.app.presentation import LEAST_PIXELS, Presentation
from lowrank_gui.controllers.montecarlo import MonteCarloController
from lowrank_gui.files.lesson_settings import PICTURES
from lowrank_gui.files.lessons import read_lesson, shipped_lessons
from lowrank_gui.views.stage.panel import PICTURE_CLASSES
from lowrank_gui.views.theme import theme
from tests.support.legibility import faults
from tests.support.window import add_example, click, menu_action, process_events, settle, wait_until

Key = Qt.Key
SIZES = [(1366, 768), (1920, 1080)]
PICTURE_FOLDER = os.environ.get("LOWRANK_SLIDES")
"""Where to save a screenshot of every step, to look at."""


def press(shell, key):
    wait_until(shell.window.isActiveWindow)
    QTest.keyClick(shell.window.focusWidget() or shell.window, key)
    rest(shell)


def rest(shell):
    """Two runs of a study draw the same chart as a hundred."""
    studies = shell.find(MonteCarloController)
    studies.runner.use_processes = False
    wait_until(
        lambda: (
            not shell.jobs.busy()
            or (
                studies.running
                and studies.result
                and studies.result.study == studies.study
                and len(studies.result.trials) > 5
            )
        )
    )
    studies.stop()
    settle(shell)


def present(shell, size=SIZES[0]):
    """The test's screen has a size of its own, so the full screen is given the projector's."""
    press(shell, Key.Key_F5)
    shell.window.resize(*size)
    shell.window.notices.dismiss()
    rest(shell)
    assert shell.window.size().toTuple() == size
    return shell.find(Presentation).stage


def start(shell, path):
    shell.open(path)
    rest(shell)
    return shell.find(LessonPlayer).controller


def check(shell, stage, name):
    """The faults of the slide in sight."""
    process_events()
    if PICTURE_FOLDER:
        shell.window.grab().save(str(Path(PICTURE_FOLDER) / f"{shell.window.width()}-{name}.png"))
    picture = stage.picture.picture
    found = faults(shell.window, LEAST_PIXELS)
    if picture.message.isVisible():
        found.append(f"no picture: {picture.message.text()}")
    elif picture.figure.width() * picture.figure.height() < 0.42 * stage.width() * stage.height():
        found.append("the picture is small")
    return [f"{name}: {fault}" for fault in found]


def test_the_check_finds_small_cut_and_overlapping_text(qtbot):
    qtbot.addWidget(window := QWidget())
    window.resize(400, 300)
    for text, pixels, box in (
        ("sound", 24, (0, 0, 200, 40)),
        ("small", 16, (0, 50, 200, 40)),
        ("far too wide", 24, (0, 100, 60, 40)),
        ("under", 24, (0, 150, 200, 40)),
        ("over", 24, (20, 155, 200, 40)),
    ):
        label = QLabel(text, window)
        label.setStyleSheet(f"font-size: {pixels}px")
        label.setGeometry(*box)
    window.show()
    assert faults(window, 22) == ["'small' is 16 px", "'far too wide' is cut", "'under' overlaps 'over'"]


@pytest.mark.slow
@pytest.mark.parametrize("size", SIZES, ids=lambda size: str(size[0]))
def test_every_step_of_every_lesson_reads_from_the_back_row(shell, size):
    stage, found = present(shell, size), []
    assert not faults(shell.window, LEAST_PIXELS)
    for number, path in enumerate(shipped_lessons()):
        click(stage.lessons[number])
        rest(shell)
        for position, step in enumerate(read_lesson(path).steps):
            name = f"{number + 1}-{position + 1}"
            assert (stage.title.text(), stage.text.pages) == (step.title, 1)
            assert step.task in stage.text.text()
            found += check(shell, stage, name)
            if step.answer:
                assert step.answer not in stage.text.text()
                press(shell, Key.Key_A)
                assert step.answer in stage.text.text()
                if stage.truth.isVisible():
                    press(shell, Key.Key_T)
                found += check(shell, stage, f"{name}-answer")
            press(shell, Key.Key_Right)
        shell.find(LessonPlayer).controller.end()
        rest(shell)
        shell.window.notices.dismiss()
        assert shell.window.size().toTuple() == size
    assert not found, "\n".join(found)


OWN = """\
# Mine
## One
@data 1 3 / 1 -0.5 ; 1
@show diagnose
{}
Try: This.
Answer: That.
## Two
@truth shown
More.
"""


@pytest.mark.slow
def test_keys_move_through_a_lesson_and_leaving_puts_all_back(shell, tmp_path):
    (path := tmp_path / "own.lesson").write_text(OWN.format("Text."), encoding="utf-8")
    lessons = start(shell, path)
    press(shell, Key.Key_F5)
    stage = shell.find(Presentation).stage
    assert shell.window.isFullScreen() and stage.isVisible() and not shell.window.menuBar().isVisible()
    press(shell, Key.Key_A)
    assert stage.text.text() == "This. That." and not shell.selection.truth_shown
    press(shell, Key.Key_T)
    assert shell.selection.truth_shown
    for key, position in ((Key.Key_Right, 1), (Key.Key_Right, 1), (Key.Key_PageUp, 0)):
        press(shell, key)
        assert (lessons.position, shell.selection.truth_shown) == (position, bool(position))
    lessons.end()
    assert not shell.selection.truth_shown
    press(shell, Key.Key_Escape)
    assert not shell.window.isFullScreen() and theme().scale == 1 and shell.selection.truth_shown
    assert not stage.isVisible() and not menu_action(shell, "Lessons", "Presentation").isChecked()


@pytest.mark.slow
def test_long_or_enlarged_text_takes_more_pages_and_leaves_the_picture_alone(shell, tmp_path):
    words = " ".join(f"word{k}" for k in range(150)) + " " + "x" * 90
    (path := tmp_path / "own.lesson").write_text(OWN.format(words), encoding="utf-8")
    lessons, stage = start(shell, path), present(shell)
    room, pages = stage.picture.picture.figure.geometry(), stage.text.pages
    for _ in range(4):
        press(shell, Key.Key_Plus)
    assert stage.text.pages > pages > 1 and stage.picture.picture.figure.geometry() == room
    read = []
    while lessons.position == 0:
        assert not check(shell, stage, "long")
        read.append(stage.text.text())
        press(shell, Key.Key_Right)
    assert "".join(read).replace(" ", "") == words.replace(" ", "") + "This."


@pytest.mark.slow
@pytest.mark.parametrize("example", ["example3", "structure"])
def test_with_no_lesson_the_arrow_keys_walk_through_the_pictures(shell, example):
    add_example(shell, example)
    shell.go_to("rank")
    shell.page("rank").findChild(QSpinBox).setFocus()  # it must not keep the arrow keys
    stage, found, pages = present(shell), [], []
    assert not shell.selection.truth_shown
    press(shell, Key.Key_Left)
    for position in range(int(stage.place.text().split("/")[1])):
        assert stage.place.text().startswith(f"{position + 1} /") and stage.text.pages == 1
        found += check(shell, stage, f"{example}-{position + 1:02}")
        pages.append(shell.current_page)
        press(shell, Key.Key_Right)
    assert {"data", "rank", "partition", "orders", "model", "diagnose", "validate"} < set(pages)
    assert not found, "\n".join(found)


@pytest.mark.slow
def test_the_valve_slider_carries_the_zero_across_the_circle(shell):
    lessons = start(shell, shipped_lessons()[6])
    lessons.go(2)
    picture = present(shell).picture.picture
    slider, said = picture.knob.slider, [picture.caption.text()]
    for presses in (15, 10):
        for _ in range(presses):
            QTest.keyClick(slider, Key.Key_Down)
        rest(shell)
        said.append(picture.caption.text())
    assert shell.documents.document.dataset.design.knob.value == 0.4 and not lessons.paused
    assert "inside" in said[0] and "too near" in said[1] and "outside" in said[2]


@pytest.mark.slow
def test_a_class_tries_another_y1_and_another_block(shell):
    lessons = start(shell, shipped_lessons()[0])
    lessons.go(5)
    stage = present(shell)
    click(stage.picture.blocks["W1"])
    rest(shell)
    assert stage.picture.picture.formula.text().startswith("W1") and not check(shell, stage, "W1")
    lessons.go(7)
    rest(shell)
    buttons = stage.picture.picture.buttons
    assert not any("unstable" in button.text() for button in buttons)
    click(buttons[0])
    rest(shell)
    assert shell.fitting.result.y1 == (0, 1) and "unstable" in buttons[0].text()


@pytest.mark.slow
def test_a_lesson_written_for_the_first_release_plays_at_the_projector(shell):
    lessons, stage = start(shell, Path(__file__).with_name("release-1.0.lesson")), present(shell)
    for step in lessons.lesson.steps:
        assert stage.title.text() == step.title and not faults(shell.window, LEAST_PIXELS)
        # One step asks for full rank on purpose, to show the refusal.
        refusal = str(shell.fitting.error) if step.setup.rank == 2 else ""
        assert stage.picture.picture.message.text() == refusal
        press(shell, Key.Key_Right)


def test_every_picture_that_a_lesson_may_name_exists():
    assert set(PICTURES) == set(PICTURE_CLASSES)
