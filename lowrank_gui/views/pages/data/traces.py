"""The channels' traces in lanes, under the estimation and validation ranges."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent

from lowrank_gui.core.arrays import Array
from lowrank_gui.model.dataset import EVERYTHING, DataSet, Range
from lowrank_gui.model.runs import Run, runs_of
from lowrank_gui.presenters.overview import Overview
from lowrank_gui.presenters.time_axis import TimeAxis
from lowrank_gui.views.plots.marks import Area, Guide, Line, Mark, Points, Text
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.names import fitted_names

_RANGES = (("Estimation", "accent"), ("Validation", "good"))
_SET_ASIDE = {"validate": ("held out", "good", 0.15), "unused": ("unticked", "axis", 0.2)}
_GRIP = 6
"""Pixels on either side of a range's edge that take hold of it."""
_FEWEST_SAMPLES = 2


@dataclass(frozen=True)
class _RangeDrag:
    """``edge`` is 0 or 1, or ``None`` for the whole of range number ``which``."""

    which: int
    edge: int | None
    origin: float
    before: Range


def _span_text(low: float, high: float, unit: str) -> str:
    if np.isnan(low):
        return "no values"
    ends = [f"{value:,.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.4g}" for value in (low, high)]
    text = f"constant {ends[0]}" if low == high else " to ".join(ends)
    return f"{text.replace('-', '−')} {unit[:12]}".strip()


