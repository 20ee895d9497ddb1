"""The Orders step: the estimator, its order tables, and the model of sensor noise."""

from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QGridLayout, QTabBar

from lowrank_gui.controllers.settings import DEAD_TIMES, ORDER_SETTINGS, SettingsController
from lowrank_gui.core.estimators.table import ESTIMATORS
from lowrank_gui.core.results.orders import OrderTable
from lowrank_gui.core.wording.symbols import written
from lowrank_gui.model.fit import Fit
from lowrank_gui.presenters.time_base import dead_time_rows
from lowrank_gui.views.pages.orders.dead_times import DeadTimeBar
from lowrank_gui.views.pages.orders.heat_map import Orders
from lowrank_gui.views.pages.orders.panel import HIGHEST_ORDER, OrderPanel
from lowrank_gui.views.pages.step import NumberBox, StepPage
from lowrank_gui.views.widgets.page import heading, row
from lowrank_gui.views.widgets.table import DataTable
from lowrank_gui.views.widgets.text import PlainLabel

_TIP = Qt.ItemDataRole.ToolTipRole
_METHODS = {method.capitalize(): method for method in ESTIMATORS}
_CRITERIA = {"BIC": "bic", "AIC": "aic"}
_REFINEMENTS = {"Automatic": None, "Always model it": True, "Ignore it": False}


