"""The evidence for the rank as tables: BIC by rank and order, and what each rank explains."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QVBoxLayout, QWidget

from lowrank_gui.files.export.tables import Table
from lowrank_gui.views.pages.orders.heat_map import OrderMap
from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.table import DataTable, Index
from lowrank_gui.views.widgets.text import PlainLabel

if TYPE_CHECKING:
    from collections.abc import Sequence

    from lowrank_gui.core.results.evidence import RankEvidence, RankTable

_LAST_COLUMN = 99
_CUMULATIVE = (
    "The first {} eigenvalues of the spectrum together. They reach across time, so they hold more than as "
    "many principal components, and they hold noise too."
)


class RankMap(OrderMap):
    def exported(self) -> Table:
        whole = super().exported()
        return Table(whole.header[:-1], [row[:-1] for row in whole.rows])


class _Tab(QWidget):
    """A caption over the content."""

    def __init__(self) -> None:
        super().__init__()
        self.caption = PlainLabel(muted=True)
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 6, 0, 0)
        self.column.addWidget(self.caption)


class RanksTab(_Tab):
    def __init__(self) -> None:
        super().__init__()
        self.map = RankMap()
        self.map.setAccessibleName("BIC by rank and order")
        self.sizes = DataTable("rank evidence", stretch=1)
        self.column.addWidget(self.map, 3)
        self.column.addWidget(self.sizes, 2)

    def show_table(self, table: RankTable | None, in_use: tuple[int, ...], stale: bool, note: str) -> None:
        """``in_use`` is the rank and the order of the model. ``note`` is on the table, or stands for it."""
        self.map.setVisible(table is not None)
        if table is None:
            self.caption.setText(note)
            return
        self.caption.setText(f"BIC above its least value. ★ is the model in use; click for another. {note}")
        cells = table.by_order(in_use)
        self.map.show_table(cells, "bic", in_use, stale)
        self.map.setMaximumHeight(max(9, 3 * len(cells.orders[0]) + 3) * self.fontMetrics().height())

    def show_sizes(self, evidence: RankEvidence, table: RankTable | None) -> None:
        sizes = evidence.singular_values / (evidence.singular_values[0] or 1.0)
        numbers = range(1, len(sizes) + 1)
        columns: dict[str, Sequence[object]] = {
            "m": numbers,
            "Prediction error": sizes.tolist(),
            "Spectrum, cumulative (%)": (100 * np.cumsum(evidence.shares)).tolist(),
        }
        if table is not None:
            shares = (table.share(rank) for rank in numbers)
            columns["Average channel explained (%)"] = [share and 100 * share for share in shares]
        self.sizes.set_table(
            tuple(columns),
            zip(*columns.values(), strict=False),
            ("", ".3g", ".3f", ".2f"),
            [_CUMULATIVE.format(k) for k in numbers],
        )


class _Shaded(QStyledItemDelegate):
    """Fills a cell as far as its percentage."""

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        box = option.rect.adjusted(2, 2, -2, -2)
        box.setWidth(round(box.width() * min(max(float(index.data().replace("−", "-")), 0.0), 100.0) / 100.0))
        painter.fillRect(box, theme().colour("accent", 0.3))
        super().paint(painter, option, index)

    def displayText(self, value: object, locale: object) -> str:
        return f"   {value} "


class ChannelsTab(_Tab):
    def __init__(self) -> None:
        super().__init__()
        self.shares = DataTable("explained by each rank", stretch=_LAST_COLUMN)
        self._shaded = _Shaded(self.shares)
        self.column.addWidget(self.shares, 1)

    def show_table(self, table: RankTable | None, names: Sequence[str], rank: int, instead: str) -> None:
        if table is None or max(table.columns) >= len(names):
            self.caption.setText(instead)
            self.shares.set_table((), ())
            return
        self.caption.setText(
            "The percentage of each channel's variance that the sources explain. Click a heading to sort."
        )
        header = ("Channel", *(f"{'★ ' * (one == rank)}Rank {one}" for one in table.ranks))
        for column in range(1, len(header)):
            self.shares.setItemDelegateForColumn(column, self._shaded)
        rows = zip(table.columns, (100 * table.explained.T).tolist(), strict=True)
        decimals = ".2f" if np.median(table.explained) > 0.99 else ".1f"
        formats = ("", *[decimals] * len(table.ranks))
        self.shares.set_table(header, [(names[column], *shares) for column, shares in rows], formats)
        for column in range(1, len(header)):
            self.shares.horizontalHeader().setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)


class IdentitiesTab(_Tab):
    def __init__(self) -> None:
        super().__init__()
        self.caption.setText("These channels follow from others. The shared sources are judged without them.")
        self.equations = DataTable("identities", stretch=0)
        self.column.addWidget(self.equations, 1)

    def show_identities(self, evidence: RankEvidence, names: Sequence[str]) -> None:
        known = [one for one in evidence.identities if one.channel < len(names)]
        rows = [(one.equation(names), "round-off" if one.exact else "rounding", one.error) for one in known]
        self.equations.set_table(("Identity", "Holds to", "Error (rms)"), rows, ("", "", ".2g"))
