"""Findings on the rank. ``evidence`` is the sentence of the rank evidence."""

from lowrank_gui.core.findings import Level
from lowrank_gui.core.wording.findings import Kind


class RankOverridden(Kind):
    chosen: int
    suggested: int
    evidence: str
    level: Level
    code = "rank-overridden"
    topic = "rank"
    text = "Rank {chosen} was chosen, where the data suggest {suggested}. {evidence}"
    caution = "the data suggest another rank"


class NoClearGap(Kind):
    evidence: str
    code = "no-clear-gap"
    topic = "rank"
    text = "{evidence}"
    advice = "Compare how well each rank rebuilds held-out data."
    caution = "the rank is not clear"


class FullRank(Kind):
    evidence: str
    code = "full-rank"
    topic = "rank"
    level = "info"
    text = "{evidence}"
    advice = "W is an ordinary innovation model. A lower rank approximates the data, and gives an H."


QUOTES_EVIDENCE = (RankOverridden.code, NoClearGap.code, FullRank.code)