class OrdersPage(StepPage):
    def __init__(self, controller: SettingsController) -> None:
        explanation = "Cells show the criterion above its least value. ★ is in use; click or use the arrows."
        super().__init__(controller, "orders", "Orders", explanation)
        self.panels: dict[str, OrderPanel] = {}
        self._layout_key: object = None
        self.header.addWidget(self.automatic)
        self.method = _choice(
            _METHODS, "Joint fits W at once. The paper's two-step fits H, then G1 from y1 alone."
        )
        self.criterion = _choice(_CRITERIA, "AIC favours higher orders than BIC.")
        self.refine = _choice(_REFINEMENTS, "Fit a noise level to each channel, and refine by likelihood.")
        self.refine.setItemData(0, "With the joint estimator, unless the relation is exact", _TIP)
        self.highest = NumberBox("Highest order", "The highest order that the tables try")
        self.highest.setSpecialValueText("auto")
        self.noise_state = PlainLabel(muted=True)
        self.noise = DataTable("sensor noise")
        self._waiting = PlainLabel(muted=True)
        self._waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.tabs = QTabBar(expanding=False)
        self.tabs.currentChanged.connect(self.refresh)
        self.dead_times = DeadTimeBar()
        self.dead_times.chosen.connect(controller.choose_dead_times)
        self.dead_times.released.connect(controller.release_dead_times)
        self._grid = QGridLayout()
        self._grid.setSpacing(14)
        self.body.addLayout(
            row("Estimator", self.method, None, "Criterion", self.criterion, None, "Try up to", self.highest)
        )
        self.body.addWidget(self.dead_times)
        self.body.addWidget(self.tabs)
        self.body.addWidget(self._waiting, 1)
        self.body.addLayout(self._grid, 1)
        self.body.addWidget(self.messages)  # below the tables, so that a warning does not move them
        self.refine.setAccessibleName("Sensor noise")
        noise_row = row(heading("Sensor noise"), self.refine)
        noise_row.addWidget(self.noise_state, 1)
        self.body.addLayout(noise_row)
        self.body.addWidget(self.noise)
        self.method.activated.connect(self._choose_method)
        self.criterion.activated.connect(self._choose_criterion)
        self.refine.activated.connect(self._choose_refinement)
        self.highest.valueChanged.connect(controller.choose_highest_order)

    def make_automatic(self) -> None:
        self.controller.release_orders()

    def refresh(self) -> None:
        settings, fit = self.settings, self.controller.fit
        self.method.setCurrentIndex(list(_METHODS.values()).index(settings.method))
        self.criterion.setCurrentIndex(list(_CRITERIA.values()).index(settings.criterion))
        self.refine.setCurrentIndex(list(_REFINEMENTS.values()).index(settings.refine))
        self.highest.display(settings.max_order or 0, 0, HIGHEST_ORDER)
        self.messages.set_messages(self.remarks())
        tables = fit.result.order_tables if fit else {}
        in_use = [table.setting for table in tables.values()] if self.fitting.current else ORDER_SETTINGS
        tables = self._tables_in_sight(tables)
        self.show_overridden(
            any(getattr(settings, name) is not None for name in (*in_use, "max_order", *DEAD_TIMES))
        )
        self._show_dead_times(fit)
        self._arrange(tables)
        self._waiting.setVisible(not tables)
        self._waiting.setText(self.waiting_text())
        for block, table in tables.items():
            fixed = getattr(settings, table.setting) is not None
            self.panels[block].show_table(
                table, settings.criterion, self._in_use(table), fixed, self._outdated()
            )
        self._show_noise(fit)

    def _show_dead_times(self, fit: Fit | None) -> None:
        dataset, settings = self.documents.document.dataset, self.settings
        rows = dead_time_rows(dataset, settings, fit.result if fit else None) if dataset else ()
        fixed = any(getattr(settings, name) is not None for name in DEAD_TIMES)
        longest = fit.signals.y.samples if fit else dataset.raw.samples if dataset else 0
        self.dead_times.show_rows(rows, longest, fit.result.dt if fit else 1.0, fixed)

    def _in_use(self, table: OrderTable) -> Orders:
        """The orders asked for, until a result says which it took: the sample may cap them."""
        asked = getattr(self.settings, table.setting)
        if asked is None or not self.fitting.stale:
            return table.chosen
        orders = (asked,) if isinstance(asked, int) else asked
        return orders if len(orders) == len(table.axes) else ()

    def _outdated(self) -> bool:
        """A choice of orders moves the frame in a table. Any other change gives other tables."""
        fit = self.controller.fit
        same: dict[str, Any] = {**dict.fromkeys(ORDER_SETTINGS), "criterion": "bic", "refine": None}
        if fit is None or fit.dataset is not self.documents.document.dataset:
            return True
        return replace(fit.settings, **same) != replace(self.settings, **same)

    def _tables_in_sight(self, tables: dict[str, OrderTable]) -> dict[str, OrderTable]:
        """With measured inputs there are too many to show at once, so they are put on tabs."""
        groups: dict[str, dict[str, OrderTable]] = {}
        for block, table in tables.items():
            title = block.removesuffix(" states") if table.setting == "input_orders" else "Noise model W"
            groups.setdefault(written(title), {})[block] = table
        titles = sorted(groups, key=lambda title: title.startswith("Fᵤ"))
        if titles != [self.tabs.tabText(k) for k in range(self.tabs.count())]:
            self.tabs.blockSignals(True)
            while self.tabs.count():
                self.tabs.removeTab(0)
            for title in titles:
                self.tabs.addTab(title)
            self.tabs.blockSignals(False)
        self.tabs.setVisible(len(titles) > 1)
        return groups[titles[self.tabs.currentIndex()]] if titles else {}

    def _arrange(self, tables: dict[str, OrderTable]) -> None:
        key = [(block, table.axes) for block, table in tables.items()]
        if key == self._layout_key:
            return
        self._layout_key = key
        for panel in self.panels.values():
            self._grid.removeWidget(panel)
            panel.hide()
            panel.deleteLater()
        self.panels = {}
        for line in range(self._grid.rowCount()):
            self._grid.setRowStretch(line, 0)
        squares = [block for block, table in tables.items() if len(table.axes) == 2]
        strips = [block for block in tables if block not in squares]
        for block, table in tables.items():
            panel = self.panels[block] = OrderPanel(block, table.axes, with_curve=list(tables) == strips[:1])
            panel.changed.connect(self._choose_orders)
            if block in strips:
                self._grid.addWidget(panel, strips.index(block), 0, 1, 2)
            else:
                line, column = divmod(squares.index(block), 2)
                alone = block == squares[-1] and column == 0
                self._grid.addWidget(panel, len(strips) + line, column, 1, 2 if alone else 1)
                self._grid.setRowStretch(len(strips) + line, 1)
            panel.show()

    def _show_noise(self, fit: Fit | None) -> None:
        self.noise_state.setText(self._noise_text(fit))
        self.noise.setVisible(_has_levels(fit))
        if fit is None or not _has_levels(fit):
            return
        result, units = fit.result, fit.signals.y.units
        errors = np.full(len(result.names), np.nan) if result.noise_error is None else result.noise_error
        ratios = np.where(np.isfinite(fit.signal_to_noise), fit.signal_to_noise, np.nan)
        rows = [
            (result.names[k], result.noise[k], errors[k], units[k] if units else "", ratios[k])
            for k in sorted(result.y1 + result.y2)
        ]
        header = ("Channel", "Noise level (rms)", "± standard error", "Unit", "Signal to noise (dB)")
        self.noise.set_table(header, rows, ("", ".3g", ".2g", "", ".1f"))
        self.noise.setColumnHidden(3, not any(units))
        self.noise.fit_height(4)
        self.noise.setEnabled(not self.fitting.stale)

    def _noise_text(self, fit: Fit | None) -> str:
        if fit is None:
            return ""
        if fit.result.refined:
            return "Fitted, with the model, by likelihood."
        if not fit.final:
            return "Refining…" if self.fitting.state in ("fitting", "refining") else "Not refined."
        if not fit.result.y2:
            return "At full rank it cannot be told from the signal."
        if fit.result.exact:
            return "There is none: the relation is exact."
        return "The levels are rough, and the model is not refined." if _has_levels(fit) else "Not modelled."

    def _choose_orders(self, block: str, orders: Orders | None) -> None:
        table = self.panels[block].map.table
        assert table is not None
        self.controller.choose_orders(block, table.setting, orders)

    def _choose_method(self) -> None:
        self.controller.choose_method(_METHODS[self.method.currentText()])

    def _choose_criterion(self) -> None:
        self.controller.choose_criterion(_CRITERIA[self.criterion.currentText()])

    def _choose_refinement(self) -> None:
        self.controller.choose_refinement(_REFINEMENTS[self.refine.currentText()])


def _has_levels(fit: Fit | None) -> bool:
    if fit is None or fit.result.exact or fit.settings.refine is False:
        return False
    return bool(fit.result.noise.any())


def _choice(options: dict[str, Any], tip: str) -> QComboBox:
    box = QComboBox()
    box.addItems(list(options))
    box.setToolTip(tip)
    return box
