"""The verdicts that a model's one-line summary quotes. Those on a plant come first."""

from dataclasses import replace

import numpy as np

from lowrank_gui.core.results.evidence import RankEvidence
from lowrank_gui.core.results.partitioned import PartitionedFactor
from lowrank_gui.core.results.partitions import Partition, assess
from lowrank_gui.core.results.phase import judge
from lowrank_gui.core.wording import panels
from lowrank_gui.core.wording import plant as words
from lowrank_gui.core.wording.numbers import listed
from lowrank_gui.core.wording.partitions import JUDGED
from lowrank_gui.core.wording.symbols import written

_PANEL_CHANNELS, _NOISY_PANEL = 16, 0.95
"""In a record with less noise, a few channels still rebuild the others, and H is the news."""
_MOST_NAMED = 4
"""The line on H cannot name a longer y1 in full, so an equation says more."""


def plant_line(model: PartitionedFactor, name: str) -> str:
    """The verdict on F_u or H, with the channels that it joins."""
    outputs, inputs = model.labels(name)
    if name == "F_u":
        outputs = tuple(model.names[k] for k in sorted(model.y1 + model.y2))
    subject, block = words.named(written(name), inputs, outputs), model.block(name)
    if block is not None and not block.order and not block.advance:
        return words.static(subject, bool(block.D.any()))
    return words.plant_text(subject, judge(model, name))


def relation_lines(model: PartitionedFactor) -> list[str]:
    """What H does. If it is unstable or looks ahead, W1 is the cause, and is named instead."""
    first, second = judge(model, "W1"), judge(model, "W2")
    y2, y1 = model.labels("H")
    if first.phase == "non-minimum":
        return [f"y1 = {listed(y1)}", first.text, words.needs_future(y1, y2)]
    return [plant_line(model, "H"), words.rows_in_brief(first.phase, second.kind == "non-minimum")]


def panel_lines(model: PartitionedFactor, evidence: RankEvidence) -> list[str]:
    """What matters in a panel, whose y1 is arbitrary: its identities and its sources. Else nothing.

    A smaller record gets the line on identities if they are its whole relation and y1 is long.
    """
    used, identities = sorted(model.y1 + model.y2), evidence.identities
    wide = len(used) >= _PANEL_CHANNELS
    if identities and len(identities) == len(model.y2) and model.rank > max(len(identities), _MOST_NAMED):
        example = min(identities, key=lambda identity: len(identity.terms)).equation(model.names)
        return panels.identities_in_brief(
            len(identities), example, model.rank, evidence.shared if wide else None
        )
    if not wide:
        return []
    gains, noise = model.derivation.gains[used], model.noise[used]
    share = float(np.mean(gains**2 / (gains**2 + noise**2)))
    return panels.sources_in_brief(model.rank, share, len(identities)) if share < _NOISY_PANEL else []


def with_plant(model: PartitionedFactor, rest: str) -> str:
    """With measured inputs, F_u leads and the rest is said of the disturbance."""
    if model.input_response is None:
        return rest
    return f"{plant_line(model, 'F_u')} · {words.disturbance(rest, len(model.y1 + model.y2), bool(model.y2))}"


def judged_partitions(model: PartitionedFactor, ranked: tuple[Partition, ...]) -> tuple[Partition, ...]:
    """The ranked partitions, with the one in use described by its verdict."""
    return tuple(partition_in_use(model) if one.y1 == model.y1 else one for one in ranked)


def partition_in_use(model: PartitionedFactor) -> Partition:
    """The model's own partition, described by its verdict where that overrules the bare estimate."""
    partition = assess(model, model.y1)
    if not model.y2 or model.exact or not partition.admissible:
        return partition
    verdict = judge(model, "W1")
    if verdict.phase == "undecided":
        return partition if verdict.marginal else replace(partition, text=JUDGED["undecided"])
    if verdict.phase == "minimum" and not partition.stable:
        return replace(partition, stable=True, text=JUDGED["spare"])
    if verdict.delay and partition.causal:
        return replace(partition, stable=not verdict.zeros, causal=False, text=JUDGED["delay"])
    return partition
