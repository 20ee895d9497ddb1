"""The roots of a pole-zero map, carried into the s-plane by s = ln z / dt."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from PySide6.QtCore import Signal

from lowrank_gui.core.arrays import Array
from lowrank_gui.presenters.curves import RootSet
from lowrank_gui.presenters.root_notes import NotedRoot, complex_text, noted_roots
from lowrank_gui.views.plots.marks import Area, Guide, Line, Mark, Points
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.plots.pole_zero import HALOS, SYMBOLS, drawn_regions, outline
from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.text import plain_tip

_REACH = 12
_FASTEST = np.pi
"""Per sample. A root that is faster acts within one sample, where the data cannot place it."""


def s_text(root: NotedRoot, dt: float, unit: str) -> str:
    """Where a root lies in s, or why it has no place there."""
    if not _has_place(root.value):
        return "Too fast to have a place in s"
    return f"s = {complex_text(complex(np.log(root.value)) / dt, 3)} {unit}"


def _has_place(z: complex) -> bool:
    return bool(z.imag or z.real > 0) and abs(np.log(abs(z))) < _FASTEST


class SPlanePlot(Plot):
    """The right half-plane is shaded. ``root_clicked`` gives a ``NotedRoot`` in z, or None."""

    root_clicked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.roots: list[tuple[RootSet, NotedRoot]] = []
        self._sets: tuple[RootSet, ...] = ()
        self._dt, self._unit = 1.0, "rad/s"
        self._selected: complex | None = None
        self.legend_shown = False
        self.clicked.connect(self._click)
        self.hovered.connect(self._hover)

    def draw_roots(
        self, sets: Iterable[RootSet], dt: float = 1.0, unit: str = "rad/s", band: float = np.pi
    ) -> None:
        """The view leaves out roots far beyond ``band``, the highest frequency with signal in rad/sample."""
        self._sets, self._dt, self._unit = tuple(sets), dt, unit
        every = [(one, root) for one in self._sets for root in noted_roots(one)]
        self.roots = [(one, root) for one, root in every if _has_place(root.value)]
        absent = sum(one is self._sets[-1] for one, root in every if not _has_place(root.value))
        self.set_title("s = ln z / dt" + (f" ({absent} left out)" if absent else ""))
        self.setAccessibleName("s-plane")
        self.set_labels(f"Real part ({unit})", "")
        places = np.append(self._places(root for _, root in self.roots), 0.0)
        places = places[np.abs(places) * dt < 3 * band]
        width = float(np.ptp(places.real)) or 1.0 / dt
        height = 1.15 * float(np.abs(places.imag).max()) or width / 2
        self.set_view((places.real.min() - 0.1 * width, places.real.max() + 0.15 * width), (-height, height))
        self._redraw()

    def select(self, value: complex | None) -> None:
        self._selected = value
        self._redraw()

    def plotted_series(self) -> list[tuple[str, Any, Any]]:
        return [series for mark in self.marks if mark.name for series in mark.columns()]

    def _places(self, roots: Iterable[NotedRoot]) -> Array:
        return np.log(np.array([root.value for root in roots], complex)) / self._dt

    def _points(self, roots: list[NotedRoot], **look: Any) -> list[Mark]:
        places = self._places(roots)
        return [Points(places.real, places.imag, **look)] if roots else []

    def _redraw(self) -> None:
        far, shrink = 100.0 / self._dt, 0.65 if len(self.roots) > 30 else 1.0
        marks: list[Mark] = [
            Area(np.array([0, far, far, 0]), far * np.array([-1, -1, 1, 1]), colour="bad", opacity=0.06),
            Guide(y=0, style="solid", colour="border"),
            Guide(x=0, style="solid", width=1.2),
            *(self._regions(one) for one in self._sets),
        ]
        for state, colour in HALOS.items():
            marked = [root for _, root in self.roots if root.state == state and root.kind != "entry zero"]
            marks += self._points(marked, colour=colour, size=23 * shrink**1.5, opacity=0.3)
        for one in self._sets:
            size, width = (8.0, 2.0) if one is self._sets[-1] else (14.0, 1.2)
            for kind, symbol in SYMBOLS.items():
                own = [root for owner, root in self.roots if owner is one and root.kind == kind]
                look = {
                    "colour": one.colour,
                    "symbol": symbol,
                    "size": size * shrink,
                    "width": width * shrink,
                }
                marks += self._points(own, name=f"{one.name} {kind}s", **look)
        if self._selected is not None:
            ringed = [root for _, root in self.roots if root.matches(self._selected)]
            marks += self._points(ringed, colour="accent", symbol="circle", size=27, width=2)
        self.draw(marks if self._sets else ())

    def _regions(self, one: RootSet) -> Mark:
        """The logarithm is nearly linear over a region that is small against its distance from z = 0."""
        edges = [
            (np.log(region.centre) + outline(region, 0.0) / region.centre - 1.0) / self._dt
            for region in drawn_regions(one, self._selected)
            if _has_place(region.centre) and region.semi_axes[0] < 0.5 * abs(region.centre)
        ]
        edge = np.concatenate([np.zeros(0, complex), *edges])
        return Line(edge.real, edge.imag, colour=one.colour, opacity=0.45, width=1.5)

    def _root_at(self, x: float, y: float) -> NotedRoot | None:
        at, places = self.pixel_of(x, y), self._places(root for _, root in self.roots)
        distances = [(self.pixel_of(s.real, s.imag) - at).manhattanLength() for s in places]
        if not distances or min(distances) > 1.4 * _REACH * theme().scale:
            return None
        return self.roots[len(distances) - 1 - int(np.argmin(distances[::-1]))][1]

    def _click(self, x: float, y: float) -> None:
        self.root_clicked.emit(self._root_at(x, y))

    def _hover(self, x: float, y: float) -> None:
        root = self._root_at(x, y)
        self.setToolTip(plain_tip(f"{root.kind} at {s_text(root, self._dt, self._unit)}") if root else "")
