"""What a preparation step does, and what it does to the model, in words."""

from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.core.wording.numbers import counted, listed
from lowrank_gui.model.dataset import DataSet

TITLES = {
    "remove_mean": "Remove mean",
    "remove_trend": "Remove trend",
    "difference": "Difference",
    "make_stationary": "Make stationary",
    "shift": "Shift",
    "log": "Logarithm",
    "scale": "Scale",
    "filter": "Filter",
    "remove_tone": "Remove tone",
    "decimate": "Decimate",
    "resample": "Resample",
    "fill_gaps": "Fill gaps",
    "trim_gaps": "Trim gaps",
    "drop_empty_rows": "Drop evenly spaced empty rows",
    "mark_missing": "Mark as missing",
    "mark_range": "Mark a range as missing",
    "mark_outliers": "Mark outliers as missing",
    "mark_clipped": "Mark clipping as missing",
    "split_runs": "Split into runs",
    "sort": "Sort by time",
    "merge_duplicates": "Merge duplicate stamps",
    "even_grid": "Put on an even grid",
    "rename": "Rename",
}

_MADE_UP = "Interpolated values do not obey the relation, so an exact one becomes approximate."
_SKIPPED = "The marked values become gaps, which the fit skips."
_EFFECTS = {
    "remove_mean": "The model does not change: means are handled anyway.",
    "remove_trend": "Only the slowest part goes. An exact dynamic relation may become approximate.",
    "difference": "H is unchanged. W is multiplied by the difference, which adds zeros on the unit circle.",
    "make_stationary": (
        "Each channel takes the logarithm and differences that it needs, as the Stationarity tab shows. "
        "Identities are kept. Other relations change where channels are treated differently."
    ),
    "shift": "Shifting all channels alike changes nothing. Select those that lag.",
    "log": "The model is then of the logarithms: a linear relation between the raw values is lost.",
    "scale": "The gains of W and H change with the units. Poles, zeros and rank do not.",
    "filter": "H is unchanged. W is multiplied by the filter, which adds poles, and zeros on the circle.",
    "remove_tone": "The tone that stands out most is fitted and subtracted. An exact H becomes approximate.",
    "decimate": "The model is then of the slower rate: every pole and zero moves, and H is no longer exact.",
    "resample": "The model is then of the new rate: every pole and zero moves, and H is no longer exact.",
    "fill_gaps": f"The fit needs no filling. {_MADE_UP}",
    "trim_gaps": "Only the longest stretch without gaps is kept. The system is the same.",
    "drop_empty_rows": "The model is then of the rate at which the channels have values.",
    "mark_missing": _SKIPPED,
    "mark_range": _SKIPPED,
    "mark_outliers": f"An outlier lies far from what its neighbours imply. {_SKIPPED}",
    "mark_clipped": f"Clipped values pile up at a channel's least or greatest. {_SKIPPED}",
    "split_runs": "Each run has its own means and initial state, and all give one model.",
    "sort": "The rows are put in the order of their time stamps, within each run.",
    "merge_duplicates": "Rows with the same stamp are replaced by their mean, in time order.",
    "even_grid": f"Missing rows become gaps. {_MADE_UP}",
    "rename": "",
}
_UNEVEN_EFFECTS = {
    "difference": "Only some channels are differenced, so H changes as well as W, as may the verdicts.",
    "filter": "Only some channels are filtered, so H changes as well as W, as may the verdicts.",
    "shift": "Only some channels are shifted, so H gains or loses a delay, and the verdicts may change.",
    "remove_trend": "Only some channels lose their trend, so H may change: the others still hold it.",
    "log": "Only some channels are logarithms, so H changes: it relates logarithms to raw values.",
}
_ANOTHER_SYSTEM = frozenset(
    {"difference", "make_stationary", "shift", "log", "scale", "filter", "decimate", "resample"}
)


