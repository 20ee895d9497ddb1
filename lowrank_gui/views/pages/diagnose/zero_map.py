"""Outside zeros joined to their mirror images, and the channels that carry the selected one."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QBoxLayout, QVBoxLayout, QWidget

from lowrank_gui.core.arrays import Array
from lowrank_gui.presenters.curves import RootSet
from lowrank_gui.views.pages.diagnose.names import BLOCK_COLOUR, TWIN_COLOUR, symbol
from lowrank_gui.views.plots.marks import Bars, Line, Mark, Text
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.plots.pole_zero import PoleZeroPlot
from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.text import PlainLabel

if TYPE_CHECKING:
    from lowrank_gui.core.analysis.diagnosis.factorisation import Factorisation
    from lowrank_gui.core.analysis.diagnosis.zeros import NotableZero

MOST_BARS = 6
FAR, FAR_IMAGINARY = 4.5, 3.3
"""This map is about the zeros outside the circle, so it reaches further than the dock's."""


def _with_conjugate(value: complex | None) -> list[complex]:
    return [] if value is None else [value, value.conjugate()] if value.imag else [value]


def _places(zeros: Iterable[NotableZero], mirrored: bool = False) -> Array:
    both = (_with_conjugate(zero.mirror if mirrored else zero.value) * zero.multiplicity for zero in zeros)
    return np.array([place for some in both for place in some], dtype=complex)


def _in_sight(factorisation: Factorisation, selected: NotableZero | None) -> list[NotableZero]:
    """A zero that stands in for a delay, far off the map, is counted as one unless it is selected."""
    return [z for z in factorisation.zeros if z is selected or not z.like_delay or abs(z.value or 0) <= FAR]


def _join_colour(zero: NotableZero) -> str:
    if zero.like_delay or zero.kind == "spare":
        return "muted"
    return "bad" if zero.kind == "outside" else "undecided"


def _joins(factorisation: Factorisation, selected: NotableZero | None) -> list[Mark]:
    return [
        Line(
            np.real([place, 1 / place.conjugate()]),
            np.imag([place, 1 / place.conjugate()]),
            colour="accent" if zero is selected else _join_colour(zero),
            width=2.5 if zero is selected else 1.6,
            style="dash",
            bounds=False,
        )
        for zero in _in_sight(factorisation, selected)
        if zero.mirror is not None
        for place in _with_conjugate(zero.value)
    ]


def _captions(factorisation: Factorisation, selected: NotableZero | None) -> list[Mark]:
    """Words beside the selected zero and its mirror image, to be read from afar."""
    if selected is None or selected.value is None or selected.mirror is None or abs(selected.value) > FAR:
        return []
    text, gap = (
        f"{'pole' if selected.is_pole else 'zero'} of {symbol('W', factorisation)}",
        16 * theme().scale,
    )
    if selected.h_root is not None and factorisation.name != "H":
        text += f" = {'pole' if factorisation.name == 'W1' else 'zero'} of H"
    zero, mirror = selected.value, selected.mirror
    return [
        Text(zero.real, zero.imag, text, colour="bad", anchor=(0.5, 1.0), offset=(0, -gap), bold=True),
        Text(
            mirror.real, mirror.imag, "mirror image", colour=TWIN_COLOUR, anchor=(0.5, 0.0), offset=(0, gap)
        ),
    ]


