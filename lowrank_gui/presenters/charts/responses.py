"""The step response that shows a block's slowest real zero."""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.stabilise import pole_radius
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.progress import Progress
from lowrank_gui.presenters.block_names import why_missing
from lowrank_gui.presenters.charts.chart import Chart, ChartRequest, Series
from lowrank_gui.presenters.charts.records import time_axis
from lowrank_gui.presenters.names import shortened

_MOST = 3
_SAMPLES = (20, 2000)


def response(request: ChartRequest, progress: Progress) -> Chart:
    """All inputs step together, in the direction that the zero blocks."""
    fit, block = request.fit, request.block
    system = fit.result.block(block)
    if system is None:
        raise LowRankError(why_missing(fit.result, block))
    radius = pole_radius(system)
    if radius >= 1 or system.advance:
        raise LowRankError("This block is not stable and causal, so its step response does not settle.")
    samples = int(np.clip(5 / (1 - radius), *_SAMPLES))
    steps = _direction(system, fit.result.roots(block).zeros)
    time, label = time_axis(fit.signals.y, 0, samples)
    outputs, inputs = (shortened(names, 12) for names in fit.result.labels(block))
    moved = np.cumsum(system.impulse(samples) @ steps, axis=0)
    series = tuple(Series(time, moved[:, k], name, colour=k) for k, name in enumerate(outputs[:_MOST]))
    largest = sorted(np.argsort(-np.abs(steps))[:2])
    title = "Steps: " + ", ".join(f"{inputs[k]} {steps[k]:+.1f}".replace("-", "−") for k in largest)
    return Chart(title, label, "Response", series, x_range=(0.0, float(time[-1])), levels=(0.0,))


def _direction(system: System, zeros: Array) -> Array:
    real = zeros[(zeros.imag == 0) & (zeros.real > 0)].real
    if not len(real) or system.shape[1] == 1:
        return np.eye(system.shape[1])[0]
    blocked = np.linalg.svd(system.at([real[np.argmin(np.abs(np.log(real)))]])[0].real)[2][-1]
    return np.asarray(blocked / np.abs(blocked).max() * (np.sign(blocked[0]) or 1.0))