class Traces(Plot):
    """Only the lanes and the samples in sight are drawn. The y axis is in pixels, downwards from 0."""

    ranges_dragged = Signal(tuple, object)
    lanes_changed = Signal()
    scrolled = Signal(int)
    read_out = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Traces")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.legend_shown = False
        self.overview: Overview | None = None
        self.channels: tuple[int, ...] = ()
        self.first_lane = 0
        self.ranges: list[Range] = [EVERYTHING]
        self.runs: list[Run] = []
        self._inputs: tuple[int, ...] = ()
        self._axis = TimeAxis("Sample")
        self._drag: _RangeDrag | None = None
        self._empty_text = ""
        self._held = False
        self.plotItem.hideAxis("left")
        self.y_axis.fixed_ticks = []
        self.box.setMouseEnabled(x=True, y=False)
        self.box.sigXRangeChanged.connect(self._redraw)
        self.box.sigResized.connect(self._resized)
        self.hovered.connect(self._read_out)
        self.left.connect(self._clear_read_out)
        theme().changed.connect(self._resized)

    def show_data(self, overview: Overview | None, dataset: DataSet | None, empty_text: str) -> None:
        if overview is None or dataset is None or len(dataset.roles) != overview.recording.channels:
            overview = dataset = None
        with self._one_redraw():
            self._take(overview, dataset, empty_text)

    @contextmanager
    def _one_redraw(self) -> Iterator[None]:
        """Every change of a range or a limit asks for a redraw, and only the last one counts."""
        held, self._held = self._held, True
        try:
            yield
        finally:
            self._held = held
        self._redraw()

    def _take(self, overview: Overview | None, dataset: DataSet | None, empty_text: str) -> None:
        before = (self._axis.step, self._samples, self.overview and self.overview.dataset.key)
        self.overview, self._empty_text = overview, empty_text
        self.channels, self._inputs = (dataset.used, dataset.inputs) if dataset else ((), ())
        self.runs = runs_of(dataset, overview.recording) if dataset and overview else []
        self._axis = TimeAxis.of(overview.recording) if overview else TimeAxis("Sample")
        self.set_labels(x=self._axis.label)
        if before != (self._axis.step, self._samples, overview and overview.dataset.key):
            self._drag = None
            self._show_all()
        if dataset and not self._drag:
            self.ranges = [dataset.estimation, *([dataset.validation] if dataset.validation else [])]
        self._resized()

    @property
    def lanes(self) -> int:
        """How many channels are in sight."""
        return min(len(self.channels), max(1, int((self.box.height() - self._bar) / (2.3 * self._bar))))

    @property
    def shown(self) -> list[int]:
        return list(self.channels[self.first_lane : self.first_lane + self.lanes])

    def scroll_to(self, lane: int) -> None:
        self.first_lane = max(0, min(lane, len(self.channels) - self.lanes))
        self._redraw()

    def point_of(self, which: int, fraction: float) -> QPointF:
        """The pixel on the bar of range ``which`` at a fraction of the recording."""
        return self.pixel_of(fraction * self._length, -self._bar * (which + 0.5))

    def plotted_series(self) -> list[tuple[str, Any, Any]]:
        if self.overview is None:
            return []
        x, values = self._thinned(self.overview)
        return [(self.overview.recording.names[k], x, y) for k, y in zip(self.shown, values.T, strict=True)]

    @property
    def _samples(self) -> int:
        return max(1, self.overview.recording.samples) if self.overview else 1

    @property
    def _length(self) -> float:
        return self._samples * self._axis.step

    @property
    def _bar(self) -> float:
        return theme().font().pixelSize() + 6.0

    def _show_all(self) -> None:
        margin = 0.015 * self._length
        least = min(self._length, 8 * self._axis.step)
        self.box.setLimits(xMin=-margin, xMax=self._length + margin, minXRange=least)
        self.set_view((-margin, self._length + margin), (-max(1.0, self.box.height()), 0))
        self.reset_view()

    def reset_view(self) -> None:
        super().reset_view()
        self._resized()

    def _resized(self) -> None:
        self.box.setYRange(-max(1.0, self.box.height()), 0, padding=0)
        self.scroll_to(self.first_lane)
        self.lanes_changed.emit()

    def _thinned(self, overview: Overview) -> tuple[Array, Array]:
        start, stop = (x / self._axis.step for x in self.box.viewRange()[0])
        samples, values = overview.envelope.trace(self.shown, start, stop, int(self.box.width()))
        return samples * self._axis.step, values

    def _lane_geometry(self) -> tuple[float, float]:
        """The top of the first lane, and the height of each."""
        top = self._bar * len(self.ranges)
        return -top, max(1.0, self.box.height() - top) / max(1, self.lanes)

    def _redraw(self) -> None:
        if self._held:
            return
        if self.overview is None or not self.channels:
            self.set_ticks([])
            self.draw([], self._empty_text)
            return
        left, right = self.box.viewRange()[0]
        self.set_ticks(self._axis.ticks(left, right, int(self.box.width() / (4 * self._bar))))
        x, values = self._thinned(self.overview)
        top, height = self._lane_geometry()
        marks: list[Mark] = []
        for lane, (channel, y) in enumerate(zip(self.shown, values.T, strict=True)):
            marks += self._lane_marks(self.overview, channel, x, y, top - lane * height, height)
        self.draw(sorted([*marks, *self._range_marks()], key=lambda mark: isinstance(mark, Text)))

    def _lane_marks(
        self, overview: Overview, channel: int, x: Array, y: Array, top: float, height: float
    ) -> list[Mark]:
        left, right = self.box.viewRange()[0]
        low, high = overview.envelope.extent(channel)
        bottom, room = top - height + 4, max(2.0, height - self._bar - 5)
        share = (y / 2 - low / 2) / (high / 2 - low / 2) if high > low else y * 0 + 0.5
        name, unit = overview.recording.names[channel], overview.recording.units[channel]
        name = fitted_names(overview.recording.names, int(0.5 * self.box.width()), theme().font(0.9, True))[
            channel
        ]
        span = _span_text(low, high, "" if unit in name else unit)
        is_input = channel in self._inputs
        marks: list[Mark] = [
            Guide(y=top, colour="border", style="solid"),
            Line(x, bottom + room * share, colour=1 if is_input else 0, width=1),
            Text(left, top, name + " (input)" * is_input, anchor=(0, 0), offset=(12, 1), bold=True),
        ]
        if self.box.width() > 0.45 * self._bar * (len(name) + len(span) + 8 * is_input):
            marks.append(Text(right, top, span, anchor=(1, 0), offset=(-12, 1), colour="muted"))
        # A gap narrower than a pixel would not show in the trace.
        starts = overview.gaps[channel][:, 0]
        edges = np.linspace(left, right, max(2, int(self.box.width() / 8))) / self._axis.step
        found = np.searchsorted(starts, edges.astype(int))
        if len(seen := starts[found[:-1][np.diff(found) > 0]]):
            marks.append(Points(seen * self._axis.step, np.full(len(seen), bottom), colour="bad", size=4))
        return marks

    def _range_marks(self) -> list[Mark]:
        (left, right), floor = self.box.viewRange()[0], -self.box.height()

        def box(start: float, stop: float, top: float, bottom: float, colour: str, opacity: float) -> Area:
            x = np.clip([start, stop, stop, start], left, right)
            return Area(x, np.array([top, top, bottom, bottom]), colour=colour, opacity=opacity)

        marks: list[Mark] = []
        for which, (part, (name, colour)) in enumerate(zip(self.ranges, _RANGES, strict=False)):
            start, stop, top = part[0] * self._length, part[1] * self._length, -which * self._bar
            marks.append(box(start, stop, top, top - self._bar, colour, 0.25))
            marks += [
                Guide(x=x, colour=colour, style="solid", width=2) for x in (start, stop) if left <= x <= right
            ]
            if start < right and stop > left:
                middle = (max(start, left) + min(stop, right)) / 2
                marks.append(Text(middle, top - self._bar / 2, name, anchor=(0.5, 0.5)))
        edges = [0.0, *sorted(edge for part in self.ranges for edge in part), 1.0]
        for start, stop in pairwise(edges):
            if start < stop and not any(a <= start and stop <= b for a, b in self.ranges):
                marks.insert(0, box(start * self._length, stop * self._length, 0, floor, "axis", 0.2))
        top, pixels = self._lane_geometry()[0], self.box.width() * self._length / (right - left)
        seen = [
            run
            for run in self.runs
            if run.part[1] * self._length > left and run.part[0] * self._length < right
        ]
        for role, group in groupby(seen, lambda run: run.role):
            parts = [run.part for run in group]
            start, stop = parts[0][0] * self._length, parts[-1][1] * self._length
            if role != "fit":
                word, colour, opacity = _SET_ASIDE[role]
                marks.insert(0, box(start, stop, top, floor, colour, opacity))
                if (min(stop, right) - max(start, left)) / self._length * pixels > 3 * self._bar:
                    middle = (max(start, left) + min(stop, right)) / 2
                    marks.append(Text(middle, top - self._bar, word, anchor=(0.5, 0), colour="muted"))
        if len(seen) < self.box.width() / 6:
            marks += [Guide(x=run.part[0] * self._length, colour="axis") for run in seen[1:]]
        return marks

    def _read_out(self, x: float, y: float) -> None:
        top, height = self._lane_geometry()
        lane, sample = int((top - y) // height), round(x / self._axis.step)
        if self.overview and 0 <= lane < self.lanes and 0 <= sample < self.overview.recording.samples:
            value = self.overview.recording.values[sample, self.shown[lane]]
            self.read_out.emit(f"#{sample:,}\n{'missing' if np.isnan(value) else format(value, '.6g')}")
        else:
            self._clear_read_out()

    def _clear_read_out(self) -> None:
        self.read_out.emit("")

    def _grip_at(self, position: QPointF) -> _RangeDrag | None:
        """An edge anywhere along its line, or a whole range by its bar. Where edges meet, the bar decides."""
        if self.overview is None or not self.channels or self._samples < _FEWEST_SAMPLES:
            return None
        x, y = self.value_at(position)
        at, bar = x / self._length, int(-y // self._bar)
        for which in sorted(range(len(self.ranges)), key=lambda which: which != bar):
            part = self.ranges[which]
            distances = [abs(self.point_of(which, edge).x() - position.x()) for edge in part]
            if min(distances) <= _GRIP:
                return _RangeDrag(which, int(distances[1] < distances[0]), at, part)
            if which == bar and part[0] < at < part[1]:
                return _RangeDrag(which, None, at, part)
        return None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (grip := self._grip_at(event.position())):
            self._drag = grip
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            self._move(self._drag, self.value_at(event.position())[0] / self._length)
            return
        if event.buttons() == Qt.MouseButton.NoButton:
            grip, shapes = self._grip_at(event.position()), Qt.CursorShape
            shape = shapes.OpenHandCursor if grip and grip.edge is None else shapes.SizeHorCursor
            self.viewport().setCursor(shape if grip else shapes.ArrowCursor)
        super().mouseMoveEvent(event)

    def _move(self, drag: _RangeDrag, at: float) -> None:
        samples = self._samples
        start, stop = (round(edge * samples) for edge in drag.before)
        if drag.edge is None:
            shift = int(np.clip(round((at - drag.origin) * samples), -start, samples - stop))
            start, stop = start + shift, stop + shift
        elif drag.edge == 0:
            start = max(0, min(round(at * samples), stop - _FEWEST_SAMPLES))
        else:
            stop = min(samples, max(round(at * samples), start + _FEWEST_SAMPLES))
        if start < stop:
            self.ranges[drag.which] = (start / samples, stop / samples)
            self._redraw()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag is None:
            super().mouseReleaseEvent(event)
            return
        self._drag = None
        self.ranges_dragged.emit(self.ranges[0], self.ranges[1] if len(self.ranges) > 1 else None)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.reset_view()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            turn = event.angleDelta().y() or event.angleDelta().x()
            self.scrolled.emit(self.first_lane - int(np.sign(turn)))
        else:
            super().wheelEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        left, right = self.box.viewRange()[0]
        match event.key():
            case Qt.Key.Key_Left | Qt.Key.Key_Right:
                self.box.translateBy(x=(right - left) * (0.1 if event.key() == Qt.Key.Key_Right else -0.1))
            case Qt.Key.Key_Plus | Qt.Key.Key_Equal | Qt.Key.Key_Minus:
                self.box.scaleBy(x=2 if event.key() == Qt.Key.Key_Minus else 0.5)
            case Qt.Key.Key_Up | Qt.Key.Key_Down:
                self.scrolled.emit(self.first_lane + (1 if event.key() == Qt.Key.Key_Down else -1))
            case Qt.Key.Key_Home:
                self.reset_view()
            case _:
                event.ignore()
