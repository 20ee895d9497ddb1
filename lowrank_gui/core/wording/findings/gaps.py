"""Findings on gaps, runs and samples that a sensor got wrong."""

from lowrank_gui.core.wording.findings import Kind


class Missing(Kind):
    count: int
    percent: float
    names: list[str]
    channels: tuple[int, ...]
    code = "missing"
    level = "info"
    text = (
        "Gaps in {names:list 3}: {count:count value} missing, {percent:.2g} % of all. The fit uses the rest."
    )


class SeveralRuns(Kind):
    count: int
    code = "runs"
    level = "info"
    text = "One model is fitted to {count} runs, each with its own means and initial state."


class ShortRuns(Kind):
    samples: int
    code = "short-runs"
    text = (
        "Most runs have fewer than {samples} samples. Their own means take the slow part of the signal with "
        "them, so W comes out too small at low frequencies. H is not affected."
    )
    caution = "the runs are short"


class SlowOutputs(Kind):
    spacing: int
    code = "slow-outputs"
    text = "The outputs have values in only one row of every {spacing}, so nothing tells W at this rate."
    advice = "Drop the rows between, with the step drop_empty_rows."
    caution = "the outputs are sampled more slowly than the rows"


class Filled(Kind):
    names: list[str]
    channels: tuple[int, ...]
    code = "filled"
    text = (
        "The gaps in {names:list 3} were filled before the fit. Made-up values obey no relation, so they "
        "bias the model and may move its zeros."
    )
    advice = "The fit allows for gaps: do not fill them, nor filter or resample across them."
    caution = "gaps were filled with made-up values"


class NeverTogether(Kind):
    names: list[str]
    channels: tuple[int, ...]
    code = "never-together"
    text = (
        "{names[0]} and {names[1]} are hardly ever recorded at the same time, so their relation is inferred "
        "indirectly, and the rank may come out too high."
    )
    advice = "Leave one of them out, or add a run that has both."
    caution = "some channels are never recorded together"


class Clipped(Kind):
    count: int
    names: list[str]
    channels: tuple[int, ...]
    code = "clipped"
    text = "Clipping in {names:list 3}: {count:count sample} at the end of the range."
    advice = "If it is the sensor that saturates, mark them as missing."
    caution = "some samples are clipped"


class Outliers(Kind):
    names: list[str]
    channels: tuple[int, ...]
    code = "outliers"
    level = "info"
    text = "Some samples of {names:list 3} lie far from what their neighbours imply."
    advice = "If they are faults of the sensor, mark them as missing."
