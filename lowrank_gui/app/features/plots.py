"""The theme, the live plots with their options, the Model step, and the export of any plot."""

from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QActionGroup, QGuiApplication
from PySide6.QtWidgets import QWidget

from lowrank_gui.app.shell import Shell
from lowrank_gui.controllers.live_plots import LivePlotController
from lowrank_gui.presenters.curves import UNITS, FrequencyUnit
from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.text import plain_caption

_OPTIONS = "View/Plots"
_SLOWEST_IN_HERTZ = 60.0
"""Seconds between samples. Slower data, such as daily or monthly, default to rad/sample."""


def install(shell: Shell) -> None:
    ThemeSwitch(shell)
    PlotOptions(shell)
    PlotExport(shell)
    LeadingBlock(shell)
    LivePlotController(shell.fitting, shell.selection, shell.jobs, shell)
    shell.add_dock("bode", "Response", partial(_bode_dock, shell))
    shell.add_dock("roots", "Poles and zeros", partial(_root_dock, shell))
    tip = "Each block's formula or matrices, its poles and zeros, and the sensor noise"
    shell.add_page("model", "Model", partial(_model_page, shell), "plots", tip=tip)


def _bode_dock(shell: Shell) -> QWidget:
    from lowrank_gui.views.docks.bode_dock import BodeDock

    options = shell.window.menus.menu(_OPTIONS)
    return BodeDock(shell.find(LivePlotController), shell.fitting, shell.selection, options)


def _root_dock(shell: Shell) -> QWidget:
    from lowrank_gui.views.docks.root_dock import RootDock

    return RootDock(shell.find(LivePlotController), shell.fitting, shell.selection)


def _model_page(shell: Shell) -> QWidget:
    from lowrank_gui.controllers.sheets import SheetController
    from lowrank_gui.views.pages.model.page import ModelPage

    controller = SheetController(shell.fitting, shell.jobs, shell.selection)
    return ModelPage(controller, shell.fitting, shell.selection)


class ThemeSwitch(QObject):
    """The desktop's colour scheme is used until the user chooses."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._preferences = shell.preferences
        self._action = shell.add_action(
            "View", "&Dark theme", self._choose, shortcut="Ctrl+Shift+D", group=40, checkable=True
        )
        desktop = "dark" if QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else "light"
        theme().set_dark(self._preferences.value("view/theme", desktop) == "dark")
        theme().changed.connect(self._show)
        self._show()

    def _choose(self, dark: bool) -> None:
        self._preferences.setValue("view/theme", "dark" if dark else "light")
        theme().set_dark(dark)

    def _show(self) -> None:
        self._action.setChecked(theme().dark)


class PlotOptions(QObject):
    """The View > Plots menu. Until the user picks a unit, it is Hz for data sampled quickly enough.

    Likewise the s-plane shows for data with a sample time.
    """

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self._unit_chosen = self._plane_chosen = False
        selection = shell.selection
        shell.add_menu("View", "&Plots", 30)
        group = QActionGroup(self)
        self._units = {
            unit: group.addAction(
                shell.add_action(_OPTIONS, unit, partial(self._choose_unit, unit), group=0, checkable=True)
            )
            for unit in UNITS
        }
        self._switches = {
            name: shell.add_action(_OPTIONS, text, setter, group=place, checkable=True)
            for name, text, setter, place in (
                ("log_frequency", "&Logarithmic frequency", selection.set_log_frequency, 10),
                ("s_plane", "&s-plane beside the z-plane", self._choose_s_plane, 11),
                ("bands_shown", "95 % &confidence bands and regions", selection.set_bands_shown, 20),
                ("measured_shown", "&Nonparametric estimate", selection.set_measured_shown, 21),
                ("truth_shown", "&True system", selection.set_truth_shown, 22),
            )
        }
        for signal in (selection.axis_changed, selection.layers_changed, selection.truth_changed):
            signal.connect(self._show)
        selection.view_changed.connect(self._show)
        shell.documents.changed.connect(self._choose_default_unit)
        self._show()

    def _choose_unit(self, unit: FrequencyUnit, checked: bool) -> None:
        self._unit_chosen = True
        self._shell.selection.set_unit(unit)

    def _choose_s_plane(self, shown: bool) -> None:
        self._plane_chosen = True
        self._shell.selection.set_s_plane(shown)

    def _choose_default_unit(self) -> None:
        dataset = self._shell.documents.document.dataset
        if dataset is not None and not self._plane_chosen:
            self._shell.selection.set_s_plane(dataset.raw.dt_known and dataset.raw.dt != 1.0)
        if dataset is not None and not self._unit_chosen:
            quick = dataset.raw.dt_known and dataset.raw.dt <= _SLOWEST_IN_HERTZ
            self._shell.selection.set_unit("Hz" if quick else "rad/sample")

    def _show(self) -> None:
        self._units[self._shell.selection.unit].setChecked(True)
        for name, action in self._switches.items():
            action.setChecked(getattr(self._shell.selection, name))


class LeadingBlock(QObject):
    """Selects F_u when inputs are marked, and W1 when new data blame it or lack the selected block.

    A block that was asked for while the first fit ran, as by a lesson, stays.
    """

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._documents, self._fitting, self._selection = shell.documents, shell.fitting, shell.selection
        self._subject: tuple[str, bool] | None = None
        self._waiting = False
        shell.documents.changed.connect(self._notice_data)
        shell.fitting.result_changed.connect(self._follow)

    def _notice_data(self) -> None:
        dataset = self._documents.document.dataset
        subject = (dataset.key, bool(dataset.inputs)) if dataset else None
        if subject != self._subject:
            self._subject, self._waiting, self._selection.block_chosen = subject, True, False

    def _follow(self) -> None:
        self._notice_data()
        fit = self._fitting.fit
        if fit is None or not self._waiting or (fit.dataset.key, bool(fit.dataset.inputs)) != self._subject:
            return
        from lowrank_gui.presenters.block_names import why_missing  # late, to keep start-up quick

        self._waiting = False
        missing = why_missing(fit.result, self._selection.block)
        blamed = fit.verdicts["W1"].phase == "non-minimum" and not fit.panel
        if fit.dataset.inputs and (missing or not self._selection.block_chosen):
            self._selection.set_block("F_u")
        elif missing or (blamed and not self._selection.block_chosen):
            self._selection.set_block("W1")


class PlotExport(QObject):
    """File > Export plot lists the figures that are in sight."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._window = shell.window
        self._menu = shell.add_menu("File", "Export p&lot", 45)
        self._menu.aboutToShow.connect(self._list_figures)

    def _list_figures(self) -> None:
        from lowrank_gui.views.plots.menu import add_export_actions, figures_in

        for action in self._menu.actions():
            submenu: Any = action.menu()
            self._menu.removeAction(action)
            (submenu or action).deleteLater()
        for name, figure in figures_in(self._window):
            add_export_actions(self._menu.addMenu(plain_caption(name)), figure)
        if self._menu.isEmpty():
            self._menu.addAction("No plot is in sight").setEnabled(False)
