"""Which block of a model is not minimum phase, why, how surely, and what to do about it."""

from dataclasses import dataclass, replace

from lowrank_gui.core.analysis.diagnosis.remedy import PartitionRemedy, find_remedy
from lowrank_gui.core.analysis.diagnosis.sentences import (
    Sentence,
    full_rank_sentences,
    loop_sentences,
    sentences,
)
from lowrank_gui.core.analysis.diagnosis.status import BlockStatus, block_statuses, loop_status
from lowrank_gui.core.analysis.diagnosis.zeros import NotableZero, notable_zeros
from lowrank_gui.core.progress import Progress, silent, span
from lowrank_gui.core.results.blocks import Model


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """``blocks`` has the marks of each block, and ``zeros`` the notable zeros of W1 and W2.

    ``remedy`` is None when H needs none. ``str()`` gives the sentences, one to a line.
    """

    blocks: dict[str, BlockStatus]
    zeros: dict[str, tuple[NotableZero, ...]]
    remedy: PartitionRemedy | None
    sentences: tuple[Sentence, ...]

    def __str__(self) -> str:
        return "\n".join(map(str, self.sentences))


def diagnose(model: Model, progress: Progress = silent) -> Diagnosis:
    """Explain the phase verdicts of an identified or a true model."""
    return with_loop(diagnose_factor(model, span(progress, 0.0, 0.4)), model, span(progress, 0.4, 1.0))


def diagnose_factor(model: Model, progress: Progress) -> Diagnosis:
    """The diagnosis without F_plus, K and F_u, which take longest to compute."""
    names = ("W1", "W2") if model.y2 else ("W1",)
    zeros = {
        name: notable_zeros(model, name, span(progress, k / 2, k / 2 + 0.4)) for k, name in enumerate(names)
    }
    blocks = block_statuses(model, zeros)
    if not model.y2:
        return Diagnosis(blocks, zeros, None, full_rank_sentences(model))
    progress(0.9, "Trying other partitions")
    usable = blocks["H"].stability == "stable" and blocks["H"].causal
    remedy = None if usable else find_remedy(model)
    return Diagnosis(blocks, zeros, remedy, sentences(model, zeros, remedy))


def with_loop(diagnosis: Diagnosis, model: Model, progress: Progress) -> Diagnosis:
    """With the marks and sentences of F_plus, K and F_u added, for those that the model has."""
    names = ["F_plus", "K"] * bool(model.y2) + ["F_u"] * (model.input_response is not None)
    marks = {
        name: loop_status(model, name, span(progress, k / 3, (k + 1) / 3)) for k, name in enumerate(names)
    }
    return replace(
        diagnosis, blocks=diagnosis.blocks | marks, sentences=diagnosis.sentences + loop_sentences(marks)
    )
