"""Findings on the choice of y1. ``best`` names the best y1, and is empty if that is in use."""

from lowrank_gui.core.wording.findings import Kind
from lowrank_gui.core.wording.numbers import listed
from lowrank_gui.core.wording.partitions import NON_CAUSAL


class PoorPartition(Kind):
    best: list[str]
    code = "poor-partition"
    topic = "partition"
    text = "This partition is poorly conditioned: H magnifies errors in y1, and may have lost digits."
    advice = "{better}"
    caution = "the partition is poorly conditioned"

    @property
    def better(self) -> str:
        return f"y1 = {listed(self.best)} is the best choice." if self.best else ""


class NonCausal(PoorPartition):
    code = "non-causal"
    level = "info"
    text = NON_CAUSAL
