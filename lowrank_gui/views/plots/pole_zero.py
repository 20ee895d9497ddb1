"""The pole-zero map, from precomputed roots."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, Signal
from PySide6.QtWidgets import QWidget

from lowrank_gui.core.arrays import Array
from lowrank_gui.presenters.curves import RootSet
from lowrank_gui.presenters.root_notes import STATE_WORDS, NotedRoot, State, noted_roots
from lowrank_gui.views.plots.marks import Area, Guide, Line, Mark, Points, Symbol, Text
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.plots.scales import number_text
from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.text import plain_tip

FAR, FAR_IMAGINARY = 3.5, 2.1
"""Roots beyond this radius, or this far off the real axis, show at the edge of the view."""
_EDGE = 1.8
"""The least radius of that edge, so that a far root never looks close to the circle."""

_TURN = np.exp(2j * np.pi * np.linspace(0, 1, 129))
_BAR = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, 1 + 1j])
SYMBOLS: dict[str, Symbol] = {"pole": "cross", "zero": "circle", "entry zero": "diamond"}
HALOS: dict[State, str] = {
    "outside": "bad",
    "marginal": "undecided",
    "doubtful": "undecided",
    "cancelled": "data",
}
_REACH = 12
_CROWD = 30
_LABEL_ROOM = 110
_WIDE_REGION = 0.5
_FEW_REGIONS = 12
_WIDEST_AMONG_MANY = 0.12


class PoleZeroPlot(Plot):
    """Poles as crosses and zeros as circles around the unit circle.

    ``root_clicked`` gives a ``NotedRoot``, or None for a click beside every root.
    """

    root_clicked = Signal(object)
    far = (FAR, FAR_IMAGINARY)

    def __init__(self, title: str = "", parent: QWidget | None = None) -> None:
        super().__init__(title, "Real part", "Imaginary part", parent)
        self.sets: tuple[RootSet, ...] = ()
        self.roots: list[tuple[RootSet, NotedRoot]] = []
        self.selected: complex | None = None
        self._extra: tuple[Mark, ...] = ()
        self._note = ""
        self._radius: float | None = None
        self.box.setAspectLocked(True)
        self.box.sigRangeChanged.connect(self._redraw)
        self.clicked.connect(self._click)
        self.hovered.connect(self._hover)
        self.draw_roots(())

    def draw_roots(self, sets: Iterable[RootSet], extra: Iterable[Mark] = (), message: str = "") -> None:
        """Replace the roots, later sets on top. ``extra`` marks go under them."""
        self.sets, self._extra, self._note = tuple(sets), tuple(extra), message
        self.roots = [(one, root) for one in self.sets if not one.cloud for root in noted_roots(one)]
        self._frame_roots()
        self._redraw()

    def set_title(self, title: str) -> None:
        super().set_title(title)
        self.setAccessibleName(f"Pole-zero map {title}".strip())

    def set_radius(self, radius: float | None) -> None:
        """Hold the view still at this radius, as while dragging. None follows the roots."""
        self._radius = radius
        self._frame_roots()

    def select(self, value: complex | None) -> None:
        """Ring the roots at ``value`` and at its conjugate."""
        self.selected = value
        self._redraw()

    def root_at(self, pixel: QPointF) -> tuple[RootSet, NotedRoot] | None:
        """The root drawn nearest to a position in the widget, if one is within reach."""
        best, least = None, _REACH * theme().scale
        target = complex(*self.value_at(pixel))
        size = self.box.viewPixelSize()[0]
        for one, root in self.roots:
            distance = abs(self._shown_at(root.value) - target) / size
            if distance <= least + 1:
                best, least = (one, root), min(distance, least)
        return best

    def plotted_series(self) -> list[tuple[str, Any, Any]]:
        return [
            (f"{one.name} {kind}".strip(), np.real(values).ravel(), np.imag(values).ravel())
            for one in self.sets
            for kind, values in (("poles", one.poles), ("zeros", one.zeros), ("entry zeros", one.entry_zeros))
            if len(values)
        ]

    def _frame_roots(self) -> None:
        if self._radius:
            self.set_view((-self._radius, self._radius), (-self._radius, self._radius))
            return
        parts = [part for one in self.sets for part in (one.poles, one.zeros, one.entry_zeros)]
        values = np.concatenate([[1, -1, 1j], *(np.ravel(part) for part in parts)])
        values = values[np.isfinite(values)]
        beyond = (np.abs(values) > self.far[0]) | (np.abs(values.imag) > self.far[1])
        values[beyond] *= _EDGE / np.abs(values[beyond])
        left, right, top = (
            float(np.ceil(4 * (reach.max() + 0.15)) / 4)
            for reach in (-values.real, values.real, abs(values.imag))
        )
        self.set_view((-left, right), (-top, top))

    def _shown_at(self, value: complex) -> complex:
        """A root out of view is drawn at the edge, on its ray from the origin."""
        if abs(value) <= 1:
            return value
        (left, right), (bottom, top) = self.box.viewRange()
        if left <= value.real <= right and bottom <= value.imag <= top:
            return value
        if not (left < -1 and right > 1 and bottom < -1 and top > 1):
            return value
        margin = min(_REACH * theme().scale * (right - left) / max(self.box.width(), 1), top / 4)
        across = value.real / (right - margin if value.real > 0 else left + margin)
        up = value.imag / (top - margin if value.imag > 0 else bottom + margin)
        return value / max(across, up)

    def _redraw(self) -> None:
        if self._note:
            self.draw((), self._note)
            return
        marks: list[Mark] = [
            Guide(x=0, style="solid", colour="border"),
            Guide(y=0, style="solid", colour="border"),
            Line(_TURN.real, _TURN.imag, colour="axis", width=1.2),
            *(mark for one in self.sets for mark in self._regions(one)),
            *self._extra,
            *self._halos(),
        ]
        for index, one in enumerate(self.sets):
            marks += _cloud(one) if one.cloud else self._symbols(one, on_top=index == len(self.sets) - 1)
        self.draw([*self._keys(), *marks, *self._selection_ring(), *self._labels()])

    def _regions(self, one: RootSet) -> list[Mark]:
        """The regions that can be seen. A wide one is not filled, or it would hide the map."""
        pixel = self.box.viewPixelSize()[0]
        bar = 8 * pixel * theme().scale * self._shrink
        seen = [
            region
            for region in drawn_regions(one, self.selected)
            if pixel < region.semi_axes[0] < FAR and self._shown_at(region.centre) == region.centre
        ]
        if not seen:
            return []
        every = np.concatenate([np.zeros(0), *(outline(region, bar) for region in seen)])
        small = np.concatenate(
            [np.zeros(0), *(outline(r, bar) for r in seen if r.semi_axes[0] < _WIDE_REGION)]
        )
        return [
            Area(small.real, small.imag, colour=one.colour, opacity=0.16),
            Line(every.real, every.imag, colour=one.colour, opacity=0.45, width=1 / theme().scale),
        ]

    @property
    def _shrink(self) -> float:
        return 0.65 if len(self.roots) > _CROWD else 1.0

    def _keys(self) -> list[Mark]:
        """Empty marks that put each set's name first in the legend."""
        nothing = np.zeros(0)
        return [
            Points(nothing, nothing, name=one.name, colour=one.colour, symbol=_key_symbol(one))
            for one in self.sets
        ]

    def _points(self, roots: list[NotedRoot], **look: Any) -> list[Mark]:
        if not roots:
            return []
        places = np.unique(np.round([self._shown_at(root.value) for root in roots], 8))
        return [Points(places.real, places.imag, **look)]

    def _halos(self) -> list[Mark]:
        return [
            mark
            for state, colour in HALOS.items()
            for mark in self._points(
                [root for _, root in self.roots if root.state == state and root.kind != "entry zero"],
                name=STATE_WORDS[state],
                colour=colour,
                size=23 * self._shrink**1.5,
                opacity=0.3,
            )
        ]

    def _symbols(self, one: RootSet, on_top: bool) -> list[Mark]:
        """Sets underneath are larger and thinner, so that they still show where the models agree."""
        size, width = (8.0, 2.0) if on_top else (14.0, 1.2)
        size, width = size * self._shrink, width * self._shrink
        marks: list[Mark] = []
        for kind, symbol in SYMBOLS.items():
            roots = [root for owner, root in self.roots if owner is one and root.kind == kind]
            look = (
                {"name": "zero of this entry only", "width": 1.2}
                if kind == "entry zero"
                else {"width": width}
            )
            marks += self._points(roots, colour=one.colour, symbol=symbol, size=size, **look)
        return marks

    def _selection_ring(self) -> list[Mark]:
        if self.selected is None:
            return []
        roots = [root for _, root in self.roots if root.matches(self.selected)]
        return self._points(roots, colour="accent", symbol="circle", size=27, width=2)

    def _labels(self) -> list[Mark]:
        """Multiplicities and far radii of the top set, and every set's delays."""
        marks: list[Mark] = []
        labelled = [one for one in self.sets if not one.cloud]
        beyond = sum(self._shown_at(root.value) != root.value for _, root in self.roots)
        crowded = beyond > max(1, self.box.width() / (_LABEL_ROOM * theme().scale))
        for one, root in self.roots:
            place = self._shown_at(root.value)
            far = place != root.value and not crowded
            parts = [f"×{root.multiplicity}"] if root.multiplicity > 1 else []
            parts += [f"off scale: |z| = {number_text(abs(root.value), 3)}"] if far else []
            if parts and (one is labelled[-1] or far):
                below = (root.kind == "pole") == (one is labelled[-1])
                anchor, offset = ((0.0, 0.0), (6.0, 5.0)) if below else ((0.0, 1.0), (6.0, -5.0))
                if far:
                    anchor, offset = self._beside(place, below)
                marks.append(
                    Text(
                        place.real,
                        place.imag,
                        " ".join(parts),
                        colour=one.colour,
                        anchor=anchor,
                        offset=offset,
                    )
                )
        (left, _), (bottom, top) = self.box.viewRange()
        if crowded:
            marks.append(
                Text(left, bottom, f"{beyond} off scale, at the edge", colour="muted", offset=(4, -3))
            )
        colours = {one.delays: one.colour for one in labelled if one.delays}
        for row, (delays, colour) in enumerate(colours.items()):
            marks.append(Text(left, top, _delay_text(delays), colour=colour, anchor=(0, -row), offset=(4, 3)))
        return marks

    def _beside(self, place: complex, below: bool) -> tuple[tuple[float, float], tuple[float, float]]:
        """The anchor and offset of a label that clears a marker at the edge, and stays inside the plot."""
        (left, right), (bottom, top) = self.box.viewRange()
        across = (2 * place.real - left - right) / (right - left)
        up = (2 * place.imag - bottom - top) / (top - bottom)
        if abs(up) > 0.6:
            return ((1.0, 0.5), (-15.0, 0.0)) if across > 0 else ((0.0, 0.5), (15.0, 0.0))
        return (float(across > 0), float(not below)), (0.0, 13.0 if below else -13.0)

    def _click(self, x: float, y: float) -> None:
        found = self.root_at(self.pixel_of(x, y))
        self.root_clicked.emit(found[1] if found else None)

    def _hover(self, x: float, y: float) -> None:
        found = self.root_at(self.pixel_of(x, y))
        self.setToolTip(plain_tip(f"{found[0].name}: {found[1].describe()}") if found else "")


