"""Which block of a model is not minimum phase, why, how surely, and what to do about it."""

from dataclasses import dataclass

from lowrank_gui.core.blocks import Model
from lowrank_gui.core.diagnosis.remedy import Remedy, find_remedy
from lowrank_gui.core.diagnosis.sentences import Sentence, full_rank_sentences, sentences
from lowrank_gui.core.diagnosis.status import BlockStatus, block_statuses
from lowrank_gui.core.diagnosis.zeros import NotableZero, notable_zeros
from lowrank_gui.core.progress import Progress, silent


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """``blocks`` has the marks of each block, and ``zeros`` the notable zeros of W1 and W2.

    ``remedy`` is None when H needs none. ``str()`` gives the sentences, one to a line.
    """

    blocks: dict[str, BlockStatus]
    zeros: dict[str, tuple[NotableZero, ...]]
    remedy: Remedy | None
    sentences: tuple[Sentence, ...]

    def __str__(self) -> str:
        return "\n".join(map(str, self.sentences))


def diagnose(model: Model, progress: Progress = silent) -> Diagnosis:
    """Explain the phase verdicts of an identified or a true model."""
    zeros = {}
    for done, name in enumerate(("W1", "W2") if model.y2 else ("W1",)):
        progress(0.2 * done, f"Zeros of {name}")
        zeros[name] = notable_zeros(model, name)
    progress(0.4, "Feedback loop")
    blocks = block_statuses(model, zeros)
    if not model.y2:
        return Diagnosis(blocks, zeros, None, full_rank_sentences(model))
    progress(0.7, "Other partitions")
    usable = blocks["H"].stability == "stable" and blocks["H"].causal
    remedy = None if usable else find_remedy(model)
    return Diagnosis(blocks, zeros, remedy, sentences(model, zeros, remedy))
