"""Puts together the curves and roots of every model in one picture."""

from dataclasses import replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.numerics.grids import frequency_grid
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.bands import Band
from lowrank_gui.presenters.block_names import SPECTRUM, Entry, block_labels, entry_in, why_missing
from lowrank_gui.presenters.curves import BodeCurve, HeatRows, LineStyle, Overlay, RootSet, TimePanel
from lowrank_gui.presenters.live.heat import gain_heat, time_heat, too_many_lines
from lowrank_gui.presenters.live.measured import is_quick, measured_curve
from lowrank_gui.presenters.live.responses import (
    band_limits,
    band_of,
    lines_of,
    lowest_frequency,
    model_lines,
)
from lowrank_gui.presenters.live.root_sets import block_roots, system_roots, with_regions
from lowrank_gui.presenters.live.subjects import PlotSubject, subject_of
from lowrank_gui.presenters.live.time_panels import fits_a_grid, time_panels
from lowrank_gui.presenters.picture import LivePicture, PlotRequest
from lowrank_gui.presenters.root_notes import noted_roots


class Drawing:
    """Builds one picture. Slow parts are cached on the models, so a second request is quick."""

    def __init__(self, request: PlotRequest, with_uncertainty: bool, progress: Progress) -> None:
        self._request = request
        self._block = request.block
        self._with_uncertainty = with_uncertainty
        self._progress = progress
        self._notes: list[str] = []
        self._complete = True

    def picture(self) -> LivePicture:
        request, leader = self._request, self._request.leader.model
        if missing := why_missing(leader, self._block):
            return LivePicture(request, message=missing)
        labels = block_labels(leader, self._block)
        entry = entry_in(labels, request.entry)
        subjects = self._subjects(entry)
        shape = (len(labels[0]), len(labels[1]))
        overlays = [(o, system_roots(o.system)) for o in request.overlays if o.system.shape == shape]
        lowest = lowest_frequency([found for _, found in subjects], getattr(leader, "samples", 0))
        curves, panels, heat = self._response(subjects, overlays, entry, lowest)
        sets = [
            *(replace(found, name=overlay.name, colour=overlay.colour) for overlay, found in overlays),
            *(self._roots(subject, found) for subject, found in subjects if not request.sketch),
        ]
        for one in sets:
            noted_roots(one)  # cached here, so that the GUI thread does not compute them
        message = "" if subjects or overlays or curves else "No model is ticked on the board."
        notes = tuple(self._notes)
        return LivePicture(
            request, labels, entry, curves, tuple(sets), message, notes, self._complete, panels, heat
        )

    def _response(
        self,
        subjects: list[tuple[PlotSubject, RootSet]],
        overlays: list[tuple[Overlay, RootSet]],
        entry: Entry | None,
        lowest: float,
    ) -> tuple[tuple[BodeCurve, ...], tuple[TimePanel, ...], HeatRows | None]:
        request, models = self._request, [subject for subject, _ in subjects]
        if request.response != "bode":
            if not models:
                return (), (), None
            if entry is None and not fits_a_grid(models[-1].model, self._block):
                self._note_alone(models)
                return (), (), time_heat(models[-1].model, self._block, request.response)
            slow = self._may_wait() if request.response == "step" or request.bands else False
            return (), time_panels(models, request, slow, self._progress), None
        if models and entry is None and too_many_lines(models[-1].model, self._block):
            self._note_alone(models)
            return (), (), gain_heat(models[-1].model, self._block, lowest)
        curves = [
            *(_overlay_curve(overlay, found, entry, lowest) for overlay, found in overlays),
            *(self._curve(subject, found, lowest) for subject, found in subjects),
        ]
        curves = [_turned_to(curve, curves[-1]) for curve in curves]
        if measured := self._measured(entry, lowest):
            curves.insert(0, _wrapped_to(measured, curves[-1]) if curves else measured)
        return tuple(curves), (), None

    def _note_alone(self, models: list[PlotSubject]) -> None:
        if len(models) > 1:
            self._notes.append(f"The map is of “{models[-1].name}” alone.")

    def _subjects(self, entry: Entry | None) -> list[tuple[PlotSubject, RootSet]]:
        """The models that can be drawn, with their roots. The first on the board comes last, so on top."""
        subjects = []
        leader = self._request.leader
        for shown in reversed(self._request.models):
            self._progress(0.0, "Drawing")
            try:
                subject = subject_of(shown, leader, self._block, entry)
                found = block_roots(subject.model, self._block, subject.entry, not self._request.sketch)
                subjects.append((subject, found))
            except LowRankError as error:
                if shown is leader:
                    raise
                self._notes.append(f"“{shown.name}” is not drawn: {str(error).rstrip('.')}.")
            else:
                steps = shown.dataset.steps if shown.kind == "truth" and shown.dataset else ()
                if any(step.kind != "rename" for step in steps):
                    self._notes.append("The true system is that of the data before preparation.")
        return subjects

    def _curve(self, subject: PlotSubject, found: RootSet, lowest: float) -> BodeCurve:
        omega = frequency_grid(lowest, np.append(found.poles, found.zeros))
        magnitude, phase = model_lines(subject.model, self._block, subject.entry, omega)
        truth, many = subject.kind == "truth", magnitude.ndim == 2 and magnitude.shape[1] > 4
        width = 1.0 if many else 1.5 if truth else 2.0
        style: LineStyle = "dash" if truth and not many else "solid"
        curve = BodeCurve(subject.name, omega, magnitude, phase, subject.colour, style, width, dt=subject.dt)
        if band := self._band(subject, omega, lowest):
            limits = band_limits(band, self._block, subject.entry, omega, magnitude, phase)
            curve = replace(curve, magnitude_band=limits[0], phase_band=limits[1])
        return curve

    def _band(self, subject: PlotSubject, omega: Array, lowest: float) -> Band | None:
        if not self._request.bands or subject.model.uncertainty is None:
            return None
        known = subject.model.remember("bands drawn", dict[object, Band | None])
        key = (self._block, lowest, subject.entry if self._block == SPECTRUM else None)
        if key not in known and self._may_wait():
            known[key] = band_of(subject.model, self._block, subject.entry, omega, self._progress)
        return known.get(key)

    def _roots(self, subject: PlotSubject, found: RootSet) -> RootSet:
        found = replace(found, name=subject.name, colour=subject.colour)
        if not self._request.bands:
            return found
        full = with_regions(
            found, subject.model, self._block, self._progress if self._with_uncertainty else None
        )
        self._complete &= full is not None
        return full or found

    def _measured(self, entry: Entry | None, lowest: float) -> BodeCurve | None:
        fit = self._request.measured
        if fit is None or not (is_quick(fit.signals) or self._may_wait()):
            return None
        return measured_curve(fit, self._block, entry, lowest, self._progress)

    def _may_wait(self) -> bool:
        self._complete &= self._with_uncertainty
        return self._with_uncertainty


