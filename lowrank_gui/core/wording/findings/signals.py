"""Findings on a model's use with a record."""

from lowrank_gui.core.wording.findings import Kind


class LevelShift(Kind):
    names: list[str]
    channels: tuple[int, ...]
    code = "level-shift"
    text = "The level of {names:list} differs from the model's throughout, so an offset was fitted."


class InputGaps(Kind):
    names: list[str]
    code = "unknown-input"
    text = (
        "Where {names:list} has no value, it is taken to drift back to its mean. The errors allow for that."
    )


class NoiseFromRecord(Kind):
    percent: float
    code = "noise-from-record"
    text = (
        "The model has no sensor noise, but these data miss its relations by {percent:.2g} % of their spread."
    )
    advice = "That is taken as the noise of every channel."


class NoisierRecord(Kind):
    factor: float
    code = "noisier-record"
    text = "These data miss the relations {factor:.2g} times as far as the model expects."
    advice = "The bands are widened to suit."


class NoRelation(Kind):
    code = "no-relation"
    level = "info"
    text = "The model has full rank and no sensor noise, so measured values stay as they are."


class NothingToWatch(Kind):
    code = "watching-prediction"
    text = "The model has no relation, so its prediction error is watched. A stronger source raises that too."


class RaisedLimit(Kind):
    factor: float
    code = "raised-limit"
    level = "info"
    text = (
        "The error is usually larger than the model expects, so the limit is raised {factor:.1f} times. "
        "The false-alarm rate is then only a guide."
    )


class MostlyAlarmed(Kind):
    code = "mostly-alarmed"
    text = "Nearly all of the record is above the limit, so the model may not describe it at all."
