"""What the Modes step shows, and the work that gives it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.files.export.tables import Table
from lowrank_gui.model.fit import Fit

if TYPE_CHECKING:
    from lowrank_gui.core.analysis.stabilisation import Stabilisation
    from lowrank_gui.core.results.modes import Mode, Modes

_CONFIRMING_ORDERS = 3
"""A frequency with stable poles at this many orders is a resonance that the data show."""
_NEAR = 0.015
_SLOWEST_IN_HERTZ = 60.0
"""Seconds between samples. Slower data, such as daily or monthly, are in cycles per sample."""


@dataclass(frozen=True, eq=False)
class ModePicture:
    """``table`` has a row for each of ``poles``. The diagram comes later, unless there is a ``problem``.

    ``missed`` are the frequencies, in rad/sample, at which the diagram is stable and the model has no pole.
    """

    fit: Fit
    modes: Modes
    table: Table
    timed: bool
    diagram: Stabilisation | None = None
    missed: tuple[float, ...] = ()
    unconfirmed: tuple[int, ...] = ()
    """The numbers of the modes at which no pole of the diagram stays put."""
    problem: str = ""

    @property
    def poles(self) -> tuple[Mode, ...]:
        return (*self.modes, *self.modes.others)

    @property
    def hertz(self) -> float:
        """What turns rad/sample into the unit of the modes' frequencies."""
        return 1.0 / (2.0 * np.pi * (self.fit.result.dt if self.timed else 1.0))


def modal_blocks(fit: Fit) -> tuple[str, ...]:
    """The blocks whose poles may be a structure's, the likeliest first."""
    model = fit.result
    return ("F_u",) * bool(model.input_names) + ("W",) + ("H",) * bool(model.y2)


def mode_stages(fit: Fit, block: str | None, progress: Progress) -> Iterator[ModePicture]:
    from lowrank_gui.core.analysis.stabilisation import stabilisation
    from lowrank_gui.files.export.meaning import mode_table

    model, y = fit.result, fit.signals.y
    modes = model.modes(block, span(progress, 0.0, 0.3))
    timed = (model.dt != 1.0 or fit.dataset.raw.dt_known) and model.dt <= _SLOWEST_IN_HERTZ
    if not timed:
        poles = [
            replace(one, frequency=one.frequency * model.dt, frequency_error=one.frequency_error * model.dt)
            for one in (*modes, *modes.others)
        ]
        modes = modes.of(poles, modes.block, modes.names, modes.errors)
    picture = ModePicture(fit, modes, mode_table(modes, timed, others=True), timed)
    yield picture
    order, highest = 2 * len(picture.poles), model.signal_band[1]
    try:
        diagram = model.remember(
            ("stabilisation", order),
            lambda: stabilisation(y.values, order, highest, y.starts, span(progress, 0.3, 1.0)),
        )
    except LowRankError as error:
        yield replace(picture, problem=str(error))
    else:
        # H's poles are the antiresonances of y1, and F_u lacks whatever the inputs do not move.
        complete = modes.block == "W" and not model.input_names
        picture = replace(picture, diagram=diagram)
        if complete:
            picture = replace(
                picture, missed=_missed(diagram, picture), unconfirmed=_unconfirmed(diagram, picture)
            )
        yield picture


def _unconfirmed(diagram: Stabilisation, picture: ModePicture) -> tuple[int, ...]:
    steady = diagram.frequency[diagram.stable] * picture.hertz
    return tuple(
        number
        for number, mode in enumerate(picture.modes, 1)
        if np.sum(np.abs(steady / mode.frequency - 1) < max(_NEAR, 0.5 * mode.damping)) < 2
    )


def _missed(diagram: Stabilisation, picture: ModePicture) -> tuple[float, ...]:
    """Where at least half of the upper orders are stable, well clear of every pole of the model."""
    top = diagram.order.max(initial=0.0)
    steady = np.sort(diagram.frequency[diagram.stable & (diagram.order > top / 2)])
    columns = np.split(steady, np.flatnonzero(np.diff(steady) > 0.3 * _NEAR * steady[1:]) + 1)
    found = [
        float(np.median(column)) for column in columns if len(column) >= max(_CONFIRMING_ORDERS, top / 6)
    ]
    poles = [(pole.frequency / picture.hertz, max(_NEAR, pole.damping)) for pole in picture.poles]
    return tuple(omega for omega in found if all(abs(omega - own) > near * own for own, near in poles))
