"""The context menu of a plot, and the dialogs that it opens."""

import re
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu, QMessageBox, QWidget

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.files.export.tables import table_text, write_table
from lowrank_gui.views.plots.export import image_of, plots_in, plotted_table, save_image

_KINDS = {".png": "PNG image", ".svg": "SVG drawing", ".pdf": "PDF document", ".csv": "CSV table"}


def figure_of(widget: QWidget) -> QWidget:
    """What is exported with a plot: its parent if that sets ``is_figure``, as a Bode pair does."""
    parent = widget.parentWidget()
    return parent if parent and getattr(parent, "is_figure", False) else widget


def show_plot_menu(widget: QWidget, position: QPoint) -> None:
    """Open the menu at a global position. A self-painted widget calls this from its contextMenuEvent."""
    menu = QMenu(widget)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    if widget.actions():
        menu.addActions(widget.actions())
        menu.addSeparator()
    add_export_actions(menu, figure_of(widget))
    if plots := plots_in(figure_of(widget)):
        menu.addSeparator()
        reset = menu.addAction("&Reset view")
        for plot in plots:
            reset.triggered.connect(plot.reset_view)
    menu.popup(position)


def add_export_actions(menu: QMenu, figure: QWidget) -> None:
    """Add the ways to save and copy a figure."""
    clipboard = QApplication.clipboard()
    for label, suffix in (("&PNG", ".png"), ("&SVG", ".svg"), ("P&DF", ".pdf")):
        menu.addAction(f"Save as {label}…", lambda suffix=suffix: _save(figure, suffix))
    menu.addAction("Copy &image", lambda: clipboard.setImage(image_of(figure, 2)))
    if any(plot.plotted_series() for plot in plots_in(figure)):
        menu.addSeparator()
        menu.addAction("Save data as CS&V…", lambda: _save(figure, ".csv"))
        menu.addAction("&Copy data", lambda: clipboard.setText(table_text(plotted_table(figure), "\t")))


def _save(figure: QWidget, suffix: str) -> None:
    if path := _ask_for_path(figure, suffix):
        if suffix == ".csv":
            _attempt(figure, lambda: write_table(path, plotted_table(figure)))
        else:
            _attempt(figure, lambda: save_image(figure, path))


def _ask_for_path(figure: QWidget, suffix: str) -> Path | None:
    stem = re.sub(r"\W+", "-", figure.accessibleName()).strip("-")[:60] or "plot"
    kind = _KINDS[suffix]
    name, _ = QFileDialog.getSaveFileName(figure, f"Save as {kind}", stem + suffix, f"{kind} (*{suffix})")
    if not name:
        return None
    if name.lower().endswith(suffix):
        return Path(name)
    # The dialog asked about overwriting the name as typed, not the name with its suffix.
    path = Path(name + suffix)
    if path.exists():
        buttons = QMessageBox.StandardButton.Yes | QMessageBox.StandardButton.No
        if _tell(figure, f"{path.name} exists. Replace it?", buttons) != QMessageBox.StandardButton.Yes:
            return None
    return path


def _attempt(figure: QWidget, write: Callable[[], None]) -> None:
    try:
        write()
    except LowRankError as error:
        _tell(figure, str(error), QMessageBox.StandardButton.Ok)


def _tell(figure: QWidget, text: str, buttons: QMessageBox.StandardButton) -> int:
    box = QMessageBox(QMessageBox.Icon.Warning, "Save plot", text, buttons, figure.window())
    box.setTextFormat(Qt.TextFormat.PlainText)
    answer = box.exec()
    box.deleteLater()
    return answer
