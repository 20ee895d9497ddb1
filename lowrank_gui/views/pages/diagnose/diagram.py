"""The model as a block diagram, each block a button that carries its marks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QFont, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QAbstractButton, QSizePolicy, QWidget

from lowrank_gui.core.wording.symbols import written
from lowrank_gui.views.plots.menu import show_plot_menu
from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.marks import Level, level_colour, paint_mark
from lowrank_gui.views.widgets.text import plain_tip

if TYPE_CHECKING:
    from lowrank_gui.core.analysis.diagnosis.status import BlockStatus

# The drawing is laid out on a fixed grid and scaled as a whole, so it grows with the window.
WIDTH, HEIGHT = 720, 160
BOX_WIDTH, BOX_HEIGHT = 156, 72
UPPER, LOWER = 39, 121
PLACES = {
    "W1": (40, UPPER),
    "W2": (40, LOWER),
    "K": (282, UPPER),
    "H": (514, UPPER),
    "F_plus": (514, LOWER),
    "F_u": (282, LOWER),
}
"""The middle of each block's left edge."""
FULL_RANK_PLACES = PLACES | {"W1": (250, UPPER), "F_u": (250, LOWER)}

_WORST_FIRST: tuple[Level, ...] = ("error", "warning", "ok", "info")
_UNEXAMINED: tuple[str, Level] = ("not examined yet", "info")
_SYMBOLS = {"W1": "W₁", "W2": "W₂", "F_plus": "z⁻¹F₊", "F_u": "Fᵤ"}
_STABILITY: dict[str, tuple[str, Level]] = {
    "stable": ("stable", "ok"),
    "unstable": ("unstable", "error"),
    "marginal": ("marginally stable", "warning"),
    "undecided": ("stability undecided", "warning"),
}
_PHASE: dict[str, tuple[str, Level]] = {
    "minimum": ("minimum phase", "ok"),
    "non-minimum": ("not minimum phase", "error"),
    "undecided": ("phase undecided", "warning"),
    "delay": ("only a delay", "info"),
}


def marks(status: BlockStatus) -> list[tuple[str, Level]]:
    """The two lines under a block's name."""
    stability = _STABILITY[status.stability]
    if not status.causal:
        stability = ("unstable, not causal" if status.stability == "unstable" else "not causal", "error")
    if status.name == "W1" or not status.causal:
        return [stability, _PHASE[status.phase]]  # A delay in y1 costs H its causality.
    return [stability, _PHASE[status.kind]]


def _sized(font: QFont, pixels: int, bold: bool = False, italic: bool = False) -> QFont:
    font = QFont(font)
    font.setPixelSize(pixels)
    font.setBold(bold)
    font.setItalic(italic)
    return font


