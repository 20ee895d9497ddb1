from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtWidgets import QToolButton

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.findings import SavedFinding
from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.messages import Message, MessageList
from lowrank_gui.views.widgets.text import plain_tip
from tests.support.window import click, process_events


def test_messages_show_the_most_urgent_first_fold_the_rest_and_clear(qtbot):
    messages = MessageList(limit=2)
    qtbot.addWidget(messages)
    trend = SavedFinding("trend", "<b>a</b> drifts.", "data", "Remove the trend.")
    messages.set_messages([Message("note"), trend, trend, LowRankError("broken")])
    assert messages.texts() == ["broken", "<b>a</b> drifts. Remove the trend.", "note"]
    assert messages.rows[1].label.textFormat() == Qt.TextFormat.PlainText
    assert not messages.rows[2].isVisible()
    click(messages.findChild(QToolButton))
    assert messages.rows[2].isVisible()
    messages.set_messages([])
    assert messages.isHidden()


def test_an_unchanged_message_acts_with_its_newest_function(qtbot):
    messages, calls = MessageList(), []
    qtbot.addWidget(messages)
    for name in ("old", "new"):
        messages.set_messages([Message("text", "info", "Mend", lambda name=name: calls.append(name))])
    click(messages.rows[0].button)
    assert calls == ["new"]


def test_a_tooltip_reads_as_it_was_written(qtbot):
    text = "<img src=x> & <b>b</b>\nnext"
    assert QTextDocumentFragment.fromHtml(plain_tip(text)).toPlainText() == text


def test_the_text_stays_clear_of_its_mark_when_the_type_grows(shell):
    messages = MessageList()
    messages.setParent(shell.window)
    messages.set_messages([Message("note")])
    theme().set_scale(1.7)
    process_events()
    row = messages.rows[0]
    assert row.fontMetrics().height() > 22
    assert row.label.x() > 8 + row.fontMetrics().height()
