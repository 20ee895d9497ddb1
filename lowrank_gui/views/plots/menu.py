"""The context menu of a plot, and the dialogs that it opens."""

from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from lowrank_gui.views.plots.export import image_of, plots_in, plotted_table, save_image
from lowrank_gui.views.widgets.saving import save_as
from lowrank_gui.views.widgets.table import copy_table, save_table


def figure_of(widget: QWidget) -> QWidget:
    """What is exported with a plot: its parent if that sets ``is_figure``, as a Bode pair does."""
    parent = widget.parentWidget()
    return parent if parent and getattr(parent, "is_figure", False) else widget


def figures_in(window: QWidget) -> list[tuple[str, QWidget]]:
    """Everything in sight that can be exported, with a name for each."""
    figures: dict[QWidget, str] = {}
    for widget in window.findChildren(QWidget):
        if widget.isVisible() and (hasattr(widget, "paint_figure") or getattr(widget, "is_figure", False)):
            figure, plots = figure_of(widget), plots_in(widget)
            if not plots or not all(plot.message for plot in plots):
                fallback = (plots[0].header.title or plots[0].y_axis.text) if plots else ""
                figures.setdefault(figure, figure.accessibleName() or fallback or "Plot")
    return [(name, figure) for figure, name in figures.items()]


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
        menu.addAction(f"Save as {label}…", partial(_save, figure, suffix))
    menu.addAction("Copy &image", lambda: clipboard.setImage(image_of(figure, 2)))
    if any(plot.plotted_series() for plot in plots_in(figure)):
        menu.addSeparator()
        menu.addAction("Save data as CS&V…", lambda: _save(figure, ".csv"))
        menu.addAction("&Copy data", lambda: copy_table(plotted_table(figure)))


def _save(figure: QWidget, suffix: str) -> None:
    name = figure.accessibleName() or "plot"
    if suffix == ".csv":
        save_table(figure, plotted_table(figure), name)
    else:
        save_as(figure, name, suffix, partial(save_image, figure))
