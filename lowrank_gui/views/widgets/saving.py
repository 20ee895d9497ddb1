"""Saving one small file from any widget."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.views.widgets.notices import post_notice
from lowrank_gui.views.widgets.save_dialog import ask_save_path, file_name

_KINDS = {".png": "PNG image", ".svg": "SVG drawing", ".pdf": "PDF document", ".csv": "CSV table"}


def save_as(source: QWidget, name: str, suffix: str, write: Callable[[Path], object]) -> None:
    """Ask for a path, call ``write`` with it, and say at the foot of the window how that went."""

    def attempt(path: Path) -> None:
        try:
            write(path)
        except LowRankError as error:
            post_notice(source, str(error), "error")
        else:
            post_notice(source, f"Saved {path}", "ok")

    kind = _KINDS[suffix]
    ask_save_path(source.window(), f"Save as {kind}", Path(file_name(name, suffix)), kind, attempt)
