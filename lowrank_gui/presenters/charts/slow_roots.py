"""A block's roots on the real axis, where a slow plant has them."""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.presenters.block_names import BLOCK_NAMES, why_missing
from lowrank_gui.presenters.charts.chart import Chart, ChartRequest, Form, Note, Range, Series
from lowrank_gui.presenters.curves import Colour

_NEAR_ONE = (0.4, 1.9), (-0.5, 0.5)
_WHOLE = (-1.6, 1.6), (-1.1, 1.1)
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 361))
_MOST_LABELS = 6


def closeup(request: ChartRequest, progress: Progress) -> Chart:
    """The view holds still, so that a zero can be seen to move."""
    model, block = _model(request), request.block
    roots, (across, _) = model.roots(block), _NEAR_ONE
    series = [_points(roots.poles, "poles", "crosses", "data"), _points(roots.zeros, "zeros", "dots", 0)]
    if truth := request.true_system:
        series.append(_points(truth.roots(block).zeros, "true zeros", "circles", "truth"))
    seen = roots.zeros[(roots.zeros.real > across[0]) & (roots.zeros.real < across[1])]
    if not len(seen):
        return _chart(request, series, (), _NEAR_ONE, "No zero lies near z = 1.")
    zero = seen[np.argmin(np.abs(seen - 1))]
    note = Note(zero.real, zero.imag, f"|z| = {abs(zero):.3f}", lift=12)
    return _chart(request, series, (note,), _NEAR_ONE, _where(model, block, zero))


def poles(request: ChartRequest, progress: Progress) -> Chart:
    found = _model(request).roots(request.block).poles
    series = [_points(found, "poles", "crosses", 0)]
    if truth := request.true_system:
        series.append(_points(truth.roots(request.block).poles, "true poles", "circles", "truth"))
    real = found[found.imag == 0].real if len(found) <= _MOST_LABELS else ()
    notes = tuple(Note(pole, 0.0, f"{pole:.2f}".replace("-", "−"), lift=12) for pole in real)
    return _chart(request, series, notes, _WHOLE, "")


def _model(request: ChartRequest) -> Model:
    if missing := why_missing(request.fit.result, request.block):
        raise LowRankError(missing)
    return request.fit.result


def _where(model: Model, block: str, zero: complex) -> str:
    verdict = model.verdict(block)
    if np.isclose(zero, (*verdict.doubtful, *verdict.marginal), atol=1e-3).any():
        return "The zero is too near the unit circle to call."
    return f"The zero is {'outside' if abs(zero) > 1 else 'inside'} the unit circle."


def _points(roots: Array, name: str, form: Form, colour: Colour) -> Series:
    return Series(
        roots.real, roots.imag, name, form=form, colour=colour, width=3.6 if form == "circles" else 2.2
    )


def _chart(
    request: ChartRequest,
    series: list[Series],
    notes: tuple[Note, ...],
    view: tuple[Range, Range],
    caption: str,
) -> Chart:
    circle = Series(_CIRCLE.real, _CIRCLE.imag, "unit circle", colour="axis", width=1.2)
    return Chart(
        BLOCK_NAMES[request.block].symbol,
        "Real part",
        "Imaginary part",
        (circle, *series),
        notes=notes,
        x_range=view[0],
        y_range=view[1],
        levels=(0.0,),
        caption=caption,
        equal_scales=True,
    )
