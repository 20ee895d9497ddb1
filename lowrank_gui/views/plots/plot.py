"""The plot that every view uses: themed, with units on its axes, and exportable."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QFrame, QGraphicsItem, QSizePolicy, QWidget

from lowrank_gui.views.plots.axis import Axis
from lowrank_gui.views.plots.export import plots_in
from lowrank_gui.views.plots.header import Header
from lowrank_gui.views.plots.marks import Mark
from lowrank_gui.views.plots.menu import figure_of, show_plot_menu
from lowrank_gui.views.plots.painting import Canvas, paint_mark
from lowrank_gui.views.plots.scales import Scale, to_view
from lowrank_gui.views.theme import theme

Range = tuple[float, float]


class _Bounds(pg.GraphicsObject):
    """Tells pyqtgraph's automatic range how far the marks reach. It paints nothing."""

    def __init__(self) -> None:
        super().__init__()
        self.marks: tuple[Mark, ...] = ()
        self.log = (False, False)

    def dataBounds(self, axis: int, *_: Any, **__: Any) -> Range | None:
        parts = [to_view(mark.extent()[axis], self.log[axis]).ravel() for mark in self.marks if mark.bounds]
        values = np.concatenate([np.zeros(0), *parts])
        values = values[np.isfinite(values)]
        return (float(values.min()), float(values.max())) if len(values) else None

    def boundingRect(self) -> QRectF:
        return QRectF()

    def paint(self, *_: Any) -> None:
        pass


class _Layer(pg.GraphicsObject):
    """Paints the grid and all marks in one pass, under any pyqtgraph items."""

    def __init__(self, box: pg.ViewBox, axes: tuple[Axis, Axis]) -> None:
        super().__init__()
        self.marks: tuple[Mark, ...] = ()
        self.message = ""
        self.status = ""
        self.grid = True
        self.quick = True
        self._axes = axes
        self.setParentItem(box)
        self.setFlag(QGraphicsItem.GraphicsItemFlag.ItemStacksBehindParent)
        box.sigResized.connect(self._resized)

    def _resized(self) -> None:
        self.prepareGeometryChange()

    def boundingRect(self) -> QRectF:
        box = self.parentItem()
        return QRectF(box.rect()) if box else QRectF()

    def scales(self) -> tuple[Scale, Scale]:
        box, frame = self.parentItem(), self.boundingRect()
        (left, right), (bottom, top) = box.viewRange()
        if box.yInverted():
            bottom, top = top, bottom
        return (
            Scale(left, right, frame.left(), frame.right(), self._axes[0].logMode),
            Scale(bottom, top, frame.bottom(), frame.top(), self._axes[1].logMode),
        )

    def paint(self, painter: QPainter, *_: Any) -> None:
        canvas = Canvas(painter, self.boundingRect(), *self.scales(), quick=self.quick)
        painter.save()
        painter.setClipRect(canvas.frame, Qt.ClipOperation.IntersectClip)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        self._paint_grid(canvas)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for mark in self.marks:
            paint_mark(mark, canvas)
        if self.message:
            painter.setFont(theme().font())
            painter.setPen(theme().colour("muted"))
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(canvas.frame.adjusted(12, 0, -12, 0), flags, self.message)
        if self.status and self.quick:
            painter.setFont(theme().font(0.85))
            painter.setPen(theme().colour("muted"))
            painter.drawText(canvas.frame.adjusted(5, 0, 0, -2), Qt.AlignmentFlag.AlignBottom, self.status)
        painter.restore()

    def _paint_grid(self, canvas: Canvas) -> None:
        painter, frame = canvas.painter, canvas.frame
        if self.grid and not self.message:
            across = [canvas.x.position(at) for at, _ in self._axes[0].ticks()]
            down = [canvas.y.position(at) for at, _ in self._axes[1].ticks()]
            painter.setPen(theme().colour("grid"))
            painter.drawLines([QLineF(x, frame.top(), x, frame.bottom()) for x in across])
            painter.drawLines([QLineF(frame.left(), y, frame.right(), y) for y in down])
        painter.setPen(theme().colour("border"))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(frame.adjusted(0.5, 0.5, -1, -1))


