"""The direct estimates of F_plus beside the computed one. They are computed in workers."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.analysis.feedback.direct import DirectMethod, direct_predictor
from lowrank_gui.core.numerics.grids import frequency_grid
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.model.fit import Fit
from lowrank_gui.presenters.curves import BodeCurve, Colour, LineStyle, Overlay
from lowrank_gui.presenters.loop_picture import bode_curve

_LOOKS: dict[DirectMethod, tuple[str, Colour, LineStyle]] = {
    "fir": ("direct FIR", 5, "dot"),
    "output-error": ("direct output-error", 6, "dash"),
}


@dataclass(frozen=True, eq=False)
class DirectPicture:
    """``gaps`` is how far each estimate's prediction is from the computed one's, relative to its size."""

    fit: Fit
    overlays: tuple[Overlay, ...]
    curves: tuple[BodeCurve, ...]
    orders: dict[str, tuple[int, ...]]
    gaps: dict[str, float]


def direct_picture(fit: Fit, orders: dict[str, tuple[int, ...]], progress: Progress) -> DirectPicture:
    """``orders`` fixes those of a method; BIC chooses the others."""
    model, signals = fit.result, fit.signals
    estimates = [
        direct_predictor(
            model, signals.y, signals.u, method, orders.get(method), span(progress, k / 2, (k + 1) / 2)
        )
        for k, method in enumerate(_LOOKS)
    ]
    computed = model.block("F_plus")
    assert computed is not None
    omega = frequency_grid(0.01, np.linalg.eigvals(computed.A).astype(complex))
    overlays = tuple(
        Overlay(name, estimate.system, colour, style)
        for estimate, (name, colour, style) in zip(estimates, _LOOKS.values(), strict=True)
    )
    curves = (
        bode_curve("computed from W", omega, computed.response(omega), 0),
        *(bode_curve(one.name, omega, one.system.response(omega), one.colour, one.style) for one in overlays),
    )
    even = np.linspace(0, np.pi, 258)[1:-1]
    source = (
        model.spectral_factor.rows(model.y2).response(even) / model.derivation.gains[list(model.y1)].mean()
    )
    size = np.linalg.norm(wanted := computed.response(even) @ source)
    gaps = {
        str(one.method): float(np.linalg.norm(one.system.response(even) @ source - wanted) / size)
        if size > 1e-9
        else np.nan
        for one in estimates
    }
    return DirectPicture(fit, overlays, curves, {one.method: one.orders for one in estimates}, gaps)
