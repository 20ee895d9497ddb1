"""Which paragraphs a diagnosis has, and the facts that each is worded from."""

from dataclasses import dataclass
from typing import Literal

from lowrank_gui.core.analysis.diagnosis.equations import equations, scope
from lowrank_gui.core.analysis.diagnosis.remedy import PartitionRemedy
from lowrank_gui.core.analysis.diagnosis.status import BlockStatus
from lowrank_gui.core.analysis.diagnosis.zeros import NotableZero
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.identification import Identification
from lowrank_gui.core.tolerances import POOR_CONDITIONING
from lowrank_gui.core.wording import diagnosis as words
from lowrank_gui.core.wording.caution import caution
from lowrank_gui.core.wording.marks import loop_text, mark_text

Subject = Literal["found", "caution", "relation", "sure", "alone", "partition", "W2", "loop", "input"]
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
    """On F_u, and on F_plus and K where their marks would otherwise go unexplained."""
    texts = {name: mark_text(name, one.stability, one.phase, one.reason) for name, one in marks.items()}
    loop = [texts[name] for name in ("F_plus", "K") if name in marks and marks[name].phase != "minimum"]
    return _said(("loop", loop_text(loop)), ("input", texts.get("F_u", "")))


def full_rank_sentences(model: Model) -> tuple[Sentence, ...]:
    found, doubts = words.full_rank(model.rank), model_facts(model).caution
    return _said(("found", found), ("caution", doubts), ("sure", words.FULL_RANK_PHASE))


def sentences(
    model: Model, zeros: dict[str, tuple[NotableZero, ...]], remedy: PartitionRemedy | None
) -> tuple[Sentence, ...]:
    """The sentences for a low-rank model."""
    facts, first = model_facts(model), zeros["W1"]
    return _said(
        ("found", words.first_block(facts, first)),
        ("relation", words.static_relation(equations(model, most_terms=MOST_TERMS), scope(model))),
        ("caution", facts.caution),
        ("sure", words.certainty(facts, first)),
        ("alone", words.alone(facts, first)),
        ("partition", _partition(model, remedy) if remedy else ""),
        ("W2", words.second_block(facts, zeros["W2"], model.verdict("W2").phase)),
    )