class Plot(pg.PlotWidget):
    """Draws marks. pyqtgraph items can be added too, for things that the user drags.

    Titles, labels and names are plain text. ``hovered`` and ``clicked`` give data values.
    """

    hovered = Signal(float, float)
    left = Signal()
    clicked = Signal(float, float)

    def __init__(
        self, title: str = "", x_label: str = "", y_label: str = "", parent: QWidget | None = None
    ) -> None:
        axes = Axis("bottom"), Axis("left")
        super().__init__(parent, axisItems={"bottom": axes[0], "left": axes[1]}, enableMenu=False)
        self.x_axis, self.y_axis = axes
        self.box: pg.ViewBox = self.plotItem.vb
        self.header = Header()
        self.legend_shown = True
        self.x_name = ""
        self._layer = _Layer(self.box, axes)
        self._bounds = _Bounds()
        self._home: tuple[Range | None, Range | None] = (None, None)
        self._zoomed = False
        self._pressed_at = QPointF()
        self._assemble()
        self.set_title(title)
        self.set_labels(x_label, y_label)
        self._restyle()
        theme().changed.connect(self._restyle)

    def _assemble(self) -> None:
        item = self.plotItem
        item.layout.removeItem(item.titleLabel)
        item.layout.addItem(self.header, 0, 0, 1, 2)
        item.layout.setRowMaximumHeight(0, 1000)
        item.layout.setContentsMargins(4, 4, 10, 4)
        item.hideButtons()
        self.box.addItem(self._bounds)
        self.box.sigRangeChangedManually.connect(self.hold_view)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(120, 70)
        self.setAcceptDrops(False)

    def _keep_margins(self, kept: bool) -> None:
        for item in (self.x_axis, self.y_axis, self.header):
            item.kept.enabled = kept

    def sizeHint(self) -> QSize:
        return QSize(360, 220)

    def close(self) -> bool:
        """pyqtgraph's own ``close`` takes the plot apart, and leaves it listening to the theme."""
        return QWidget.close(self)

    @property
    def marks(self) -> tuple[Mark, ...]:
        return self._layer.marks

    @property
    def message(self) -> str:
        return self._layer.message

    def draw(self, marks: Iterable[Mark], message: str = "") -> None:
        """Replace what is drawn, later marks on top. A ``message`` says why there is nothing to see."""
        self._layer.marks = self._bounds.marks = tuple(marks)
        self._layer.message = message
        named = {mark.name: mark for mark in self.marks if mark.name and mark.legend and self.legend_shown}
        self.header.set_entries(list(named.values()))
        self._bounds.informViewBoundsChanged()
        self._layer.update()

    def set_title(self, title: str) -> None:
        if title != self.header.title:
            self.header.title = title
            self.header.arrange()
        self.setAccessibleName(title)

    def set_labels(self, x: str | None = None, y: str | None = None) -> None:
        """Name the axes with their units, as in ``"Frequency (Hz)"``."""
        for axis, text in ((self.x_axis, x), (self.y_axis, y)):
            if text is not None and text != axis.text:
                axis.setLabel(text)

    def set_log(self, x: bool = False, y: bool = False) -> None:
        if (x, y) != self._bounds.log:
            self._bounds.log = (x, y)
            self.plotItem.setLogMode(x, y)
            self.reset_view()

    def set_ticks(self, x: Sequence[tuple[float, str]] | None) -> None:
        """Name positions along a linear x axis, such as categories. None gives numbers again."""
        self.x_axis.fixed_ticks = None if x is None else list(x)
        self.x_axis.update()

    def set_status(self, text: str) -> None:
        """Show a temporary remark in the corner. It is not exported."""
        if text != self._layer.status:
            self._layer.status = text
            self._layer.update()

    def set_grid(self, shown: bool) -> None:
        self._layer.grid = shown
        self._layer.update()

    def set_view(self, x: Range | None = None, y: Range | None = None) -> None:
        """The range to show, in data values, unless the user has zoomed. None fits the marks."""
        if (x, y) != self._home:
            self._home = (x, y)
            if not self._zoomed:
                self.reset_view()

    def reset_view(self) -> None:
        """Undo the user's zoom."""
        self._zoomed = False
        ranges = [
            None if limits is None else to_view(np.array(limits), log).tolist()
            for limits, log in zip(self._home, self._bounds.log, strict=True)
        ]
        x, y = (limits if limits and np.isfinite(limits).all() else None for limits in ranges)
        if x or y:
            self.box.setRange(xRange=x, yRange=y, padding=0)
        self.box.enableAutoRange(x=x is None, y=y is None)

    def set_stale(self, stale: bool) -> None:
        """Dim a plot that no longer matches the settings."""
        self.box.setOpacity(0.3 if stale else 1.0)

    @property
    def stale(self) -> bool:
        return bool(self.box.opacity() < 1)

    def pixel_of(self, x: float, y: float) -> QPointF:
        """Where a data point is in the widget."""
        across, down = self._layer.scales()
        return QPointF(self.box.mapToScene(QPointF(float(across(x)), float(down(y)))))

    def value_at(self, pixel: QPointF) -> tuple[float, float]:
        """The data point under a position in the widget."""
        point = self.box.mapSceneToView(QPointF(pixel))
        log_x, log_y = self._bounds.log
        x, y = point.x(), point.y()
        return 10 ** min(x, 300) if log_x else x, 10 ** min(y, 300) if log_y else y

    def plotted_series(self) -> list[tuple[str, Any, Any]]:
        """Each series' name, x and y, for export. Override it where the plot thins the data."""
        named = [series for mark in self.marks if mark.name for series in mark.columns()]
        unnamed = [series for mark in self.marks for series in mark.columns()]
        items = [item for item in self.plotItem.listDataItems() if isinstance(item, pg.PlotDataItem)]
        own = [(item.name() or "", item.xData, item.yData) for item in items if item.xData is not None]
        return (named or unnamed) + own

    def paint_figure(self, painter: QPainter, target: QRectF) -> None:
        """Paint the plot with true strokes and no background, for export."""
        self._layer.quick = False
        self._keep_margins(False)
        try:
            self.scene().prepareForPaint()
            self.plotItem.layout.activate()  # a new range may have widened the axis
            self.scene().render(painter, target, QRectF(self.viewport().rect()))
        finally:
            self._layer.quick = True
            self._keep_margins(True)

    def hold_view(self) -> None:
        """Keep the range in view as if the user had zoomed to it."""
        self._zoomed = True

    def _restyle(self) -> None:
        self.setBackground(theme().colour("surface"))
        self.x_axis.fit()
        self.y_axis.fit()
        self.header.arrange()

    def _inside(self, event: QMouseEvent) -> bool:
        return bool(self.box.sceneBoundingRect().contains(event.position()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position()
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        still = (event.position() - self._pressed_at).manhattanLength() < 5
        if still and event.button() == Qt.MouseButton.LeftButton and self._inside(event):
            self.clicked.emit(*self.value_at(event.position()))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        super().mouseDoubleClickEvent(event)
        for plot in plots_in(figure_of(self)):
            plot.reset_view()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if self._inside(event):
            self.hovered.emit(*self.value_at(event.position()))
        else:
            self.left.emit()

    def leaveEvent(self, event: Any) -> None:
        super().leaveEvent(event)
        self.left.emit()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        show_plot_menu(self, event.globalPos())