class ZeroMap(PoleZeroPlot):
    far = (FAR, FAR_IMAGINARY)

    def show_zeros(self, factorisation: Factorisation, selected: NotableZero | None) -> None:
        shown = _in_sight(factorisation, selected)
        hidden = [zero for zero in factorisation.zeros if zero not in shown]
        poles, zeros = ([zero for zero in shown if zero.is_pole == flag] for flag in (True, False))
        mirrors = _places(poles, mirrored=True), _places(zeros, mirrored=True)
        all_zeros = factorisation.all_zeros
        for place in _places(hidden):
            all_zeros = all_zeros[np.abs(all_zeros - place) > 1e-3 * abs(place)]
        own = RootSet(
            f"{'roots' if len(_places(poles)) else 'zeros'} of {symbol('W', factorisation)}",
            poles=_places(poles),
            zeros=all_zeros,
            delays=sum(
                z.factor.degree for z in factorisation.zeros if z.factor and (not z.value or z in hidden)
            ),
            colour=BLOCK_COLOUR,
            regions=tuple(zero.region for zero in shown if zero.region),
            judged=("pole", "zero"),
            doubtful=_places(zero for zero in shown if zero.kind == "doubtful"),
            far=_places(zero for zero in shown if zero.like_delay),
            spare=_places(zero for zero in shown if zero.kind == "spare"),
        )
        sets = [own]
        if any(map(len, mirrors)):
            sets.insert(0, RootSet(f"mirrored in {symbol('G', factorisation)}", *mirrors, colour=TWIN_COLOUR))
        if selected is not None and selected.h_root is not None and factorisation.name != "H":
            caused = np.array(_with_conjugate(selected.h_root))
            if factorisation.name == "W1":
                sets.insert(0, RootSet("pole of H", poles=caused, colour="bad"))
            else:
                sets.insert(0, RootSet("zero of H", zeros=caused, colour="bad"))
        self.selected = selected.value if selected else None
        self.draw_roots(sets, [*_joins(factorisation, selected), *_captions(factorisation, selected)])


class ZerosPanel(QWidget):
    """The map with the selected zero's explanation, and beside it the direction where there is one."""

    def __init__(self) -> None:
        super().__init__()
        self.map = ZeroMap()
        self.note = PlainLabel()
        self.direction = Plot("Channels that carry it", y_label="Share (%)")
        self.direction.set_grid(False)
        self.direction.set_view(y=(0, 114))
        self.direction.legend_shown = False
        side = QVBoxLayout()
        side.addWidget(self.note)
        side.addWidget(self.direction, 1)
        self._box = QBoxLayout(QBoxLayout.Direction.TopToBottom, self)
        self._box.setContentsMargins(0, 6, 0, 0)
        self._box.addWidget(self.map, 5)
        self._box.addLayout(side)

    def show_factorisation(self, factorisation: Factorisation, selected: NotableZero | None) -> None:
        self.map.show_zeros(factorisation, selected)
        self.note.setText(
            factorisation.notes[factorisation.zeros.index(selected)]
            if selected
            else _invitation(factorisation)
        )
        directed, flow = bool(selected and selected.shares), QBoxLayout.Direction
        self.direction.setVisible(directed)
        self._box.setDirection(flow.LeftToRight if directed else flow.TopToBottom)
        self._box.setStretch(1, 4 if directed else 0)
        if selected and selected.shares:
            self._draw_direction(selected.channels, np.array(selected.shares))

    def _draw_direction(self, names: tuple[str, ...], shares: np.ndarray) -> None:
        shown = np.sort(np.argsort(-shares)[:MOST_BARS])
        places, percent = np.arange(len(shown)), 100 * shares[shown]
        labels = [
            Text(float(x), y, f"{y:.0f} %", anchor=(0.5, 1.0)) for x, y in zip(places, percent, strict=True)
        ]
        self.direction.set_title("Channels that carry it" + (" most" if len(shown) < len(names) else ""))
        self.direction.set_ticks(
            [(float(x), names[channel]) for x, channel in zip(places, shown, strict=True)]
        )
        self.direction.draw([Bars(places, percent, name="share", colour=BLOCK_COLOUR), *labels])


def _invitation(factorisation: Factorisation) -> str:
    block, outer = symbol("W", factorisation), symbol("G", factorisation)
    if not factorisation.zeros:
        if not len(factorisation.all_zeros):
            return f"{block} has no transmission zero: it keeps its full rank at every z."
        return f"Every zero of {block} is inside the unit circle, so {outer} has the same zeros."
    text = "Click a zero in the map, or a box above it, to see what it causes."
    if any(zero.mirror is not None for zero in factorisation.zeros):
        return f"A dashed line joins each outside zero of {block} to its mirror image in {outer}. {text}"
    return text
