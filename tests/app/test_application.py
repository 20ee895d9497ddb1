"""macOS's file-open event and its shortcuts, simulated."""

import subprocess
import sys

from lowrank_gui.views.widgets import text

OPEN = """
from pathlib import Path
from PySide6.QtGui import QFileOpenEvent
from lowrank_gui.app.application import Application

application, opened = Application("test"), []
for name in ("early.lowrank", "named.csv"):
    application.sendEvent(application, QFileOpenEvent(name))
application.open_files_with(opened.append, Path("named.csv"))
application.sendEvent(application, QFileOpenEvent("late.tdms"))
print(*opened)
"""


def test_files_open_by_event_even_before_the_window_is_ready():
    done = subprocess.run([sys.executable, "-c", OPEN], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["early.lowrank", "late.tdms"]


def test_shortcuts_in_sentences_are_written_natively(qapp, monkeypatch):
    sentence = "Keep it (Ctrl+K), stop (Ctrl+.), or press Alt+Left or Ctrl+Shift+S. Ctrl+click adds one."
    assert sys.platform == "darwin" or text.native_keys(sentence) == sentence
    mac = {"Ctrl+K": "⌘K", "Ctrl+.": "⌘.", "Alt+Left": "⌥←", "Ctrl+Shift+S": "⇧⌘S"}
    monkeypatch.setattr(text, "_native", mac.__getitem__)
    assert text.native_keys(sentence) == "Keep it (⌘K), stop (⌘.), or press ⌥← or ⇧⌘S. Ctrl+click adds one."