def step_title(step: PreparationStep, dataset: DataSet) -> str:
    if step.kind == "rename":
        return f"Rename {listed(_names(step, dataset.raw.names))} to {step.get('name')}"
    where = "" if step.channels is None else f": {listed(_names(step, dataset.names))}"
    return _detailed(step) + where


def _names(step: PreparationStep, names: tuple[str, ...]) -> list[str]:
    return [names[k] if isinstance(k, int) and k < len(names) else str(k) for k in step.channels or ()]


def _detailed(step: PreparationStep) -> str:
    title = TITLES[step.kind]
    match step.kind:
        case "remove_trend" if step.get("degree", 1) != 1:
            return f"{title} of degree {step.get('degree')}"
        case "difference" if step.get("lag", 1) != 1:
            return f"{title} at lag {step.get('lag')}"
        case "shift":
            samples = step.get("samples", 1)
            return f"{title} {counted(abs(samples), 'sample')} {'later' if samples < 0 else 'earlier'}"
        case "scale":
            return f"{title} by {step.get('factor'):g}" if step.get("factor") else f"{title} to unit variance"
        case "filter":
            return _filter_title(step.get("low"), step.get("high"))
        case "remove_tone" if step.get("frequency"):
            return f"{title} at {step.get('frequency'):.3g} of Nyquist"
        case "decimate":
            return f"{title} by {step.get('factor', 2)}"
        case "resample":
            return f"{title} to {step.get('ratio', 1):.4g} times the rate"
        case "fill_gaps":
            return (
                f"{title} {'with the last value' if step.get('method') == 'hold' else 'with straight lines'}"
            )
        case "mark_missing":
            return f"Mark {step.get('value', 0):g} as missing"
        case "mark_range":
            last = "the end" if step.get("stop") is None else f"{step.get('stop') - 1:,}"
            return f"Mark samples {step.get('start', 0):,} to {last} as missing"
        case "split_runs":
            return f"{title} at {'pauses' if step.get('at') is None else format(step.get('at'), ',')}"
    return title


def _filter_title(low: float | None, high: float | None) -> str:
    edges = " to ".join(f"{edge:.3g}" for edge in sorted(edge for edge in (low, high) if edge is not None))
    if low is None or high is None:
        return f"{'Low' if low is None else 'High'}-pass at {edges} of Nyquist"
    return f"Band-{'pass' if low < high else 'stop'}, {edges} of Nyquist"


def is_uneven(step: PreparationStep, dataset: DataSet) -> bool:
    """Whether a step that alters the dynamics reaches some of the ticked channels and not others."""
    if step.kind not in _UNEVEN_EFFECTS or step.channels is None:
        return False
    alike = [
        other
        for other in (*dataset.steps, step)
        if (other.kind, other.parameters) == (step.kind, step.parameters)
    ]
    reached = {channel for other in alike for channel in other.channels or ()} & set(dataset.used)
    return 0 < len(reached) < len(dataset.used)


def step_effect(step: PreparationStep, dataset: DataSet) -> str:
    """How the step changes what is identified."""
    if not is_uneven(step, dataset):
        return _EFFECTS[step.kind]
    if step.kind not in ("log", "shift") and set(dataset.outputs) <= set(step.channels or ()):
        return f"{_EFFECTS[step.kind]} The inputs are left as they are, so Fᵤ changes too."
    if step.kind == "shift" and set(dataset.outputs) <= set(step.channels or ()):
        return "The outputs move against the inputs, so Fᵤ gains or loses a delay."
    if not set(dataset.outputs) & set(step.channels or ()):
        return "Only inputs are changed, so Fᵤ changes and H does not."
    return _UNEVEN_EFFECTS[step.kind]


def departs_from_truth(dataset: DataSet) -> bool:
    """Whether the prepared data are no longer those of the simulated system."""
    return dataset.truth is not None and any(step.kind in _ANOTHER_SYSTEM for step in dataset.steps)
