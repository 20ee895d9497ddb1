"""Which paragraphs a diagnosis has, and the facts that each is worded from."""

from dataclasses import dataclass
from typing import Literal

from lowrank_gui.core.analysis.diagnosis.equations import equations, scope
from lowrank_gui.core.analysis.diagnosis.remedy import PartitionRemedy
from lowrank_gui.core.analysis.diagnosis.status import BlockStatus
from lowrank_gui.core.analysis.diagnosis.zeros import NotableZero
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.headline import plant_line
from lowrank_gui.core.results.identification import Identification
from lowrank_gui.core.tolerances import POOR_CONDITIONING
from lowrank_gui.core.wording import diagnosis as words
from lowrank_gui.core.wording import plant
from lowrank_gui.core.wording.caution import caution
from lowrank_gui.core.wording.marks import loop_text, mark_text

Subject = Literal[
    "input", "plant", "meaning", "inputs",
    "found", "caution", "relation", "sure", "alone", "partition", "W2", "loop",
]  # fmt: skip
MOST_TERMS = 8


@dataclass(frozen=True)
class Sentence:
    """One paragraph of a diagnosis. No two have the same ``subject``."""

    subject: Subject
    text: str

    def __str__(self) -> str:
        return self.text


def model_facts(model: Model) -> words.ModelFacts:
    y1, y2 = ([model.names[k] for k in part] for part in (model.y1, model.y2))
    estimated = isinstance(model, Identification)
    doubts = caution(model.warnings if isinstance(model, Identification) else (), model.exact and bool(y2))
    if isinstance(model, Identification) and model.poor_fit:
        doubts = f"{model.poor_fit}. {doubts}".strip()
    return words.ModelFacts(y1, y2, model.exact, estimated, model.uncertainty is not None, doubts)


def _partition(model: Model, remedy: PartitionRemedy) -> str:
    if remedy.y1 is None:
        return words.no_other_partition(model.exact, remedy.examined, remedy.possible)
    return words.other_partition(
        [model.names[k] for k in remedy.y1], remedy.sure, remedy.conditioning < POOR_CONDITIONING
    )


def _said(*parts: tuple[Subject, str]) -> tuple[Sentence, ...]:
    return tuple(Sentence(subject, text) for subject, text in parts if text)


def loop_sentences(marks: dict[str, BlockStatus]) -> tuple[Sentence, ...]:
    """On F_plus and K, where their marks would otherwise go unexplained."""
    odd = (one for one in marks.values() if one.phase != "minimum")
    return _said(
        ("loop", loop_text([mark_text(one.name, one.stability, one.phase, one.reason) for one in odd]))
    )


def _meaning(model: Model, name: str, zeros: tuple[NotableZero, ...]) -> str:
    """What the plant's zeros and dead time do, and how well the slowest zero is known."""
    verdict, outputs = model.verdict(name), model.labels(name)[0]
    own = [zero for zero in zeros if zero.kind == "outside" and not zero.is_pole]
    slow = [min(own, key=lambda zero: zero.distance_to(limit.z)) for limit in verdict.right_half_plane]
    movers = [
        plant.combination(zero.weights, zero.channels)
        if zero.shares
        else plant.each_of(zero.channels or outputs)
        for zero in slow
    ]
    extent = slow[0].radius_range if slow and words.radius_text(slow[0]) else None
    return plant.meaning(verdict, movers, extent)


def sentences(
    model: Model,
    zeros: dict[str, tuple[NotableZero, ...]],
    remedy: PartitionRemedy | None,
    inputs: tuple[int, ...],
) -> tuple[Sentence, ...]:
    """The plant comes first: F_u if there are inputs, and else H if it is a filter that can be run."""
    facts, first, driven = model_facts(model), zeros["W1"], "F_u" in zeros
    parts: list[tuple[Subject, str]] = []
    if driven:
        parts += [
            ("input", f"{plant_line(model, 'F_u')}."),
            ("meaning", _meaning(model, "F_u", zeros["F_u"])),
        ]
    elif model.y2 and not model.static and model.verdict("W1").phase != "non-minimum":
        parts += [("plant", f"{plant_line(model, 'H')}."), ("meaning", _meaning(model, "H", zeros["H"]))]
    parts.append(("inputs", plant.likely_inputs([model.names[k] for k in inputs]) if inputs else ""))
    lead = plant.THE_REST * driven
    if not model.y2:
        found = lead + (words.FULL_RANK_DISTURBANCE if driven else words.full_rank(model.rank))
        return _said(
            *parts,
            ("found", found),
            ("caution", facts.caution),
            ("sure", words.FULL_RANK_PHASE * (not driven)),
        )
    return _said(
        *parts,
        ("found", lead + words.first_block(facts, first)),
        ("relation", words.static_relation(equations(model, most_terms=MOST_TERMS), scope(model))),
        ("caution", facts.caution),
        ("sure", words.certainty(facts, first)),
        ("alone", words.alone(facts, first)),
        ("partition", _partition(model, remedy) if remedy else ""),
        ("W2", words.second_block(facts, zeros["W2"], model.verdict("W2").phase)),
    )
