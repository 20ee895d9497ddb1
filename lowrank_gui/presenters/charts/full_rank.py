"""An ordinary prediction-error fit of the data, from several starting points."""

import numpy as np

from lowrank_gui.core.analysis.full_rank_fit import FullRankFit, full_rank_fits
from lowrank_gui.core.progress import Progress
from lowrank_gui.presenters.charts.chart import Chart, ChartRequest, Series
from lowrank_gui.presenters.curves import frequency_factor

_OMEGA = np.linspace(0, np.pi, 200)


def _searches(request: ChartRequest) -> tuple[FullRankFit, ...]:
    fit = request.fit
    return fit.result.remember("full-rank fits", lambda: full_rank_fits(fit.signals.y.values))


def fits(request: ChartRequest, progress: Progress) -> Chart:
    """Later curves are thinner, so that fits which agree still show as several."""
    fit, searches = request.fit, _searches(request)
    frequencies = _OMEGA * frequency_factor(request.unit, fit.result.dt)
    variance = fit.signals.y.values[:, 0].var()
    series = [
        Series(frequencies, 10 * np.log10(variance * one.power(_OMEGA)[:, 0]), colour=k, width=3.4 - 0.6 * k)
        for k, one in enumerate(searches)
    ]
    if request.truth and (truth := fit.dataset.truth) is not None:
        power = truth.spectrum(_OMEGA)[:, 0, 0].real
        series.append(Series(frequencies, 10 * np.log10(power), "true", colour="truth", style="dash"))
    title = f"The spectrum of {fit.result.names[0]}, by {len(searches)} fits"
    view = (0.0, float(frequencies[-1]))
    return Chart(title, f"Frequency ({request.unit})", "Power (dB)", tuple(series), x_range=view)


def criterion(request: ChartRequest, progress: Progress) -> Chart:
    series = tuple(
        Series(np.arange(len(one.determinants)), one.determinants, colour=k)
        for k, one in enumerate(_searches(request))
    )
    return Chart("What each fit minimises", "Iteration", "det of the error covariance", series, log_y=True)