def _overlay_curve(overlay: Overlay, found: RootSet, entry: Entry | None, lowest: float) -> BodeCurve:
    omega = frequency_grid(lowest, np.append(found.poles, found.zeros))
    lines = lines_of(overlay.system.response(omega), entry)
    return BodeCurve(overlay.name, omega, *lines, colour=overlay.colour, style=overlay.style)


def _turns_apart(curve: BodeCurve, reference: BodeCurve) -> Array:
    if curve.phase is None or reference.phase is None:
        return np.zeros(1)
    return np.round((np.interp(curve.omega, reference.omega, reference.phase) - curve.phase) / 360)


def _turned_to(curve: BodeCurve, reference: BodeCurve) -> BodeCurve:
    """A phase is known up to whole turns. Take those that keep the curve nearest the reference."""
    shift = 360 * round(float(np.median(_turns_apart(curve, reference))))
    if curve.phase is None or not shift:
        return curve
    band = curve.phase_band and (curve.phase_band[0] + shift, curve.phase_band[1] + shift)
    return replace(curve, phase=curve.phase + shift, phase_band=band)


def _wrapped_to(curve: BodeCurve, reference: BodeCurve) -> BodeCurve:
    """A noisy phase cannot be unwrapped, so each of its points takes its own nearest turn."""
    return (
        curve
        if curve.phase is None
        else replace(curve, phase=curve.phase + 360 * _turns_apart(curve, reference))
    )
