"""The rows of the Validate step's tables."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lowrank_gui.core.wording.fit_kinds import KINDS, WHITE_ABOVE
from lowrank_gui.presenters.trials import ValidationTrial

Rows = tuple[list[str], list[list[object]], list[str]]
"""A header, the rows, and each column's format."""


def listed_channels(trial: ValidationTrial) -> list[int]:
    """y2 comes first, since its fit is the test of the relation."""
    model = trial.entry.model
    return sorted(range(len(model.names)), key=lambda k: (k not in model.y2, k not in model.y1))


def fit_rows(trial: ValidationTrial) -> Rows:
    """Each channel's fits, under headings that say which is which."""
    model, validation = trial.entry.model, trial.validation
    assert validation is not None
    header = ["Channel", "Part", *(f"{KINDS[kind].short} (%)" for kind in validation.fit), "One-step error"]
    rows: list[list[object]] = []
    for k in listed_channels(trial):
        part = "y1" if k in model.y1 else "y2" if k in model.y2 else "set aside"
        fits = [float(fit[k]) for fit in validation.fit.values()]
        rows.append([model.names[k], part, *fits, whiteness_text(validation.whiteness[k])])
    return header, rows, [".1f"] * len(header)


def comparison_rows(trials: Sequence[ValidationTrial]) -> Rows:
    """One row a model, with each kind of fit averaged over the channels that have it."""
    kinds = [kind for kind in KINDS if any(one.validation and kind in one.validation.fit for one in trials)]
    header = ["Model", "Data", "Rank", "States", *(KINDS[kind].short for kind in kinds), "White"]
    rows: list[list[object]] = []
    for trial in trials:
        model, validation = trial.entry.model, trial.validation
        fits = [validation.fit.get(kind, ()) if validation else () for kind in kinds]
        states = model.spectral_factor.order + (model.input_response.order if model.input_response else 0)
        chances = _finite(validation.whiteness if validation else ())
        white = f"{sum(p > WHITE_ABOVE for p in chances)} of {len(chances)}" if chances else "–"
        means = [float(np.mean(_finite(fit) or np.nan)) for fit in fits]
        standing = trial.standing if validation else "does not apply"
        rows.append([trial.entry.name, standing, model.rank, states, *means, white])
    return header, rows, [".1f"] * len(header)


def channel_rows(trials: Sequence[ValidationTrial]) -> Rows:
    """One row for each kind of fit and each channel, and one column a model."""
    fits: dict[tuple[str, str], list[object]] = {}
    for kind in KINDS:
        for column, trial in enumerate(trials):
            values = trial.validation.fit.get(kind, ()) if trial.validation else ()
            for name, value in zip(trial.entry.model.names, values, strict=False):
                if np.isfinite(value):
                    fits.setdefault((name, KINDS[kind].short), [np.nan] * len(trials))[column] = float(value)
    header = ["Channel", "Fit (%)", *(trial.entry.name for trial in trials)]
    return header, [[*key, *values] for key, values in fits.items()], [".1f"] * len(header)


def whiteness_text(chance: float) -> str:
    if np.isnan(chance):
        return "none"
    return f"white (p = {chance:.2f})" if chance > WHITE_ABOVE else f"not white (p < {WHITE_ABOVE})"


def _finite(values: object) -> list[float]:
    return [float(value) for value in np.asarray(values) if np.isfinite(value)]
