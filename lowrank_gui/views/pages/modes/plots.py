"""The stabilisation diagram over the spectrum, and a mode's shape across the channels."""

import numpy as np
from PySide6.QtCore import Signal

from lowrank_gui.core.arrays import Array
from lowrank_gui.presenters.modes import ModePicture
from lowrank_gui.views.plots.marks import Bars, Guide, Line, Mark, Points, Text
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.text import plain_tip

_REACH = 14
_DEPTH = 70.0
"""Decibels of the spectrum that the diagram's height spans at most."""
_MOST_NAMED = 8
_MOST_BARS = 12


class StabilisationPlot(Plot):
    """``pole_clicked`` gives the position of the nearest of the model's poles in sight, or None."""

    pole_clicked = Signal(object)

    def __init__(self) -> None:
        super().__init__("Stabilisation", y_label="Order")
        self._frequencies: list[float] = []
        self.set_grid(False)
        self.clicked.connect(self._click)

    def show_modes(self, picture: ModePicture | None, shown: int, selected: int | None, message: str) -> None:
        """The first ``shown`` of the picture's poles are drawn as lines."""
        self._frequencies = [pole.frequency for pole in picture.poles[:shown]] if picture else []
        if picture is None or picture.diagram is None:
            self.draw((), message)
            return
        diagram, count = picture.diagram, len(picture.modes)
        top = 1.08 * float(diagram.order.max(initial=10.0))
        x, steady = diagram.frequency * picture.hertz, diagram.stable
        inside = diagram.omega <= diagram.highest
        levels = 10 * np.log10(np.maximum(diagram.power[inside], 1e-300))
        depth = min(max(float(levels.max() - levels.min()), 10.0), _DEPTH)
        heights = 0.9 * top * (1 + (levels - levels.max()) / depth)
        marks: list[Mark] = [
            Line(diagram.omega[inside] * picture.hertz, heights, name="spectrum", colour="data", width=1.2),
            *(
                Guide(x=at, name="mode" if k < count else "other pole", colour=0 if k < count else "muted")
                for k, at in enumerate(self._frequencies)
            ),
            Points(x[~steady], diagram.order[~steady], name="moves", colour="axis", size=3.5),
            Points(x[steady], diagram.order[steady], name="stays", colour=2, size=6),
        ]
        if selected is not None:
            marks.append(
                Guide(x=picture.poles[selected].frequency, colour="accent", style="solid", width=2.5)
            )
        right = diagram.highest * picture.hertz
        last = -np.inf
        for k, at in enumerate(self._frequencies[:count]):
            if at - last > 0.03 * right:
                marks.append(
                    Text(at, top, str(k + 1), colour=0, anchor=(0.0, 0.0), offset=(3.0, 0.0), bold=True)
                )
                last = at
        self.set_labels(x=f"Frequency ({'Hz' if picture.timed else 'cycles per sample'})")
        self.draw(marks)
        self.set_view((0.0, right), (0.0, top))

    def _click(self, x: float, y: float) -> None:
        gaps = [abs(self.pixel_of(at, y).x() - self.pixel_of(x, y).x()) for at in self._frequencies]
        near = gaps and min(gaps) <= _REACH * theme().scale
        self.pole_clicked.emit(gaps.index(min(gaps)) if near else None)


class ShapePlot(Plot):
    """The part of each channel's motion that is in phase with the largest, and the part that is not."""

    def __init__(self) -> None:
        super().__init__()
        self._names: tuple[str, ...] = ()
        self.hovered.connect(self._hover)

    def _hover(self, x: float, y: float) -> None:
        self.setToolTip(plain_tip(self._names[round(x) - 1]) if 1 <= round(x) <= len(self._names) else "")

    def show_shape(self, title: str, shape: Array | None, names: tuple[str, ...], message: str = "") -> None:
        self.set_title(title)
        self._names = names
        if shape is None:
            self.set_ticks([])
            self.draw((), message)
            return
        x = np.arange(1.0, len(shape) + 1)
        marks: list[Mark] = [Guide(y=0.0, style="solid")]
        if len(x) <= _MOST_BARS:
            marks.append(Bars(x, shape.real, name="in phase", width=0.5, opacity=0.8))
        else:
            marks += [Line(x, shape.real, name="in phase", width=1.5), Points(x, shape.real, size=4)]
        marks.append(
            Points(
                x,
                shape.imag,
                name="in quadrature",
                colour=1,
                symbol="diamond",
                size=6 if len(x) <= _MOST_BARS else 3,
                width=1.2,
            )
        )
        named = len(x) <= _MOST_NAMED and sum(map(len, names)) + len(x) < 0.14 * self.width() / theme().scale
        ticks = [(at, name if named else f"{at:.0f}") for at, name in zip(x, names, strict=True)]
        self.set_ticks(ticks if len(x) <= _MOST_BARS else None)
        self.set_labels(x="" if named else "Channel")
        self.draw(marks)
        self.set_view((0.4, len(x) + 0.6), (-1.1, 1.1))
