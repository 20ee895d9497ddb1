"""A pole-zero map whose roots can be dragged, added and deleted, by mouse or keyboard."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent

from lowrank_gui.controllers.bench import BenchController
from lowrank_gui.core.simulation.designs import edits
from lowrank_gui.core.simulation.designs.edits import Handle
from lowrank_gui.core.simulation.designs.entry import RootKind, expand
from lowrank_gui.presenters.bench_picture import BenchPicture, block_of
from lowrank_gui.presenters.block_names import BLOCK_NAMES
from lowrank_gui.presenters.curves import Colour, RootSet
from lowrank_gui.views.plots.marks import Area, Line, Mark, Points, Text
from lowrank_gui.views.plots.pole_zero import FAR, PoleZeroPlot
from lowrank_gui.views.theme import theme

Tool = Literal["move", "zero", "pole", "delete"]

_KINDS: tuple[RootKind, ...] = ("zero", "pole")
_REACH, _SNAP, _STILL = 16, 7, 3
"""In pixels: the distance to grab a root, the distance to snap, and the least move of a drag."""
_PASSING = ("outside", "on the circle", "cancelled")
_MOST_MAGNETS = 6
_LEAST_VIEW = 1.6
_TURN = np.linspace(0, 2 * np.pi, 65)
_DISC = Area(np.cos(_TURN), np.sin(_TURN), colour="good", opacity=0.08)
_STEPS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1, Qt.Key.Key_Up: 1j, Qt.Key.Key_Down: -1j}


class RootEditor(PoleZeroPlot):
    """Edits the bench's entry. ``handle`` is the root that the keyboard acts on."""

    holding = Signal(bool)
    """Whether there is a ``handle``."""

    def __init__(self, bench: BenchController) -> None:
        super().__init__()
        self.tool: Tool = "move"
        self.handle: Handle | None = None
        self._bench = bench
        self._press: QPointF | None = None
        self._magnets: list[complex] = []
        self._picture: BenchPicture | None = None
        self.setAccessibleName("Poles and zeros of the design")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(260, 200)
        bench.replaced.connect(self._let_go)

    def show_design(self, picture: BenchPicture | None) -> None:
        bench, self._picture = self._bench, picture
        entry = edits.entry_at(bench.design, bench.place)
        if self.handle not in self._handles():
            self.handle = None
        self.holding.emit(self.handle is not None)
        designed = RootSet("as designed", entry.roots("pole"), entry.roots("zero"), entry.delay, "truth")
        if not bench.dragging:
            self._magnets = self._other_zeros()
            zeros = (*designed.zeros, *self._magnets, *(picture.block_zeros if picture else ()))
            reach = max((abs(z) for z in zeros if abs(z) <= FAR), default=0.0)
            self.set_radius(max(_LEAST_VIEW, float(np.ceil(2 * (reach + 0.3)) / 2)))
        self.selected = None if self.handle is None else self._value(self.handle)
        self.draw_roots(
            [designed],
            [_DISC, *self._ghosts(), *self._grips(designed), *self._context(picture), *self._reading()],
        )

    def draw(self, marks: Iterable[Mark], message: str = "") -> None:
        """With a legend that stays the same: if it wrapped in mid-drag, the map would shift."""
        super().draw(
            [replace(mark, legend=False) if mark.name in _PASSING else mark for mark in marks], message
        )

    def handle_at(self, pixel: QPointF) -> Handle | None:
        """The root nearest to a position in the widget, if one is within reach. Zeros win a tie."""
        z = complex(*self.value_at(pixel))
        z = complex(z.real, abs(z.imag))
        distances = {handle: abs(self._shown_at(self._value(handle)) - z) for handle in self._handles()}
        nearest = min(distances, key=distances.__getitem__, default=None)
        return nearest if nearest and distances[nearest] <= self._span(_REACH) else None

    def delete_root(self, handle: Handle) -> None:
        self.handle = None
        self._bench.edit(f"Delete {handle.kind}", lambda d: edits.remove_root(d, handle, self._bench.linked))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or not self._inside(event):
            super().mousePressEvent(event)
            return
        self.setFocus()
        self.handle = self.handle_at(event.position())
        if self.handle and self.tool == "delete":
            self.delete_root(self.handle)
            return
        if self.handle is None and self.tool in _KINDS:
            self._add("zero" if self.tool == "zero" else "pole", self._target(event))
        elif self.handle:
            self._press = event.position()
        else:
            super().mousePressEvent(event)
        self.show_design(self._picture)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        # The second of two quick clicks must not add or delete a second root.
        if self.tool == "move":
            self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (
            self._press is not None
            and self.handle
            and (event.position() - self._press).manhattanLength() > _STILL
        ):
            self._press = None
            self._bench.start_drag(self.handle)
        if self._bench.dragging:
            self._bench.drag_to(self._target(event))
        elif self._press is None:
            super().mouseMoveEvent(event)
            self.viewport().setCursor(self._cursor_at(event))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._press = None
            self._bench.end_drag()
        super().mouseReleaseEvent(event)

    def event(self, event: QEvent) -> bool:
        # In presentation mode Esc is also the shortcut that leaves it. A drag comes first.
        if event.type() == QEvent.Type.ShortcutOverride and self._bench.dragging:
            event.accept()
            return True
        return bool(super().event(event))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, handle, handles = Qt.Key(event.key()), self.handle, self._handles()
        if key == Qt.Key.Key_Escape and self._bench.dragging:
            self._bench.cancel_drag()
        elif key == Qt.Key.Key_Space and handles:
            self.handle = handles[(handles.index(handle) + 1) % len(handles) if handle else 0]
            self.show_design(self._picture)
        elif key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace) and handle:
            self.delete_root(handle)
        elif key in _STEPS and handle:
            fine = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            moved = self._value(handle) + _STEPS[key] * (0.01 if fine else 0.05)
            z = complex(round(moved.real, 10), round(moved.imag, 10))
            linked = self._bench.linked
            self._bench.edit(f"Move {handle.kind}", lambda d: edits.move_root(d, handle, z, linked), "nudge")
        else:
            event.ignore()

    def _other_zeros(self) -> list[complex]:
        """A dragged zero snaps to the other channels' zeros, so that it can be shared exactly."""
        others = edits.neighbours(self._bench.design, self._bench.place, "zero")
        return expand(others).tolist() if len(others) <= _MOST_MAGNETS else []

    def _ghosts(self) -> list[Mark]:
        at = np.array(self._magnets)
        ghosts = Points(at.real, at.imag, name="other channels", colour="muted", symbol="circle", width=1)
        return [ghosts] if len(at) else []

    def _let_go(self) -> None:
        self.handle = None

    def _handles(self) -> list[Handle]:
        place = self._bench.place
        entry = edits.entry_at(self._bench.design, place)
        return [Handle(place, kind, k) for kind in _KINDS for k in range(len(entry.points(kind)))]

    def _value(self, handle: Handle) -> complex:
        return complex(*edits.point_of(self._bench.design, handle))

    def _span(self, pixels: float) -> float:
        return float(pixels * theme().scale * self.box.viewPixelSize()[0])

    def _target(self, event: QMouseEvent) -> complex:
        """Where the mouse points, kept in view. It snaps to the real axis, or with Shift the circle."""
        (left, right), (bottom, top) = self.box.viewRange()
        x, y = self.value_at(event.position())
        y = 0.0 if abs(y) <= self._span(_SNAP) else y
        z = complex(round(min(max(x, left), right), 3), round(min(max(y, bottom), top), 3))
        if self.handle and not self._value(self.handle).imag:
            z = complex(z.real)
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier and z:
            return z / abs(z)
        of_zero = (self.handle.kind if self.handle else self.tool) == "zero"
        near = (magnet for magnet in self._magnets if of_zero and abs(magnet - z) <= self._span(_SNAP))
        return next(near, z)

    def _add(self, kind: RootKind, z: complex) -> None:
        place = self._bench.place
        if self._bench.edit(f"Add {kind}", lambda design: edits.add_root(design, place, kind, z)):
            self.handle = [handle for handle in self._handles() if handle.kind == kind][-1]

    def _cursor_at(self, event: QMouseEvent) -> Qt.CursorShape:
        shapes = Qt.CursorShape
        if self.handle_at(event.position()):
            return shapes.PointingHandCursor if self.tool == "delete" else shapes.OpenHandCursor
        return shapes.CrossCursor if self.tool in _KINDS and self._inside(event) else shapes.ArrowCursor

    def _grips(self, designed: RootSet) -> list[Mark]:
        """A disc under each root says that it can be grabbed."""
        places = np.array([self._shown_at(z) for z in (*designed.zeros, *designed.poles)], complex)
        return [Points(places.real, places.imag, colour="truth", size=24, opacity=0.16, bounds=False)]

    def _context(self, picture: BenchPicture | None) -> list[Mark]:
        """The estimated roots, the zeros of the whole block, and the mirror images of hidden zeros."""
        if picture is None:
            return []
        marks: list[Mark] = []
        found = picture.estimated_roots or RootSet("estimate")
        marks.append(Points(found.poles.real, found.poles.imag, name="estimate", symbol="cross", size=15))
        marks.append(Points(found.zeros.real, found.zeros.imag, symbol="circle", size=16))
        if len(picture.block_zeros):
            zeros = np.array([self._shown_at(z) for z in picture.block_zeros], complex)
            block = block_of(picture.scene.design, picture.scene.place)
            name = f"zero of the matrix {BLOCK_NAMES[block].symbol}"
            marks.append(Points(zeros.real, zeros.imag, name=name, symbol="diamond", colour=1, size=13))
            marks += [
                _caption(at, f"|z| = {abs(z):.3g}", 1)
                for at, z in zip(zeros, picture.block_zeros, strict=True)
                if abs(z) > 1
            ]
        for z in picture.hidden_zeros if picture.scene.place.matrix == "W" else ():
            ends = np.array([self._shown_at(z), 1 / np.conj(z)])
            marks.append(Line(ends.real, ends.imag, colour="good", style="dot", width=1.5))
            marks.append(Points(ends.real[1:], ends.imag[1:], colour="good", size=9))
            marks.append(_caption(ends[1], "mirror image", "good"))
        return marks

    def _reading(self) -> list[Mark]:
        if self.handle is None:
            return []
        z = self._value(self.handle)
        at, text = self._shown_at(z), f"|z| = {abs(z):.3f}"
        return (
            [Text(at.real, at.imag, text, anchor=(0.5, 1.0), offset=(0, -15), bold=True)] if at == z else []
        )


def _caption(at: complex, text: str, colour: Colour) -> Text:
    return Text(at.real, at.imag, text, colour=colour, anchor=(0.5, 0.0), offset=(0, 12))
