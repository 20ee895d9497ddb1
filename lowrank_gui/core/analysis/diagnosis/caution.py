"""The failed assumptions that a verdict must be read with."""

from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.identification import Identification

_CLAUSES = {
    "trend": "the record has a trend",
    "transient": "the record is not stationary",
    "spikes": "the record has outliers",
    "tone": "the record has a pure tone",
    "long-delay": "a dead time is beyond the model's reach",
    "zero-gaps": "some zeros look like missing values",
    "oversampled": "the record is oversampled",
    "short-record": "the record is short",
    "no-clear-gap": "the rank is not clear",
    "rank-overridden": "the data suggest another rank",
    "misfit": "the model misses part of the spectrum",
    "biased": "noise in y1 biases this estimate",
    "order-capped": "the order is capped",
    "order-too-low": "the order is too low",
    "poor-partition": "the partition is poorly conditioned",
    "poor-excitation": "an input is poorly exciting",
    "dependent-inputs": "the inputs are nearly dependent",
    "feedback": "an input seems to be under feedback",
    "slow-input": "the response to the input is slow for this record",
}
_HARMLESS = ("trimmed", "no-uncertainty")
"""Warnings that break no assumption. Any other without a clause is repeated in full."""


def caution(model: Model) -> str:
    """The model's warnings in brief, or nothing if none bears on the diagnosis."""
    findings = model.warnings if isinstance(model, Identification) else ()
    failed = [one for one in findings if one.level == "warning" and one.code not in _HARMLESS]
    if not failed:
        return ""
    clauses = dict.fromkeys(_CLAUSES[one.code] for one in failed if one.code in _CLAUSES)
    lead = "The relation is exact, but W may be off" if model.exact and model.y2 else "This may be wrong"
    first = f"{lead}: {'; '.join(clauses)}." if clauses else f"{lead}."
    return " ".join([first, *(one.text for one in failed if one.code not in _CLAUSES)])