def _key_symbol(one: RootSet) -> Symbol:
    return "circle" if np.size(one.zeros) and not np.size(one.poles) else "cross"


def _delay_text(delays: int) -> str:
    count = abs(delays)
    kind, root = ("delay", "zero") if delays > 0 else ("advance", "pole")
    return f"{kind} of {count}: {root}{'s' if count > 1 else ''} at ∞"


def drawn_regions(one: RootSet, selected: complex | None) -> list[Any]:
    """The regions that leave the map readable, and that of the selected root.

    Among many roots, a region that reaches past several others says nothing of its own root.
    """
    if len(one.regions) <= _FEW_REGIONS:
        return list(one.regions)
    centres = np.array([region.centre for region in one.regions])
    reach = np.array([region.semi_axes[0] for region in one.regions])
    covered = np.sum(np.abs(centres[:, None] - centres) <= reach[:, None], axis=1) - 1
    shown = (covered <= 2) & (reach < _WIDEST_AMONG_MANY)
    if selected is not None:
        shown |= (
            np.abs(centres.real + 1j * np.abs(centres.imag) - complex(selected.real, abs(selected.imag)))
            < 1e-3
        )
    return [region for region, drawn in zip(one.regions, shown, strict=True) if drawn]


def outline(region: Any, bar: float) -> Array:
    """An ellipse; or a bar of half-height ``bar`` for a real root, which can only move along the axis."""
    major, minor = region.semi_axes
    if region.centre.imag:
        edge = np.exp(1j * region.angle) * (major * _TURN.real[::4] + 1j * minor * _TURN.imag[::4])
    else:
        edge = major * _BAR.real + 1j * bar * _BAR.imag
    return np.append(region.centre + edge, complex(np.nan, np.nan))


def _cloud(one: RootSet) -> list[Mark]:
    look: dict[str, Any] = {"colour": one.colour, "size": 8, "width": 1.5, "opacity": 0.6}
    return [
        Points(np.real(one.zeros).ravel(), np.imag(one.zeros).ravel(), symbol="circle", **look),
        Points(np.real(one.poles).ravel(), np.imag(one.poles).ravel(), symbol="cross", **look),
    ]
