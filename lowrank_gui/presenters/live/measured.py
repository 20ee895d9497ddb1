"""The nonparametric estimate of a block, where the data give one without a model."""

from weakref import WeakKeyDictionary

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.estimators.time_base.dead_times import advances, aligned
from lowrank_gui.core.lti.delayed import apart
from lowrank_gui.core.lti.onset import Onset
from lowrank_gui.core.numerics.imputation import imputed
from lowrank_gui.core.numerics.spectra import Spectra, welch
from lowrank_gui.core.progress import Progress
from lowrank_gui.model.fit import Fit
from lowrank_gui.model.signals import Signals
from lowrank_gui.presenters.block_names import SPECTRUM, Entry
from lowrank_gui.presenters.curves import BodeCurve
from lowrank_gui.presenters.live.responses import density_lines, lines_of, with_dead_time

NAME = "nonparametric"
_QUICK_VALUES = 100_000
_MOST_CHANNELS = 300
"""The cross-spectra of more channels cost their cube, and leave room for a handful of frequencies."""
_spectra: WeakKeyDictionary[Signals, tuple[tuple[int, ...], Spectra, Array | None]] = WeakKeyDictionary()


def is_quick(signals: Signals) -> bool:
    small = signals.y.values.size <= _QUICK_VALUES
    parts = (part.values for part in (signals.y, signals.u) if part is not None)
    return signals in _spectra or (small and not any(np.isnan(part).any() for part in parts))


def measured_curve(
    fit: Fit, block: str, entry: Entry | None, lowest: float, progress: Progress
) -> BodeCurve | None:
    """Welch's estimate. Of a spectral factor it gives magnitudes alone, and of an all-pass factor nothing."""
    model = fit.result
    rows = {"W": range(len(model.names)), "W1": model.y1, "G1": model.y1, "W2": model.y2, "G2": model.y2}
    if block not in (*rows, "H", "F_u", SPECTRUM) or len(model.names) > _MOST_CHANNELS:
        return None
    # Welch's segments are shorter than a long dead time, so the signals are lined up first.
    _, late, early = apart(model.input_response) if model.input_response else (None, model.delays, ())
    if block != "F_u" and np.ptp(np.subtract(late, model.delays)):
        return None  # no one alignment suits both F_u and the disturbance
    shifts = advances(Onset(np.array(late), np.array(early, dtype=int)))
    spectra, input_response = _estimate(fit.signals, tuple(shifts.tolist()), progress)
    if block == "H":
        magnitude, phase = lines_of(spectra.relation(model.y1, model.y2), entry)
    elif block == "F_u" and input_response is not None:
        magnitude, phase = lines_of(input_response, entry)
    elif block == SPECTRUM:
        magnitude, phase = density_lines(spectra.density, entry, model.rank)
    else:
        chosen, inputs = list(rows[block]), len(model.labels(block)[1])
        if entry is not None and inputs > 1:
            return None  # the data fix only the sum of squares along a row
        chosen = chosen if entry is None else [chosen[entry[0]]]
        magnitude, phase = density_lines(spectra.density[:, chosen][:, :, chosen], None, inputs)
    magnitude, phase = with_dead_time((magnitude, phase), model, block, entry, spectra.omega)
    # Removing the mean, and a real transform at π, bias the first and the last bin.
    kept = np.flatnonzero(spectra.omega[:-1] >= lowest)
    phase = None if phase is None else phase[kept]
    return BodeCurve(NAME, spectra.omega[kept], magnitude[kept], phase, colour="data", width=1.0)


def _estimate(signals: Signals, shifts: tuple[int, ...], progress: Progress) -> tuple[Spectra, Array | None]:
    """The spectra of y less what the measured inputs explain, and the response to those inputs."""
    if signals not in _spectra or _spectra[signals][0] != shifts:
        values = signals.y.values if signals.u is None else np.hstack([signals.y.values, signals.u.values])
        (values, starts), count = aligned(values, signals.y.starts, np.array(shifts)), signals.y.channels
        both = welch(imputed(values, starts, progress)[0], progress=progress, starts=starts)
        if signals.u is None:
            _spectra[signals] = shifts, both, None
        else:
            response = both.relation(range(count, count + signals.u.channels), range(count))
            rest = both.density[:, :count, :count] - response @ both.density[:, count:, :count]
            _spectra[signals] = shifts, Spectra(both.omega, rest, both.segments), response
    return _spectra[signals][1:]
