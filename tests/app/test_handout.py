"""A lesson as a handout."""

import re
from base64 import b64decode

import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QPushButton

from lowrank_gui.app.handout import HandoutMaker
from lowrank_gui.files.export.handout import Figure, handout_html
from lowrank_gui.files.lessons import read_lesson, shipped_lessons
from lowrank_gui.views.stage.printing import paginated
from tests.support.dialogs import choose_file
from tests.support.window import add_example, click, menu_action, settle, wait_until

OWN = """\
# <i>Mine</i>
## One
@data example2
@show diagnose
<b>Text</b>
Try: This.
Answer: That.
## Two
@picture modes
None here.
"""


def finish(shell):
    wait_until(lambda: shell.window.notices.text().startswith(("Saved", "No handout")))
    wait_until(lambda: shell.find(HandoutMaker) is None)
    settle(shell)


@pytest.mark.slow
def test_a_pdf_has_a_picture_for_each_step_and_leaves_the_users_work_alone(shell, tmp_path):
    add_example(shell, "example1")
    before, target = shell.documents.document, tmp_path / "handout.pdf"
    menu_action(shell, "Lessons", "Handout", "3").trigger()
    choose_file(shell, target)
    finish(shell)
    assert shell.documents.document is before and shell.selection.block == "W1"
    assert shell.window.notices.text() == f"Saved {target}"
    steps = read_lesson(shipped_lessons()[2]).steps
    assert len(re.findall(rb"/Subtype\s*/Image", target.read_bytes())) == len(steps)


def test_no_step_is_split_between_pages_and_the_answers_have_the_last(qapp):
    lesson, paper = read_lesson(shipped_lessons()[2]), QImage(640, 1000, QImage.Format.Format_RGB32)
    document = paginated(handout_html(lesson, [Figure(b"x", 0.6, "")] * len(lesson.steps)), paper)

    def page_of(text):
        return document.documentLayout().blockBoundingRect(document.find(text).block()).top() // 1000

    for number, step in enumerate(lesson.steps, start=1):
        assert page_of(f"{number}. {step.title}") == page_of(step.task) < document.pageCount() - 1
        assert page_of(step.answer) == document.pageCount() - 1


@pytest.mark.slow
def test_a_teachers_own_lesson_as_html(shell, tmp_path):
    (source := tmp_path / "own.lesson").write_text(OWN, encoding="utf-8")
    shell.open(source)
    settle(shell)
    menu_action(shell, "Lessons", "Handout", "This lesson as HTML").trigger()
    choose_file(shell, target := tmp_path / "own.html")
    finish(shell)
    html = target.read_text(encoding="utf-8")
    assert "&lt;b&gt;Text" in html and "<i>" not in html and "no lightly damped mode" in html
    (png,) = re.findall(r"base64,([^\"]+)", html)
    image = QImage.fromData(b64decode(png))
    assert (
        len({image.pixel(x, y) for x in range(0, image.width(), 9) for y in range(0, image.height(), 9)}) > 20
    )


@pytest.mark.slow
def test_a_handout_that_is_cancelled_or_cannot_be_saved_leaves_no_file(shell, tmp_path):
    HandoutMaker(shell, shipped_lessons()[0], tmp_path / "a.pdf")
    wait_until(lambda: "step 2" in shell.window.notices.text())
    click(next(one for one in shell.window.notices.findChildren(QPushButton) if one.text() == "Cancel"))
    settle(shell)
    assert shell.find(HandoutMaker) is None and not (tmp_path / "a.pdf").exists()
    (source := tmp_path / "own.lesson").write_text(OWN, encoding="utf-8")
    HandoutMaker(shell, source, tmp_path / "missing" / "a.pdf")
    finish(shell)
    assert shell.window.notices.text().startswith("No handout was made.")