class BlockButton(QAbstractButton):
    """Checked while its block is plotted. ``lit`` while it holds the root that matches the selected zero."""

    def __init__(self, name: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setText(_SYMBOLS.get(name, name))
        self.setCheckable(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.marks = [_UNEXAMINED]
        self.lit = ""
        self.stale = False
        self._remark = ""

    def show_status(self, status: BlockStatus | None) -> None:
        self.update()
        if status is None:
            self.marks, self._remark = [_UNEXAMINED], ""
            self.setAccessibleName(self.text())
            self.setToolTip("Click to plot it.")
            return
        self.marks = marks(status)
        self._remark = "" if status.shape == (1, 1) else "{} × {}".format(*status.shape)
        if status.name == "F_u":
            self._remark = f"{self._remark}, adds to y".removeprefix(", ")
        summary = f"{written(status.name)}: {', '.join(text for text, _ in self.marks)}. {status.reason}"
        self.setAccessibleName(summary)
        self.setToolTip(plain_tip(f"{summary}\nClick to plot it."))

    def nextCheckState(self) -> None:
        """The diagram checks the button, once the selection has changed."""

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(self.width() / BOX_WIDTH, self.height() / BOX_HEIGHT)
            painter.setOpacity(0.4 if self.stale else 1.0)
            self._paint_box(painter)
            self._paint_text(painter)

    def _paint_box(self, painter: QPainter) -> None:
        box = QRectF(1.5, 1.5, BOX_WIDTH - 3, BOX_HEIGHT - 3)
        levels = {level for _, level in self.marks}
        worst = next(level for level in _WORST_FIRST if level in levels)
        outline = QPen(level_colour(worst), 3 if self.lit else 2.2 if self.underMouse() else 1.2)
        if self.isChecked() or self.hasFocus():
            outline = QPen(theme().colour("accent"), 3)
            outline.setStyle(Qt.PenStyle.DotLine if self.hasFocus() else Qt.PenStyle.SolidLine)
        painter.setPen(outline)
        painter.setBrush(level_colour(worst, soft=True))
        painter.drawRoundedRect(box, 7, 7)

    def _paint_text(self, painter: QPainter) -> None:
        title = QRectF(10, 4, BOX_WIDTH - 20, 26)
        middle = Qt.AlignmentFlag.AlignVCenter
        painter.setPen(theme().colour("text" if self.lit else "muted"))
        painter.setFont(_sized(self.font(), 12, bold=bool(self.lit)))
        painter.drawText(title, middle | Qt.AlignmentFlag.AlignRight, self.lit or self._remark)
        painter.setPen(theme().colour("text"))
        painter.setFont(_sized(self.font(), 20, bold=True))
        painter.drawText(title, middle, self.text())
        for line, (text, level) in enumerate(self.marks):
            top = 30 + 18 * line
            paint_mark(painter, QRectF(9, top + 2.5, 13, 13), level)
            pixels = 14
            painter.setFont(_sized(self.font(), pixels))
            while pixels > 9 and painter.fontMetrics().horizontalAdvance(text) > BOX_WIDTH - 31:
                pixels -= 1
                painter.setFont(_sized(self.font(), pixels))
            painter.drawText(QRectF(26, top, BOX_WIDTH - 27, 18), middle, text)


class BlockDiagram(QWidget):
    """e → W1, W2 on the left; the same process as the loop of K, H and F₊ on the right."""

    chosen = Signal(str)
    is_figure = True

    def __init__(self) -> None:
        super().__init__()
        self.buttons = {name: BlockButton(name, self) for name in PLACES}
        self._present: set[str] = set()
        self._places = PLACES
        self._height = HEIGHT
        self.setAccessibleName("Block diagram")
        for name, button in self.buttons.items():
            button.setObjectName(name)
            button.clicked.connect(self._choose)
            button.hide()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Maximum)

    def show_statuses(self, statuses: dict[str, BlockStatus], has_input: bool) -> None:
        """A block that the model has, but ``statuses`` lacks, is drawn with no marks yet."""
        self._present = set(statuses) | ({"K", "F_plus"} if "H" in statuses else set())
        self._present |= {"F_u"} if has_input else set()
        self.buttons["W1"].setText("W₁" if "W2" in statuses else "W")
        for name, button in self.buttons.items():
            button.setVisible(name in self._present)
            button.show_status(statuses.get(name))
        self._places = PLACES if "W2" in statuses else FULL_RANK_PLACES
        self._place_buttons()
        self.update()

    def show_selection(self, block: str, h_note: str = "") -> None:
        """Outline the plotted block, and light H with a note on its matching root."""
        self.buttons["H"].lit = h_note
        for name, button in self.buttons.items():
            button.setChecked(name == block)
            button.update()

    def _choose(self) -> None:
        self.chosen.emit(self.sender().objectName())

    def set_stale(self, stale: bool) -> None:
        """Dim marks that no longer match the settings."""
        for button in self.buttons.values():
            button.stale = stale
            button.update()

    def set_preferred_height(self, height: int) -> None:
        self._height = height
        self.updateGeometry()

    def sizeHint(self) -> QSize:
        return QSize(WIDTH, self._height)

    def minimumSizeHint(self) -> QSize:
        return QSize(WIDTH * 2 // 3, HEIGHT * 3 // 4)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        show_plot_menu(self, event.globalPos())

    def _frame(self) -> tuple[QPointF, float]:
        scale = min(self.width() / WIDTH, self.height() / HEIGHT)
        return QPointF(self.width() - scale * WIDTH, self.height() - scale * HEIGHT) / 2, scale

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_buttons()

    def _place_buttons(self) -> None:
        origin, scale = self._frame()
        for name, (x, y) in self._places.items():
            corner = origin + QPointF(x, y - BOX_HEIGHT / 2) * scale
            place = QRectF(corner.x(), corner.y(), BOX_WIDTH * scale, BOX_HEIGHT * scale)
            self.buttons[name].setGeometry(place.toRect())

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._present:
            return
        origin, scale = self._frame()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(origin)
            painter.scale(scale, scale)
            painter.setFont(_sized(self.font(), 17, italic=True))
            wires = _Wires(painter, theme().colour("text"), self._places)
            if "W2" in self._present:
                wires.factor()
                wires.loop()
            elif "F_u" in self._present:
                wires.sum_of_two()
            else:
                wires.through("W1", "e", "y")
            if "F_u" in self._present:
                wires.through("F_u", "u", "")


class _Wires:
    """The lines and signal names between the blocks."""

    def __init__(self, painter: QPainter, colour: QColor, places: dict[str, tuple[int, int]]) -> None:
        self._places = places
        self._painter = painter
        painter.setPen(QPen(colour, 1.6))
        painter.setBrush(colour)

    def _arrow(self, *corners: tuple[float, float]) -> None:
        points = [QPointF(*corner) for corner in corners]
        last = QLineF(points[-2], points[-1]).unitVector()
        along, across = QPointF(last.dx(), last.dy()), QPointF(-last.dy(), last.dx())
        base = points[-1] - along * 7
        self._painter.drawPolyline([*points[:-1], base])
        self._painter.drawPolygon([points[-1] - along, base + across * 3, base - across * 3])

    def _signal(self, name: str, x: float, y: float) -> None:
        self._painter.drawText(QRectF(x - 20, y - 26, 40, 22), Qt.AlignmentFlag.AlignCenter, name)

    def through(self, block: str, source: str, target: str) -> None:
        x, y = self._places[block]
        if source:
            self._signal(source, x - 22, y)
            self._arrow((x - 28, y), (x, y))
        if target:
            self._signal(target, x + BOX_WIDTH + 16, y)
            self._arrow((x + BOX_WIDTH, y), (x + BOX_WIDTH + 30, y))

    def factor(self) -> None:
        left, middle = PLACES["W1"][0], (UPPER + LOWER) / 2
        self._signal("e", 9, middle)
        for block, target in (("W1", "y₁"), ("W2", "y₂")):
            y = PLACES[block][1]
            self._arrow((2, middle), (20, middle), (20, y), (left, y))
            self.through(block, "", target)
        self._painter.drawEllipse(QPointF(20, middle), 2, 2)
        self._painter.drawText(QRectF(220, middle - 12, 40, 24), Qt.AlignmentFlag.AlignCenter, "or")

    def loop(self) -> None:
        painter, junction, radius = self._painter, 468, 9
        left = PLACES["H"][0]
        right = left + BOX_WIDTH
        self.through("K", "e", "")
        self._arrow((PLACES["K"][0] + BOX_WIDTH, UPPER), (junction - radius, UPPER))
        self._arrow((junction + radius, UPPER), (left, UPPER))
        self._signal("y₁", left - 20, UPPER)
        self._arrow((right, UPPER), (WIDTH - 2, UPPER))
        self._signal("y₂", WIDTH - 22, UPPER)
        self._arrow((right + 22, UPPER), (right + 22, LOWER), (right, LOWER))
        painter.drawEllipse(QPointF(right + 22, UPPER), 2, 2)
        self._arrow((left, LOWER), (junction, LOWER), (junction, UPPER + radius))
        self._adder(junction, radius)

    def sum_of_two(self) -> None:
        """y = W e + F_u u."""
        right, radius = self._places["W1"][0] + BOX_WIDTH, 9
        junction = right + 40
        self.through("W1", "e", "")
        self._arrow((right, UPPER), (junction - radius, UPPER))
        self._arrow((right, LOWER), (junction, LOWER), (junction, UPPER + radius))
        self._arrow((junction + radius, UPPER), (junction + 46, UPPER))
        self._signal("y", junction + 30, UPPER)
        self._adder(junction, radius)

    def _adder(self, junction: float, radius: float) -> None:
        painter = self._painter
        painter.save()
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(QPointF(junction, UPPER), radius, radius)
        painter.drawLine(QLineF(junction - 5, UPPER, junction + 5, UPPER))
        painter.drawLine(QLineF(junction, UPPER - 5, junction, UPPER + 5))
        painter.restore()
