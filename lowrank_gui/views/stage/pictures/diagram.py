"""The model as three blocks, or as a feedback loop. The drawing is sized by the type, so it always reads."""

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from lowrank_gui.controllers.stage import StageController
from lowrank_gui.views.pages.diagnose.diagram import marks
from lowrank_gui.views.stage.pictures.base import Picture
from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.marks import Level, level_colour, paint_mark

Marks = dict[str, list[tuple[str, Level]]]
Place = tuple[float, float]
"""In shares of the width and of the height."""

_SYMBOLS = {"W1": "W₁", "W2": "W₂", "F_plus": "F", "F_u": "Fᵤ"}
_WORST_FIRST: tuple[Level, ...] = ("error", "warning", "ok", "info")


class DiagramPicture(Picture):
    """With the verdict held back, the blocks carry no marks."""

    def __init__(self, controller: StageController) -> None:
        super().__init__(controller)
        self.diagram = self.hold(Diagram())
        self.follow(controller.diagnosis.changed)

    def draw(self) -> str | None:
        diagnosis = self.controller.diagnosis
        diagnosis.keep_block()
        diagnosis.update()
        if (report := diagnosis.report) is None or diagnosis.stale:
            return diagnosis.problem
        loop, statuses = self.setup.shown_picture == "loop", report.diagnosis.blocks
        if loop and not report.model.y2:
            return "At full rank there is no loop: no channel is left for y2."
        found = {
            name: marks(one) if self.setup.verdict and not loop else [] for name, one in statuses.items()
        }
        self.diagram.show_blocks(
            found | ({} if not report.model.input_names else {"F_u": found.get("F_u", [])}), loop
        )
        return None


class Diagram(QWidget):
    is_figure = True

    def __init__(self) -> None:
        super().__init__()
        self.marks: Marks = {}
        self._loop = False
        self.setAccessibleName("Block diagram")

    def show_blocks(self, found: Marks, loop: bool) -> None:
        self.marks, self._loop = found, loop
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            drawing = _Drawing(painter, QRectF(self.rect()), self.marks)
            if self._loop:
                drawing.loop()
            else:
                drawing.blocks()


