"""Asking where to save, without blocking the event loop."""

import re
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFileDialog, QWidget


def file_name(title: str, suffix: str) -> str:
    """A name that every system accepts, made from a data set's or a project's."""
    stem = re.sub(r"\.[A-Za-z]\w{0,7}$", "", title)
    return (re.sub(r'[\x00-\x1f<>:"/\\|?*]+', " ", stem).strip(" .")[:80] or "untitled") + suffix


def ask_save_path(
    parent: QWidget, title: str, suggested: Path, description: str, then: Callable[[Path], object]
) -> None:
    """Call ``then`` with the chosen path, which always has the suffix of ``suggested``."""
    suffix = suggested.suffix

    def chosen(name: str) -> None:
        typed = Path(name)
        path = typed if typed.suffix.lower() == suffix else typed.with_name(typed.name + suffix)
        if path != typed and path.exists():
            # The dialog has not asked about replacing this file, so it must be shown again.
            ask_save_path(parent, title, path, description, then)
        else:
            then(path)

    dialog = QFileDialog(parent, title, str(suggested.parent), f"{description} (*{suffix})")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)
    dialog.selectFile(suggested.name)
    dialog.fileSelected.connect(lambda name: QTimer.singleShot(0, parent, lambda: chosen(name)))
    dialog.open()