class _Drawing:
    def __init__(self, painter: QPainter, room: QRectF, found: Marks) -> None:
        self._painter, self._room, self._marks = painter, room, found
        self._metrics = QFontMetricsF(theme().font(0.9))
        self._line = self._metrics.height()

    def blocks(self) -> None:
        driven, low_rank = "F_u" in self._marks, "W2" in self._marks
        upper, lower = (0.13, 0.6) if driven else (0.2, 0.8)
        if low_rank:
            middle = (upper + lower) / 2
            relation = self._block("H", (0.77, middle))
            self._signal("e", self._at(0.02, middle))
            self._wire(self._at(0.0, middle), self._at(0.06, middle), arrow=False)
            for name, signal, level in (("W1", "y₁", upper), ("W2", "y₂", lower)):
                box = self._block(name, (0.34, level))
                self._wire(self._at(0.06, middle), self._at(0.06, level), _left(box))
                self._wire(_right(box), self._at(0.99, level))
                self._signal(signal, self._at(0.94, level))
            self._wire(self._at(0.77, upper), QPointF(relation.center().x(), relation.top()))
            self._wire(QPointF(relation.center().x(), relation.bottom()), self._at(0.77, lower))
        else:
            self._through("W1", "e", "y", 0.35 if driven else 0.5)
        if driven:
            self._through("F_u", "u", "adds to y", 0.87 if low_rank else 0.7)

    def loop(self) -> None:
        upper, lower, radius = 0.35, 0.7, 0.6 * self._line
        noise, relation = self._block("K", (0.2, upper)), self._block("H", (0.65, upper))
        forward, junction = self._block("F_plus", (0.65, lower)), self._at(0.4, upper)
        self._wire(self._at(0.02, upper), _left(noise))
        self._wire(_right(noise), junction - QPointF(radius, 0))
        self._wire(junction + QPointF(radius, 0), _left(relation))
        self._wire(_right(relation), self._at(0.98, upper))
        self._wire(self._at(0.85, upper), self._at(0.85, lower), _right(forward))
        self._wire(_left(forward), self._at(0.4, lower), junction + QPointF(0, radius))
        self._painter.setBrush(Qt.BrushStyle.NoBrush)
        self._painter.drawEllipse(junction, radius, radius)
        for arm in (QPointF(radius / 2, 0), QPointF(0, radius / 2)):
            self._painter.drawLine(junction - arm, junction + arm)
        for name, across in (("e", 0.06), ("y₁", 0.49), ("y₂", 0.92)):
            self._signal(name, self._at(across, upper))

    def _at(self, across: float, down: float) -> QPointF:
        return QPointF(across * self._room.width(), down * self._room.height())

    def _through(self, name: str, source: str, target: str, level: float) -> None:
        box = self._block(name, (0.34, level))
        self._wire(self._at(0.0, level), _left(box))
        self._wire(_right(box), self._at(0.99, level))
        self._signal(source, self._at(0.02, level))
        self._signal(target, self._at(0.8, level))

    def _block(self, name: str, middle: Place) -> QRectF:
        painter, line, lines = self._painter, self._line, self._marks.get(name, [])
        widest = max((self._metrics.horizontalAdvance(text) + 2 * line for text, _ in lines), default=0.0)
        box = QRectF(0, 0, max(widest, 4 * line), (2.1 + len(lines)) * line if lines else 3 * line)
        box.moveCenter(self._at(*middle))
        worst = min((level for _, level in lines), key=_WORST_FIRST.index, default=_WORST_FIRST[-1])
        outline = theme().pen("text", 1.5)
        outline.setColor(level_colour(worst))
        painter.setPen(outline)
        painter.setBrush(level_colour(worst, soft=True))
        painter.drawRoundedRect(box, line / 3, line / 3)
        painter.setPen(theme().colour("text"))
        painter.setFont(theme().font(1.4, bold=True))
        symbol = "W" if name == "W1" and "W2" not in self._marks else _SYMBOLS.get(name, name)
        title = box.adjusted(0, 0, 0, -(len(lines) + 0.3) * line) if lines else box
        painter.drawText(title, Qt.AlignmentFlag.AlignCenter, symbol)
        painter.setFont(theme().font(0.9))
        for row, (text, level) in enumerate(lines):
            top = title.bottom() + row * line
            paint_mark(
                painter, QRectF(box.left() + 0.4 * line, top + 0.1 * line, 0.8 * line, 0.8 * line), level
            )
            painter.drawText(QPointF(box.left() + 1.5 * line, top + self._metrics.ascent()), text)
        return box

    def _wire(self, *corners: QPointF, arrow: bool = True) -> None:
        painter, size = self._painter, 0.5 * self._line * arrow
        last = QLineF(corners[-2], corners[-1]).unitVector()
        along, across = QPointF(last.dx(), last.dy()), QPointF(-last.dy(), last.dx())
        base = corners[-1] - along * size
        painter.setPen(theme().pen("text", 1.5))
        painter.setBrush(theme().colour("text"))
        painter.drawPolyline([*corners[:-1], base])
        painter.drawPolygon([corners[-1] - along, base + across * size / 2.5, base - across * size / 2.5])

    def _signal(self, name: str, on_wire: QPointF) -> None:
        font = theme().font(1.3)
        font.setItalic(True)
        self._painter.setFont(font)
        self._painter.setPen(theme().colour("text"))
        offset = QPointF(QFontMetricsF(font).horizontalAdvance(name) / 2, 0.6 * self._line)
        self._painter.drawText(on_wire - offset, name)


def _left(box: QRectF) -> QPointF:
    return QPointF(box.left(), box.center().y())


def _right(box: QRectF) -> QPointF:
    return QPointF(box.right(), box.center().y())
